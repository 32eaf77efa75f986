using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers;

/// <summary>A firm, or a group of firms that are alike before they draw their costs.</summary>
internal sealed record FirmType(string Name, double Delta, CostDistribution Cost);

/// <summary>The tastes of buyers who ask: their own price sensitivity, and a liking for the firm that they ask.</summary>
internal sealed record Shoppers(double Alpha, double AskedFirmBonus);

/// <summary>Tastes, costs and rules. Who meets whom is a <see cref="Market"/>.</summary>
internal sealed record OfferGame
{
    public required double Alpha { get; init; }

    /// <summary>The probability that the buyer asks one firm for an external offer.</summary>
    public required double Lambda { get; init; }

    public required IReadOnlyList<FirmType> Firms { get; init; }

    public bool OutsideOption { get; init; }

    public Shoppers? Shoppers { get; init; }

    /// <summary>Whether the asked firm must repeat its initial offer.</summary>
    public bool Ban { get; init; }

    /// <summary>The correlation of any two firms' normal scores for one buyer, from 0 up to but not including 1.</summary>
    public double CostCorrelation { get; init; }

    /// <summary>The price sensitivity of a buyer who asks.</summary>
    public double AskerAlpha => Shoppers?.Alpha ?? Alpha;

    public double AskedFirmBonus => Shoppers?.AskedFirmBonus ?? 0;

    /// <summary>No firm sets a markup below one over this.</summary>
    public double HighestAlpha => Math.Max(Alpha, AskerAlpha);

    /// <summary>The price that a firm gives when asked: its best reply, capped by its initial offer.</summary>
    public double ExternalOffer(FirmType firm, double cost, double initialOffer, double logRivalAppeal)
    {
        // Logit best reply: c + (1 + w)/α, where w + ln w = δ + τ − αc − 1 − ln A.
        var odds = WrightOmega.Of(firm.Delta + AskedFirmBonus - (AskerAlpha * cost) - 1 - logRivalAppeal);
        return Ban ? initialOffer : Math.Min(initialOffer, cost + ((1 + odds) / AskerAlpha));
    }

    /// <summary>A firm's normal score, from the part common to the buyer's firms and its own part.</summary>
    public (double Common, double Own) ScoreLoadings => (Math.Sqrt(CostCorrelation), Math.Sqrt(1 - CostCorrelation));
}
