namespace Counteroffer.Pipeline.Procurement;

/// <summary>What the other contract pays in one outcome.</summary>
/// <param name="Margin">The adjustment less the cost change.</param>
internal sealed record OutcomeTerms(
    string Outcome,
    double LikelihoodRatio,
    double CostChange,
    double Margin,
    double Adjustment,
    bool AtBound
);

/// <summary>The fixed-price contract's base price, and the expected transfer under each way to contract.</summary>
internal sealed record BidTerms(
    int Bids,
    double FixedBasePrice,
    double Transfer,
    double FirstPriceTransfer,
    double FullInformationTransfer
);

/// <summary>What a buyer does at one share of low-cost sellers.</summary>
internal sealed record ShareTerms(
    double LowCostShare,
    double SearchIntensity,
    double SolicitationBenefit,
    double Solicited,
    double Transfer
);
