using Counteroffer.Data.Offers;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>
/// Everything measured for a buyer. Prices are standardised; "relative" is to the buyer's mean initial price;
/// a second-stage statistic is zero for a buyer with no recorded request.
/// </summary>
internal enum Statistic
{
    InitialMean,
    InitialSquare,
    WithinSquare,
    InitialBelowLow,
    InitialBelowMiddle,
    InitialBelowHigh,
    Request,
    Improvement,
    ImprovedLow,
    ImprovedMiddle,
    ImprovedByOwnPrice,
    ImprovedByBuyerMean,
    ImprovedByBuyerSpread,
    ExternalBelowLow,
    ExternalBelowHigh,
    ChosenPrice,
    ChosenPriceIfAsked,
    AskedWins,
    ImprovedAndWins,
    Purchase,
    PurchaseByBuyerMean,
    PurchaseIfAsked,
    InitialMeanBySize,
    ImprovedBySize,
    Spread,
    SpreadSquare,
}

/// <summary>What is measured for each type of firm.</summary>
internal enum FirmStatistic
{
    Level,
    Square,
    Share,
    Improved,
    BelowLow,
    BelowHigh,
}

/// <summary>
/// Which statistics are matched, given what the data hold and what the model lets differ. More quantiles
/// would add little precision, and each skewed moment biases an efficient weight in small samples.
/// </summary>
internal sealed class MomentMenu
{
    private const int Pooled = (int)Statistic.SpreadSquare + 1;
    private const int PerType = (int)FirmStatistic.BelowHigh + 1;
    private readonly List<int> slots = [];
    private readonly List<string> names = [];
    private readonly double meanInverseSize;
    private readonly double sdInverseSize;

    public MomentMenu(OfferSample sample, OfferScales scales)
    {
        var (specification, lineups) = (sample.Specification, sample.Market.Lineups);
        var (levels, requests, shoppers) = (
            !specification.BuyerEffect,
            scales.Requests > 0,
            specification.Template.Shoppers is not null
        );
        var (rivals, choices) = (lineups.Any(lineup => lineup.Size > 1), sample.HasChoices);
        var outside = choices && specification.Template.OutsideOption;

        // Where only taken offers are recorded, the asked firm always wins.
        var askedMayLose = requests && specification.Recorded != RecordedRequests.TakenOnly;
        var requestRate = specification.Recorded switch
        {
            RecordedRequests.All => "request rate",
            RecordedRequests.ImprovedOnly => "request rate (improved only)",
            _ => "request rate (taken only)",
        };
        var sizesDiffer = lineups.Any(lineup => lineup.Size != lineups[0].Size);
        meanInverseSize = lineups.Sum(lineup => lineup.Share / lineup.Size);
        sdInverseSize = sizesDiffer
            ? Math.Sqrt(lineups.Sum(lineup => lineup.Share * Math.Pow((1.0 / lineup.Size) - meanInverseSize, 2)))
            : 1;
        StatisticCount = Pooled + (PerType * sample.Types.Count);

        Add(levels, Statistic.InitialMean, "initial offers: mean");
        Add(true, Statistic.InitialSquare, "initial offers: variance");
        Add(levels && rivals, Statistic.WithinSquare, "initial offers: variance within buyer");
        for (var i = 0; i < 3; i++)
        {
            // Two offers about their own mean are mirror images, so one side of their distribution says it all.
            Add(
                levels || i == 0 || lineups.Any(lineup => lineup.Size > 2),
                Statistic.InitialBelowLow + i,
                $"initial offers: best {OfferScales.InitialLevels[i] * 100:0}%"
            );
        }

        Add(specification.Scaled, Statistic.Spread, "spread of a buyer's offers: mean");
        Add(specification.Scaled, Statistic.SpreadSquare, "spread of a buyer's offers: mean square");
        Add(requests, Statistic.Request, requestRate);
        Add(requests, Statistic.Improvement, "improvement: mean");
        for (var i = 0; i < 2; i++)
        {
            Add(
                requests,
                Statistic.ImprovedLow + i,
                $"improvement: largest {100 - (OfferScales.ImprovementLevels[i] * 100):0}%"
            );
        }

        Add(requests && rivals, Statistic.ImprovedByOwnPrice, "improvement by asked firm's price");
        Add(requests && levels, Statistic.ImprovedByBuyerMean, "improvement by buyer's mean price");
        Add(requests && rivals && !levels, Statistic.ImprovedByBuyerSpread, "improvement by spread of offers");
        for (var i = 0; i < 2; i++)
        {
            Add(
                requests,
                Statistic.ExternalBelowLow + i,
                $"external offers: best {OfferScales.ExternalLevels[i] * 100:0}%"
            );
        }

        Add(choices && rivals, Statistic.ChosenPrice, "choice: price of chosen firm");
        Add(
            choices && rivals && requests && (shoppers || !askedMayLose),
            Statistic.ChosenPriceIfAsked,
            "choice: price of chosen firm after a request"
        );
        Add(choices && askedMayLose, Statistic.AskedWins, "choice: asked firm wins");
        Add(choices && askedMayLose && shoppers, Statistic.ImprovedAndWins, "choice: asked firm wins by improvement");
        Add(outside, Statistic.Purchase, "purchase rate");
        Add(outside, Statistic.PurchaseByBuyerMean, "purchase by buyer's mean price");
        Add(outside && rivals && askedMayLose && shoppers, Statistic.PurchaseIfAsked, "purchase after a request");
        Add(sizesDiffer && levels, Statistic.InitialMeanBySize, "initial offers by number of firms");
        Add(sizesDiffer && requests, Statistic.ImprovedBySize, "improvement by number of firms");

        // The last type's statistics follow from the others' and the pooled ones.
        foreach (var type in sample.PresentTypes.SkipLast(1))
        {
            var name = sample.Types[type].Name;
            Add(true, SlotOf(type, FirmStatistic.Level), $"firm {name}: offer level");
            Add(
                specification.CostSd != Sharing.Common,
                SlotOf(type, FirmStatistic.Square),
                $"firm {name}: offer spread"
            );
            Add(choices, SlotOf(type, FirmStatistic.Share), $"firm {name}: share");
            Add(
                !choices && requests && specification.Delta != Sharing.Common,
                SlotOf(type, FirmStatistic.Improved),
                $"firm {name}: improvement"
            );
            var shapesDiffer = sample.Differs(specification.CostSkew) || sample.Differs(specification.CostTail);
            Add(shapesDiffer, SlotOf(type, FirmStatistic.BelowLow), $"firm {name}: among the best offers");
            Add(shapesDiffer, SlotOf(type, FirmStatistic.BelowHigh), $"firm {name}: not among the worst offers");
        }
    }

    public IReadOnlyList<string> Names => names;

    /// <summary>The length of a vector of all statistics.</summary>
    public int StatisticCount { get; }

    public static int SlotOf(int type, FirmStatistic statistic) => Pooled + (PerType * type) + (int)statistic;

    /// <summary>Picks the moments out of all statistics of a buyer, or of a lineup's mean buyer, with this many firms.</summary>
    public void Select(Span<double> statistics, int firms, Span<double> moments)
    {
        var size = ((1.0 / firms) - meanInverseSize) / sdInverseSize;
        statistics[(int)Statistic.InitialMeanBySize] = size * statistics[(int)Statistic.InitialMean];
        statistics[(int)Statistic.ImprovedBySize] = size * statistics[(int)Statistic.ImprovedMiddle];
        for (var i = 0; i < slots.Count; i++)
        {
            moments[i] = statistics[slots[i]];
        }
    }

    private void Add(bool wanted, Statistic statistic, string name) => Add(wanted, (int)statistic, name);

    private void Add(bool wanted, int slot, string name)
    {
        if (wanted)
        {
            slots.Add(slot);
            names.Add(name);
        }
    }
}
