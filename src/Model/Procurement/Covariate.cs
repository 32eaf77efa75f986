namespace Counteroffer.Model.Procurement;

/// <summary>A trait of projects that everyone sees, and what one unit of it does: docs/procurement.md (10).</summary>
/// <param name="Reference">The value at which a market has its stated parameters.</param>
internal sealed record Covariate(string Name, double Reference)
{
    /// <summary>Added to the log of every amount of money.</summary>
    public double Scale { get; init; }

    /// <summary>Added to the log odds of the share of low-cost sellers.</summary>
    public double Share { get; init; }

    /// <summary>Added to the log of the cost gap, besides the scale.</summary>
    public double Gap { get; init; }

    /// <summary>Added to the log of the search cost, besides the scale.</summary>
    public double Search { get; init; }

    /// <summary>Added to the mean solicitation cost, before the scale.</summary>
    public double Solicitation { get; init; }
}
