namespace Counteroffer.Model.Offers;

/// <summary>Means per buyer, after the second stage, for one kind of buyer or for all.</summary>
/// <param name="Spending">The price paid, counting those who buy nothing as zero.</param>
internal sealed record BuyerOutcomes(double PurchaseRate, double Spending, double Profit, double Surplus)
{
    public double MeanPricePaid => Spending / PurchaseRate;

    /// <summary>All buyers together, of whom a share <paramref name="lambda"/> ask.</summary>
    public static BuyerOutcomes Mix(BuyerOutcomes notAsking, BuyerOutcomes asking, double lambda)
    {
        double Mean(Func<BuyerOutcomes, double> of) => of(notAsking) + (lambda * (of(asking) - of(notAsking)));
        return new BuyerOutcomes(
            Mean(buyers => buyers.PurchaseRate),
            Mean(buyers => buyers.Spending),
            Mean(buyers => buyers.Profit),
            Mean(buyers => buyers.Surplus)
        );
    }

    public BuyerOutcomes Times(double factor) =>
        new(PurchaseRate, factor * Spending, factor * Profit, factor * Surplus);
}

/// <summary>One type's results per buyer in the whole market, all its firms together.</summary>
internal sealed record FirmOutcomes(double Share, double Profit, double Offers, double MeanInitialMarkup)
{
    public FirmOutcomes Times(double factor) => new(Share, factor * Profit, Offers, factor * MeanInitialMarkup);
}

/// <summary>What happens when a game is played. Each buyer counts once, however many offers he gets.</summary>
/// <param name="ShareImproved">The share of requests that lower the price.</param>
/// <param name="MeanImprovement">Per request, with refusals as zero.</param>
internal sealed record Outcomes(
    double MeanInitialPrice,
    double SdInitialPrice,
    double MeanInitialMarkup,
    double ShareImproved,
    double MeanImprovement,
    BuyerOutcomes All,
    BuyerOutcomes NotAsking,
    BuyerOutcomes Asking,
    IReadOnlyList<FirmOutcomes> Firms
)
{
    /// <summary>The share of all buyers who buy at a price below the firm's initial one.</summary>
    public required double ShareTakingExternal { get; init; }

    /// <summary>The improvement that those buyers get, on average; zero if there are none.</summary>
    public required double MeanImprovementTaken { get; init; }

    /// <summary>The same outcomes with every amount of money multiplied by <paramref name="factor"/>.</summary>
    public Outcomes Times(double factor) =>
        this with
        {
            MeanInitialPrice = factor * MeanInitialPrice,
            SdInitialPrice = factor * SdInitialPrice,
            MeanInitialMarkup = factor * MeanInitialMarkup,
            MeanImprovement = factor * MeanImprovement,
            MeanImprovementTaken = factor * MeanImprovementTaken,
            All = All.Times(factor),
            NotAsking = NotAsking.Times(factor),
            Asking = Asking.Times(factor),
            Firms = [.. Firms.Select(firm => firm.Times(factor))],
        };
}
