using Counteroffer.Model.Costs;

namespace Counteroffer.Model.Offers;

/// <summary>A firm, or a group of firms that are alike before they draw their costs.</summary>
internal sealed record FirmType(string Name, double Delta, CostDistribution Cost)
{
    /// <summary>ν: the standard deviation of what the firm learns of its cost after its initial offer.</summary>
    public double CostNews { get; init; }
}

/// <summary>
/// The tastes of buyers who ask: their own price sensitivity, and a liking for the firm that they ask.
/// </summary>
internal sealed record Shoppers(double Alpha, double AskedFirmBonus);

/// <summary>Tastes, costs and rules. Who meets whom is a <see cref="Market"/>.</summary>
internal sealed record OfferGame
{
    public Protocol Protocol { get; init; } = Protocol.Default;

    /// <summary>The price sensitivity α in the utility δ − αp.</summary>
    public required double Alpha { get; init; }

    /// <summary>The probability that the buyer asks for an external offer.</summary>
    public required double Lambda { get; init; }

    public required IReadOnlyList<FirmType> Firms { get; init; }

    public bool OutsideOption { get; init; }

    public Shoppers? Shoppers { get; init; }

    /// <summary>Whether an asked firm must repeat its initial offer.</summary>
    public bool Ban { get; init; }

    /// <summary>
    /// The correlation of any two firms' normal scores for one buyer, from 0 up to but not including 1.
    /// </summary>
    public double CostCorrelation { get; init; }

    /// <summary>
    /// The standard deviation of ln k. A buyer's costs and news are k times the usual ones and his α is divided by k,
    /// so his prices are k times the usual ones, and solvers need not know of it.
    /// </summary>
    public double BuyerScale { get; init; }

    /// <summary>The price sensitivity of a buyer who asks.</summary>
    public double AskerAlpha => Shoppers?.Alpha ?? Alpha;

    /// <summary>τ: the utility that a buyer adds to the offer of the firm that he asks.</summary>
    public double AskedFirmBonus => Shoppers?.AskedFirmBonus ?? 0;

    /// <summary>No firm sets a markup below one over this.</summary>
    public double HighestAlpha => Math.Max(Alpha, AskerAlpha);

    /// <summary>The mean of the buyers' scales k, by which every mean amount of money is multiplied.</summary>
    public double MeanScale => Math.Exp(BuyerScale * BuyerScale / 2);

    /// <summary>
    /// √ρ and √(1 − ρ). A firm's normal score is the first times a standard normal that is common to the buyer's firms,
    /// plus the second times one of its own.
    /// </summary>
    public (double Common, double Own) ScoreLoadings => (Math.Sqrt(CostCorrelation), Math.Sqrt(1 - CostCorrelation));
}
