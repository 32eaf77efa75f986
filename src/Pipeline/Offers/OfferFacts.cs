using Counteroffer.Data.Offers;
using Counteroffer.Pipeline.Results;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>One firm's part in the data.</summary>
/// <param name="Presence">The share of buyers to whom it made an offer.</param>
/// <param name="Advantage">How much better its initial offer is than the mean of the same buyer's.</param>
/// <param name="ShareAsked">Its share of all requests.</param>
/// <param name="ShareChosen">Its share of all purchases.</param>
internal sealed record FirmFacts(
    string Firm,
    int Offers,
    double Presence,
    double Advantage,
    double ShareAsked,
    double ShareChosen
);

/// <summary>One segment's main facts. They are defined as those of all buyers.</summary>
internal sealed record OfferSegmentFacts(
    string Segment,
    int Firms,
    double RequestRate,
    double MeanImprovement,
    double WithinBuyerSd,
    double ChosenRank,
    double ShareChoosingBest
);

/// <summary>
/// Descriptive statistics of offers. Whatever the user's direction, a positive advantage or improvement is good for the
/// buyer. A position is a firm's place among one buyer's initial offers. Means and shares use the sampling weights.
/// </summary>
internal sealed class OfferFacts(OfferData data)
{
    // Any two points lie on a line, so a correlation needs three.
    private const int FewestForCorrelation = 3;

    public IEnumerable<int> Buyers => Enumerable.Range(0, data.Buyers);

    public IEnumerable<int> Askers => Buyers.Where(Asked);

    public IEnumerable<int> Purchasers => Buyers.Where(Purchased);

    /// <summary>Initial offers in the user's units, before commission and with no control taken out.</summary>
    public WeightedValues Offers
    {
        get
        {
            var offers = Buyers.SelectMany(buyer =>
                Prices(data, buyer).Select(price => data.Scale.ToOffer(price + (data.Shifts?[buyer] ?? 0)))
            );
            var weights = Buyers.SelectMany(buyer => Prices(data, buyer).Select(_ => data.Traits.WeightOf(buyer)));
            return new WeightedValues([.. offers], data.Traits.Weights is null ? null : [.. weights]);
        }
    }

    public int SetsOfFirms =>
        Buyers.Select(buyer => string.Join(',', data.FirmsOf(buyer).ToArray())).Distinct().Count();

    public WeightedValues WithinBuyerRanges =>
        Over(Buyers.Where(HasSeveral), buyer => Prices(data, buyer).Max() - Prices(data, buyer).Min());

    /// <summary>Between what asking brought and how good the asked firm's initial offer already was.</summary>
    public double ImprovementCorrelation
    {
        get
        {
            var askers = Askers.Where(HasSeveral).ToArray();
            if (askers.Length < FewestForCorrelation)
            {
                return double.NaN;
            }

            var improvements = askers.Select(data.ImprovementOf);
            var advantages = askers.Select(buyer => Advantage(buyer, data.Asked[buyer]));
            return data.Traits.Weights is null
                ? Correlation.Pearson(improvements, advantages)
                : Correlation.WeightedPearson(improvements, advantages, askers.Select(data.Traits.WeightOf));
        }
    }

    private double[] MeanPrices => field ??= [.. Buyers.Select(buyer => Prices(data, buyer).Average())];

    public WeightedValues Over(IEnumerable<int> buyers, Func<int, double> valueOf) =>
        WeightedValues.Of(buyers, valueOf, data.Traits.Weights);

    /// <summary>One for each of these buyers of whom something holds, and zero for the others.</summary>
    public WeightedValues Whether(IEnumerable<int> buyers, Func<int, bool> holds) =>
        Over(buyers, buyer => holds(buyer) ? 1 : 0);

    /// <summary>The standard deviation of the initial offers to each of these buyers who has several.</summary>
    public WeightedValues WithinBuyerSds(IEnumerable<int> buyers) =>
        Over(buyers.Where(HasSeveral), buyer => ArrayStatistics.StandardDeviation(data.PricesOf(buyer).ToArray()));

    /// <summary>False too if the data record no choices.</summary>
    public bool Purchased(int buyer) => data.Accepted is not null && data.Accepted[buyer] != OfferData.None;

    public double AskedRank(int asker) => Rank(asker, data.Asked[asker]);

    public double ChosenRank(int purchaser) => Rank(purchaser, data.Accepted![purchaser]);

    /// <summary>Whether the chosen firm's initial offer was the best, or one of the best.</summary>
    public bool ChoseBest(int purchaser) => Compare(purchaser, data.Accepted![purchaser]).Better == 0;

    public double RequestRate(IEnumerable<int> buyers) =>
        Over(buyers.Where(Asked), _ => 1).Total / Over(buyers, _ => 1).Total;

    /// <summary>Null without segments.</summary>
    public OfferSegmentFacts[]? BySegment()
    {
        OfferSegmentFacts FactsOf(IGrouping<int, int> own) =>
            new(
                data.Traits.SegmentNames[own.Key],
                Firms: own.SelectMany(buyer => data.FirmsOf(buyer).ToArray()).Distinct().Count(),
                RequestRate(own),
                MeanImprovement: Over(own.Where(Asked), data.ImprovementOf).Mean,
                WithinBuyerSd: WithinBuyerSds(own).Mean,
                ChosenRank: Over(own.Where(Purchased), ChosenRank).Mean,
                ShareChoosingBest: Whether(own.Where(Purchased), ChoseBest).Mean
            );

        return data.Traits.Segments is { } segments
            ? [.. Buyers.GroupBy(buyer => segments[buyer]).OrderBy(own => own.Key).Select(FactsOf)]
            : null;
    }

    public FirmFacts[] ByFirm()
    {
        var firms = data.FirmNames.Count;
        var offers = new int[firms];
        var presence = new double[firms];
        var totalAdvantage = new double[firms];
        var asked = new double[firms];
        var chosen = new double[firms];
        foreach (var buyer in Buyers)
        {
            var weight = data.Traits.WeightOf(buyer);
            for (var position = 0; position < data.FirmsOf(buyer).Length; position++)
            {
                var firm = data.FirmsOf(buyer)[position];
                offers[firm]++;
                presence[firm] += weight;
                totalAdvantage[firm] += weight * Advantage(buyer, position);
                asked[firm] += data.Asked[buyer] == position ? weight : 0;
                chosen[firm] += data.Accepted?[buyer] == position ? weight : 0;
            }
        }

        var population = Buyers.Sum(data.Traits.WeightOf);
        var requests = asked.Sum();
        var purchases = chosen.Sum();

        FirmFacts FactsOf(string name, int firm) =>
            new(
                name,
                offers[firm],
                Presence: presence[firm] / population,
                Advantage: totalAdvantage[firm] / presence[firm],
                ShareAsked: asked[firm] / requests,
                ShareChosen: chosen[firm] / purchases
            );

        return [.. data.FirmNames.Select(FactsOf)];
    }

    private static ArraySegment<double> Prices(OfferData data, int buyer) =>
        new(data.Prices, data.Starts[buyer], data.FirmsOf(buyer).Length);

    /// <summary>
    /// The buyer's best initial offer has rank 1. Equal offers share the mean of their ranks, so that one drawn at
    /// random from n has (n + 1)/2 on average.
    /// </summary>
    private double Rank(int buyer, int position)
    {
        var (better, equal) = Compare(buyer, position);
        return better + ((equal + 1) / 2.0);
    }

    /// <summary>How many of a buyer's initial offers are better than this one, and how many are as good.</summary>
    private (int Better, int Equal) Compare(int buyer, int position)
    {
        var prices = data.PricesOf(buyer);
        var own = prices[position];
        var (better, equal) = (0, 0);
        foreach (var price in prices)
        {
            better += price < own ? 1 : 0;
            equal += price == own ? 1 : 0;
        }

        return (better, equal);
    }

    private bool Asked(int buyer) => data.Asked[buyer] != OfferData.None;

    private bool HasSeveral(int buyer) => data.FirmsOf(buyer).Length > 1;

    private double Advantage(int buyer, int position) => MeanPrices[buyer] - data.PricesOf(buyer)[position];
}
