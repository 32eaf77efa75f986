namespace Counteroffer.Model.Negotiated;

/// <summary>How some projects are sold to: by which owners, and at what kind of prices.</summary>
/// <param name="Prices">One for each product; null if prices are negotiated, by the sample's protocol.</param>
internal sealed record Regime(ProjectSample Sample, Ownership Ownership, double[]? Prices = null)
{
    public Trade Trade { get; } =
        Prices is null ? Trade.Negotiated(Sample, Ownership) : Trade.AtPrices(Sample, Ownership, Prices);

    /// <summary>What a project's choice goes by, before its logit shock: a surplus, or a value less a price.</summary>
    public double Utility(int project, int product)
    {
        var drawn = Sample.Projects[project];
        return drawn.Values[product] - (Prices?[product] ?? Ownership.Cost(drawn, product));
    }
}
