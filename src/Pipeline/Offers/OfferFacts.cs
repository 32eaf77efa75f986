using Counteroffer.Data.Offers;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A distribution in brief. Quantiles interpolate as R's and NumPy's do by default.</summary>
internal sealed record Distribution(
    double Mean,
    double Sd,
    double Min,
    double P10,
    double P25,
    double Median,
    double P75,
    double P90,
    double Max
)
{
    public static Distribution Of(IEnumerable<double> values)
    {
        var sorted = values.ToArray();
        Array.Sort(sorted);
        return new(
            sorted.Mean(),
            sorted.StandardDeviation(),
            At(0),
            At(0.1),
            At(0.25),
            At(0.5),
            At(0.75),
            At(0.9),
            At(1)
        );

        double At(double share) => SortedArrayStatistics.QuantileCustom(sorted, share, QuantileDefinition.R7);
    }
}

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

/// <summary>Descriptive statistics of offers. Whatever the user's direction, a positive advantage or improvement is good for the buyer.</summary>
internal sealed class OfferFacts(OfferData data)
{
    private readonly double[] meanPrices =
    [
        .. Enumerable.Range(0, data.Buyers).Select(buyer => Prices(data, buyer).Average()),
    ];

    public IEnumerable<int> Buyers => Enumerable.Range(0, data.Buyers);

    public IEnumerable<int> Askers => Buyers.Where(buyer => data.Asked[buyer] != OfferData.None);

    public IEnumerable<int> Purchasers =>
        Buyers.Where(buyer => data.Accepted is not null && data.Accepted[buyer] != OfferData.None);

    /// <summary>Initial offers in the user's units, before commission and with no control taken out.</summary>
    public IEnumerable<double> Offers =>
        Buyers.SelectMany(buyer =>
            Prices(data, buyer).Select(price => data.Scale.ToOffer(price + (data.Shifts?[buyer] ?? 0)))
        );

    public int SetsOfFirms =>
        Buyers.Select(buyer => string.Join(',', data.FirmsOf(buyer).ToArray())).Distinct().Count();

    /// <summary>Of each buyer with several offers.</summary>
    public IEnumerable<double> WithinBuyerSds => WithinBuyerSdsOf(Buyers);

    public IEnumerable<double> WithinBuyerRanges =>
        Buyers.Where(HasSeveral).Select(buyer => Prices(data, buyer).Max() - Prices(data, buyer).Min());

    public double ImprovementCorrelation =>
        Askers.Where(HasSeveral).ToArray() is { Length: > 2 } askers
            ? Correlation.Pearson(
                askers.Select(data.ImprovementOf),
                askers.Select(buyer => Advantage(buyer, data.Asked[buyer]))
            )
            : double.NaN;

    public IEnumerable<double> WithinBuyerSdsOf(IEnumerable<int> buyers) =>
        buyers.Where(HasSeveral).Select(buyer => Prices(data, buyer).StandardDeviation());

    /// <summary>1 for the buyer's best initial offer. Equal offers share the mean of their ranks, so that a firm drawn at random has (n + 1)/2.</summary>
    public double Rank(int buyer, int position)
    {
        var own = data.PricesOf(buyer)[position];
        return 0.5
            + Prices(data, buyer)
                .Sum(price =>
                    price < own ? 1
                    : price == own ? 0.5
                    : 0
                );
    }

    public bool IsBest(int buyer, int position) => data.PricesOf(buyer)[position] == Prices(data, buyer).Min();

    public FirmFacts[] ByFirm()
    {
        var firms = data.FirmNames.Count;
        var (offers, advantage, asked, chosen) = (
            new int[firms],
            new double[firms],
            new double[firms],
            new double[firms]
        );
        foreach (var buyer in Buyers)
        {
            for (var position = 0; position < data.FirmsOf(buyer).Length; position++)
            {
                var firm = data.FirmsOf(buyer)[position];
                offers[firm]++;
                advantage[firm] += Advantage(buyer, position);
                asked[firm] += data.Asked[buyer] == position ? 1 : 0;
                chosen[firm] += data.Accepted?[buyer] == position ? 1 : 0;
            }
        }

        var (requests, purchases) = (asked.Sum(), chosen.Sum());
        return
        [
            .. data.FirmNames.Select(
                (name, j) =>
                    new FirmFacts(
                        name,
                        offers[j],
                        (double)offers[j] / data.Buyers,
                        advantage[j] / offers[j],
                        asked[j] / requests,
                        chosen[j] / purchases
                    )
            ),
        ];
    }

    private static ArraySegment<double> Prices(OfferData data, int buyer) =>
        new(data.Prices, data.Starts[buyer], data.FirmsOf(buyer).Length);

    private bool HasSeveral(int buyer) => data.FirmsOf(buyer).Length > 1;

    private double Advantage(int buyer, int position) => meanPrices[buyer] - data.PricesOf(buyer)[position];
}
