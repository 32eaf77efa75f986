using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>A moment: the sum over a buyer's offers of a weight times a value.</summary>
/// <param name="Type">The one type of firm whose offers count; null for all.</param>
internal sealed record OfferMoment(string Name, Column Weight, Column Value, int? Type = null);

/// <summary>
/// Every moment of the second-round protocol, each defined here once for the data and the model alike.
/// Prices are in standard deviations of offers, and steps are logistic. docs/second-round.md says what each is for.
/// To add one, add a call of <see cref="Add"/>, with columns made by the functions in <see cref="Columns"/>.
/// </summary>
internal sealed class MomentList
{
    // The width of the step in "this offer is better than that one". Rounding moves real offers by less.
    private const double RankWidth = 0.15;

    // An offer within this of a buyer's best is near it.
    private const double NearBest = 0.5;

    // A firm's spread is measured by its offers' distance from their mean: squared below this, and as it is above.
    private const double SmallDistance = 0.5;

    private static readonly double[] OfferLevels = [0.03, 0.15, 0.5, 0.85, 0.97];
    private static readonly double[] SpreadLevels = [0.2, 0.8];

    private readonly List<OfferMoment> moments = [];
    private readonly OfferSample sample;
    private readonly OfferScales scales;

    // The mean of the buyer's initial prices, and each price less that.
    private readonly Column level = Column.Price.BuyerSum(Columns.Each);
    private readonly Column relative;

    // What is compared across buyers: the price itself, or with buyer effects the relative one.
    private readonly Column price;

    // The variance of the buyer's initial prices about their mean.
    private readonly Column variance;

    // Whether the offer is the buyer's best initial one, and its place among them from 0.
    private readonly Column isBest;
    private readonly Column rank;
    private readonly Column behindBest;
    private readonly Column isNearBest;

    // The chance that the buyer takes an external offer from the firm, and that times the improvement's size.
    private readonly Column taken;
    private readonly Column takenSize;
    private readonly Column[] takenAbove;

    public MomentList(OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        this.scales = scales;
        relative = Column.Price.Minus(level);
        price = sample.Specification.BuyerEffect ? relative : Column.Price;
        variance = relative.Times(relative).BuyerSum(Columns.Each);

        var appeal = relative.Appeal(RankWidth);
        isBest = appeal.Over(appeal.BuyerSum(Columns.One));
        rank = appeal.TimesBeaten();
        behindBest = relative.Minus(relative.BuyerSum(isBest));
        isNearBest = behindBest.IsBelow(NearBest, RankWidth);

        var measures = new ImprovementColumns(scales);
        taken = Column.ChosenByShopper.Times(measures.IsImproved);
        takenSize = Column.ChosenByShopper.Times(measures.Size);
        takenAbove = [.. measures.Exceeds.Select(exceeds => Column.ChosenByShopper.Times(exceeds))];

        AddInitialOffers();
        if (scales.Requests > 0)
        {
            AddExternalOffers();
        }

        if (sample.HasChoices)
        {
            AddChoices();
        }

        AddFirms();
    }

    public IReadOnlyList<OfferMoment> Moments => moments;

    private bool HasLevels => !sample.Specification.BuyerEffect;

    private bool HasRivals => sample.Market.Lineups.Any(lineup => lineup.Size > 1);

    // Two offers about their own mean are mirror images, so their spread says all about them.
    private bool HasManyRivals => sample.Market.Lineups.Any(lineup => lineup.Size > 2);

    private void AddInitialOffers()
    {
        Add(HasLevels, "initial offers: mean", Columns.Each, level);
        Add(HasLevels, "initial offers: variance of a buyer's mean", Columns.Each, level.Times(level));

        // These are the steps of IsBelow, with one exponential shared among them.
        var appeal = price.Appeal(OfferScales.Bandwidth);
        foreach (var (share, limit) in OfferLevels.Zip(scales.InitialQuantiles(OfferLevels)))
        {
            var isBelow = appeal.Outweighs(Math.Exp(-limit / OfferScales.Bandwidth));
            Add(HasLevels || HasManyRivals, $"initial offers: best {100 * share:0}%", Columns.Each, isBelow);
        }

        Add(HasRivals, "spread of a buyer's offers: mean", Columns.Each, variance.Sqrt());

        // The step at a quantile of the variance is sharper if both are squared.
        var fourthPower = variance.Times(variance);
        foreach (var (share, limit) in SpreadLevels.Zip(BuyerVariances(SpreadLevels)))
        {
            Add(
                HasRivals,
                $"spread of a buyer's offers: largest {100 - (100 * share):0}%",
                Columns.Each,
                fourthPower.Outweighs(limit * limit)
            );
        }

        Add(HasManyRivals, "initial offers: near the buyer's best", Columns.Each, isNearBest);
        Add(HasManyRivals, "initial offers: the buyer's best", isBest, relative);
    }

    private void AddExternalOffers()
    {
        Add(true, "external offer taken", taken, Columns.One);
        Add(true, "improvement: mean", takenSize, Columns.One);
        foreach (var (share, isAbove) in OfferScales.ImprovementLevels.Zip(takenAbove))
        {
            Add(true, $"improvement: largest {100 - (100 * share):0}%", isAbove, Columns.One);
        }

        Add(HasRivals, "improvement by the firm's price", takenAbove[^1], relative);
        Add(HasRivals, "improvement by spread of offers", takenAbove[^1], variance.Outweighs(1));
        Add(HasRivals, "external offer taken: firm's initial price", taken, relative);
        Add(HasManyRivals, "external offer taken: from the best firm", taken, isBest);
        var finalBehindBest = behindBest.Minus(Column.Improvement.Times(1 / scales.Spread));
        Add(
            HasRivals,
            "external offer taken: near the best initial one, or better",
            taken,
            finalBehindBest.IsBelow(NearBest, RankWidth)
        );
    }

    private void AddChoices()
    {
        var atInitial = Column.Chosen.Minus(taken);
        Add(HasRivals, "initial offer taken: firm's price", atInitial, relative);
        Add(HasManyRivals, "initial offer taken: the best one", atInitial, isBest);
        Add(HasManyRivals, "initial offer taken: near the best one", atInitial, isNearBest);
        Add(HasManyRivals, "choice: rank of chosen firm", Column.Chosen, rank);
        Add(sample.Specification.Template.OutsideOption, "purchase rate", Column.Chosen, Columns.One);
        Add(sample.Specification.Template.OutsideOption, "purchase by buyer's mean price", Column.Chosen, level);
    }

    // The moments of one large type follow from the others' and the pooled ones.
    private void AddFirms()
    {
        var specification = sample.Specification;
        double OffersOf(int type) =>
            sample.Market.Lineups.Sum(lineup => lineup.Share * lineup.Types.AsSpan().Count(type));
        var implied = specification.Edition == Edition.First ? sample.PresentTypes.MaxBy(OffersOf) : sample.BaseType;
        var usual = StartValues
            .OffersByType(sample, scales)
            .Select(offers => (offers.Mean - scales.Centre) / scales.Spread);
        var deviation = price.Minus(Columns.ByType([.. usual]));
        var size = deviation.Times(deviation).Plus(SmallDistance * SmallDistance).Sqrt();
        var isLow = price.IsBelow(scales.Initial[0], OfferScales.Bandwidth);
        var isNotHigh = price.IsBelow(scales.Initial[^1], OfferScales.Bandwidth);
        var shapesDiffer = sample.Differs(specification.CostSkew) || sample.Differs(specification.CostTail);
        foreach (var type in sample.ListedTypes.Where(type => type != implied && !sample.Records[type].IsThinInCosts))
        {
            var firm = $"firm {sample.Types[type].Name}";
            var record = sample.Records[type];
            var hasImprovements = scales.Requests > 0 && !record.IsThinInImprovements;
            Add(true, $"{firm}: offer level", Columns.Each, price, type);
            Add(sample.Differs(specification.CostSd), $"{firm}: offer spread", Columns.Each, size, type);
            Add(shapesDiffer, $"{firm}: among the best offers", Columns.Each, isLow, type);
            Add(shapesDiffer, $"{firm}: not among the worst offers", Columns.Each, isNotHigh, type);
            Add(sample.HasChoices && !record.IsThinInDelta, $"{firm}: share", Column.Chosen, Columns.One, type);
            Add(!sample.HasChoices && hasImprovements, $"{firm}: external offer taken", taken, Columns.One, type);
            Add(
                sample.Differs(specification.CostNews) && hasImprovements,
                $"{firm}: improvement",
                takenSize,
                Columns.One,
                type
            );
        }
    }

    private void Add(bool wanted, string name, Column weight, Column value, int? type = null)
    {
        if (wanted)
        {
            moments.Add(new OfferMoment(name, weight, value, type));
        }
    }

    // Quantiles of the variance of a buyer's standardised prices, among buyers whose offers differ.
    private double[] BuyerVariances(double[] levels)
    {
        double VarianceOf(int buyer) =>
            Math.Pow(TensorPrimitives.StdDev(sample.Data.PricesOf(buyer)) / scales.Spread, 2);
        double[] variances =
        [
            .. sample.RepresentativeBuyers.Select(VarianceOf).Where(value => value > 0).DefaultIfEmpty(1),
        ];
        return [.. levels.Select(share => ArrayStatistics.QuantileInplace(variances, share))];
    }
}
