using Counteroffer.Data.Offers;
using static Counteroffer.Estimation.Offers.OneRequest.Expectation;
using static Counteroffer.Estimation.Offers.OneRequest.Quantity;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>A number that is measured for each observed buyer, and what the model expects of it.</summary>
/// <param name="Name">Its name in the results.</param>
/// <param name="Data">Its value for one buyer.</param>
/// <param name="Model">The expectation of that value.</param>
internal sealed record Moment(string Name, Func<ObservedBuyer, double> Data, Expectation Model)
{
    /// <summary>A factor on both sides that depends only on the buyer's number of firms; null for none.</summary>
    public Func<int, double>? BySize { get; init; }
}

/// <summary>
/// Every moment of the one-request protocol: when it is used, its name, its data side and its model side.
/// To add one, add a call of <see cref="Add"/>, and a row to the table in docs/moments.md.
/// </summary>
/// <remarks>
/// <para>
/// The data side is a function of an <see cref="ObservedBuyer"/>. The model side is an <see cref="Expectation"/> of a
/// product of the values in <see cref="Quantity"/>. The two must measure the same thing. MomentAgreementTests checks on
/// simulated buyers that they do: see that one of its cases turns your moment on.
/// </para>
/// <para>
/// A new moment changes estimates, and a saved job resumes only with the moments that it began with. So use it only
/// under a new <see cref="Edition"/>, or under a setting that is off by default. The list is short on purpose: more
/// quantiles would add little precision, and each skewed moment biases a weight from the data in small samples.
/// </para>
/// </remarks>
internal sealed class MomentList
{
    private readonly List<Moment> moments = [];
    private readonly OfferSample sample;
    private readonly OfferSpecification specification;
    private readonly OfferScales scales;

    public MomentList(OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        this.scales = scales;
        specification = sample.Specification;

        AddInitialOffers();
        if (HasRequests)
        {
            AddRequests();
        }

        if (sample.HasChoices)
        {
            AddChoices();
            AddPurchases();
        }

        AddNumberOfFirms();

        // One type's moments follow from the others' and the pooled ones. If it were a small one, they would be thin.
        var implied = specification.Edition == Edition.First ? sample.PresentTypes[^1] : sample.BaseType;
        foreach (var type in sample.ListedTypes.Where(type => type != implied && !sample.Records[type].IsThinInCosts))
        {
            AddFirm(type);
        }
    }

    public IReadOnlyList<Moment> Moments => moments;

    // With buyer effects, only differences between a buyer's offers mean anything.
    private bool HasLevels => !specification.BuyerEffect;

    private bool HasRequests => scales.Requests > 0;

    private bool HasShoppers => specification.Template.Shoppers is not null;

    private bool HasRivals => sample.Market.Lineups.Any(lineup => lineup.Size > 1);

    private bool HasManyRivals => sample.Market.Lineups.Any(lineup => lineup.Size > 2);

    // Where only taken offers are recorded, the asked firm always wins.
    private bool AskedMayLose => HasRequests && specification.Recorded != RecordedRequests.TakenOnly;

    private void AddInitialOffers()
    {
        Add(when: HasLevels, "initial offers: mean", data: buyer => buyer.Level, model: OverOffers(Price));
        Add(
            when: true,
            "initial offers: variance",
            data: buyer => (buyer.Level * buyer.Level) + buyer.Variance,
            model: OverOffers(Price, Price)
        );
        Add(
            when: HasLevels && HasRivals,
            "initial offers: variance within buyer",
            data: buyer => buyer.MeanOverRelativePrices(price => price * price),
            model: OverOffers(RelativePrice, RelativePrice)
        );

        // Two offers about their own mean are mirror images, so one side of their distribution says it all.
        var areMirrored = !HasLevels && !HasManyRivals;
        foreach (var (i, quantile) in scales.Initial.Index())
        {
            Add(
                when: i == 0 || !areMirrored,
                $"initial offers: best {OfferScales.InitialLevels[i] * 100:0}%",
                data: buyer => buyer.MeanOverOffers(price => Below(price, quantile)),
                model: OverOffers(One).IfInitialBelow(quantile)
            );
        }

        Add(
            when: specification.Scaled,
            "spread of a buyer's offers: mean",
            data: buyer => buyer.BoundedVariance,
            model: OverOffers(BoundedVariance)
        );
        Add(
            when: specification.Scaled,
            "spread of a buyer's offers: mean square",
            data: buyer => Math.Pow(buyer.BoundedVariance, 2),
            model: OverOffers(BoundedVariance, BoundedVariance)
        );
    }

    private void AddRequests()
    {
        var requestRate = specification.Recorded switch
        {
            RecordedRequests.All => "request rate",
            RecordedRequests.ImprovedOnly => "request rate (improved only)",
            _ => "request rate (taken only)",
        };
        Add(when: true, requestRate, data: buyer => buyer.Request, model: OverRequests(Request));
        Add(when: true, "improvement: mean", data: buyer => buyer.Improvement, model: OverRequests(Improvement));
        Add(
            when: true,
            $"improvement: largest {100 - (OfferScales.ImprovementLevels[0] * 100):0}%",
            data: buyer => buyer.ImprovedSome,
            model: OverRequests(ImprovedSome)
        );
        Add(
            when: true,
            $"improvement: largest {100 - (OfferScales.ImprovementLevels[1] * 100):0}%",
            data: buyer => buyer.ImprovedMuch,
            model: OverRequests(ImprovedMuch)
        );
        Add(
            when: HasRivals,
            "improvement by asked firm's price",
            data: buyer => buyer.ImprovedMuch * buyer.AskedRelativePrice,
            model: OverRequests(ImprovedMuch, RelativePrice)
        );
        Add(
            when: HasLevels,
            "improvement by buyer's mean price",
            data: buyer => buyer.ImprovedMuch * buyer.Level,
            model: OverRequests(ImprovedMuch, Level)
        );
        Add(
            when: HasRivals && !HasLevels,
            "improvement by spread of offers",
            data: buyer => buyer.ImprovedMuch * buyer.BoundedVariance,
            model: OverRequests(ImprovedMuch, BoundedVariance)
        );
        foreach (var (level, quantile) in OfferScales.ExternalLevels.Zip(scales.External))
        {
            Add(
                when: true,
                $"external offers: best {level * 100:0}%",
                data: buyer => buyer.Request * Below(buyer.ExternalPrice, quantile),
                model: OverRequests(Request).IfExternalBelow(quantile)
            );
        }
    }

    private void AddChoices()
    {
        Add(
            when: HasRivals,
            "choice: price of chosen firm",
            data: buyer => buyer.ChosenRelativePrice,
            model: OverChoices(RelativePrice)
        );
        Add(
            when: HasRivals && HasRequests && (HasShoppers || !AskedMayLose),
            "choice: price of chosen firm after a request",
            data: buyer => buyer.Request * buyer.ChosenRelativePrice,
            model: OverRequests(RequestTimesChosenPrice)
        );
        Add(
            when: AskedMayLose,
            "choice: asked firm wins",
            data: buyer => buyer.Request * buyer.AskedWins,
            model: OverRequests(Request, AskedWins)
        );
        Add(
            when: AskedMayLose && HasShoppers,
            "choice: asked firm wins by improvement",
            data: buyer => buyer.ImprovedMuch * buyer.AskedWins,
            model: OverRequests(ImprovedMuch, AskedWins)
        );
    }

    private void AddPurchases()
    {
        var mayBuyNothing = specification.Template.OutsideOption;
        Add(when: mayBuyNothing, "purchase rate", data: buyer => buyer.Bought, model: OverChoices(One));
        Add(
            when: mayBuyNothing,
            "purchase by buyer's mean price",
            data: buyer => buyer.Bought * buyer.Level,
            model: OverChoices(Level)
        );
        Add(
            when: mayBuyNothing && HasRivals && AskedMayLose && HasShoppers,
            "purchase after a request",
            data: buyer => buyer.Request * buyer.Bought,
            model: OverRequests(Request, BoughtIfAsked)
        );
    }

    // These are covariances with 1/n, for a buyer with n firms, standardised over the sample.
    private void AddNumberOfFirms()
    {
        var lineups = sample.Market.Lineups;
        var varies = lineups.Any(lineup => lineup.Size != lineups[0].Size);
        if (!varies || (specification.Edition != Edition.First && BuyersWithUnusualNumber() < FirmRecord.LeastOffers))
        {
            return;
        }

        var mean = lineups.Sum(lineup => lineup.Share / lineup.Size);
        var sd = Math.Sqrt(lineups.Sum(lineup => lineup.Share * Math.Pow((1.0 / lineup.Size) - mean, 2)));
        double Fewness(int firms) => ((1.0 / firms) - mean) / sd;
        Add(
            when: HasLevels,
            "initial offers by number of firms",
            data: buyer => buyer.Level,
            model: OverOffers(Price),
            bySize: Fewness
        );
        Add(
            when: HasRequests,
            "improvement by number of firms",
            data: buyer => buyer.ImprovedMuch,
            model: OverRequests(ImprovedMuch),
            bySize: Fewness
        );
    }

    // Thin firms do not count: their costs are only pooled, and a moment that rested on them would reject a right
    // model.
    private int BuyersWithUnusualNumber()
    {
        int NumberIn(int lineup) =>
            sample.Market.Lineups[lineup].Types.Count(type => !sample.Records[type].IsThinInCosts);
        int[] numbers = [.. Enumerable.Range(0, sample.Market.Lineups.Count).Select(NumberIn)];
        return sample.Buyers.Length - sample.LineupOf.CountBy(lineup => numbers[lineup]).Max(count => count.Value);
    }

    private void AddFirm(int type)
    {
        var firm = $"firm {sample.Types[type].Name}";
        var record = sample.Records[type];
        Add(
            when: true,
            $"{firm}: offer level",
            data: buyer => buyer.MeanOverOffers(price => price, type),
            model: OverOffers(Price).OfType(type)
        );
        Add(
            when: specification.CostSd != Sharing.Common,
            $"{firm}: offer spread",
            data: buyer => buyer.MeanOverOffers(price => price * price, type),
            model: OverOffers(Price, Price).OfType(type)
        );
        Add(
            when: sample.HasChoices && !record.IsThinInDelta,
            $"{firm}: share",
            data: buyer => buyer.ChosenType == type ? 1 : 0,
            model: OverChoices(One).OfType(type)
        );
        var hasImprovements = HasRequests && !record.IsThinInImprovements;
        Add(
            when: !sample.HasChoices && hasImprovements && specification.Delta != Sharing.Common,
            $"{firm}: improvement",
            data: buyer => buyer.AskedType == type ? buyer.ImprovedMuch : 0,
            model: OverRequests(ImprovedMuch).OfType(type)
        );

        var shapesDiffer = sample.Differs(specification.CostSkew) || sample.Differs(specification.CostTail);
        Add(
            when: shapesDiffer,
            $"{firm}: among the best offers",
            data: buyer => buyer.MeanOverOffers(price => Below(price, scales.Initial[0]), type),
            model: OverOffers(One).IfInitialBelow(scales.Initial[0]).OfType(type)
        );
        Add(
            when: shapesDiffer,
            $"{firm}: not among the worst offers",
            data: buyer => buyer.MeanOverOffers(price => Below(price, scales.Initial[^1]), type),
            model: OverOffers(One).IfInitialBelow(scales.Initial[^1]).OfType(type)
        );
    }

    private void Add(
        bool when,
        string name,
        Func<ObservedBuyer, double> data,
        Expectation model,
        Func<int, double>? bySize = null
    )
    {
        if (when)
        {
            moments.Add(new Moment(name, data, model) { BySize = bySize });
        }
    }

    // A logistic step from 1 to 0 as the price passes the quantile. A sharp one would give the search no slope.
    private static double Below(double price, double quantile) =>
        1 / (1 + Math.Exp((price - quantile) / OfferScales.Bandwidth));
}
