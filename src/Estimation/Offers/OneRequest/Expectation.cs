namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>What a buyer's n offers are each weighted by, before they are added up.</summary>
internal enum Average
{
    /// <summary>1/n.</summary>
    OverOffers,

    /// <summary>λ/n, the probability that he asks that firm.</summary>
    OverRequests,

    /// <summary>The probability that he chooses that firm, which is one of the factors.</summary>
    OverChoices,
}

/// <summary>
/// The model side of a moment: a product of quantities, averaged over a buyer's offers and over buyers.
/// </summary>
internal sealed record Expectation(Average Average, Quantity[] Factors)
{
    /// <summary>A smooth step that multiplies the product: 1/(1 + power × shift). Null for none.</summary>
    public (Quantity Power, double Shift)? Step { get; private init; }

    /// <summary>The one type of firm whose offers count; null for all.</summary>
    public int? Type { get; private init; }

    /// <summary>The mean of a product over the buyer's initial offers.</summary>
    public static Expectation OverOffers(params Quantity[] factors) => new(Average.OverOffers, factors);

    /// <summary>The expected product for the firm that he asks, which is zero if he asks none.</summary>
    public static Expectation OverRequests(params Quantity[] factors) => new(Average.OverRequests, factors);

    /// <summary>The expected product for the firm that he chooses, which is zero if he buys nothing.</summary>
    public static Expectation OverChoices(params Quantity[] factors) =>
        new(Average.OverChoices, [Quantity.Chosen, .. factors]);

    /// <summary>Counts an offer only as far as its initial price is below a quantile.</summary>
    public Expectation IfInitialBelow(double quantile) => this with { Step = (Quantity.InitialPower, Shift(quantile)) };

    /// <summary>Counts an offer only as far as the firm's external offer is below a quantile.</summary>
    public Expectation IfExternalBelow(double quantile) =>
        this with
        {
            Step = (Quantity.ExternalPower, Shift(quantile)),
        };

    /// <summary>Counts only the offers of one type of firm.</summary>
    public Expectation OfType(int type) => this with { Type = type };

    // exp((p − q)/h) is exp(p/h) times this, so one exponential of a price serves every quantile q.
    private static double Shift(double quantile) => Math.Exp(-quantile / OfferScales.Bandwidth);
}
