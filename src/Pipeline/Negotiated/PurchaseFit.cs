using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>
/// Figures of the observed purchases against those of simulated ones (Beckert, Smith and Takahashi, Table 5).
/// </summary>
internal sealed class PurchaseFit(Transactions data, Transactions model)
{
    // The model's side then errs by half as much as the data's in a sample of the paper's size.
    private const int SimulatedPurchaseCount = 60_000;

    // A quantile's standard error is read off an interval that reaches this many of them to each side.
    private const double QuantileReach = 2;

    private const double Quarter = 0.25;

    // Segments' figures are added up only if they are means over all purchases.
    private static readonly (double, double) NoMean = (double.NaN, double.NaN);

    private delegate double Variable(Transactions purchases, int purchase);

    public static FitRow[] Of(Transactions data, Population population, ulong seed, CancellationToken cancellation) =>
        new PurchaseFit(
            data,
            SimulatedPurchases.Many(data, population, SimulatedPurchaseCount, seed, cancellation)
        ).Rows();

    public FitRow[] Rows() =>
        [
            Mean("mean price", Price),
            Mean("mean distance", Distance),
            .. data.Industry.Sellers.Select(
                (seller, f) =>
                    Mean($"share of purchases: {seller.Name}", (purchases, i) => purchases.SellerOf(i) == f ? 1 : 0)
            ),
            .. Spread("standard deviation of price", (_, _) => 0),
            .. Spread("standard deviation of price within products", (purchases, i) => purchases.Chosen[i]),
            .. PricesOfQuarters("quantity", (purchases, i) => purchases.Industry.Projects[i].Quantity),
            .. PricesOfQuarters("buyer's size less seller's", SizeOfBuyerLessSeller),
            .. Distances(("lower quartile", Quarter), ("median", 2 * Quarter), ("upper quartile", 3 * Quarter)),
        ];

    private static double Price(Transactions purchases, int i) => purchases.Prices[i];

    private static double Distance(Transactions purchases, int i) => purchases.Distance(i);

    private static double SizeOfBuyerLessSeller(Transactions purchases, int i) =>
        purchases.Industry.Projects[i].BuyerSize - purchases.Industry.SellerOf(purchases.Chosen[i]).Size;

    private static WeightedValues Values(Transactions purchases, Variable of) =>
        WeightedValues.Of(Enumerable.Range(0, purchases.Chosen.Length), i => of(purchases, i), purchases.Weights);

    /// <summary>Each price's squared distance from its group's mean, enlarged for the means that were fitted.</summary>
    private static double[] Squares(Transactions purchases, Func<Transactions, int, int> groupOf)
    {
        var squares = new double[purchases.Chosen.Length];
        var groups = Enumerable.Range(0, squares.Length).GroupBy(i => groupOf(purchases, i)).ToArray();
        var enlargement = (double)squares.Length / (squares.Length - groups.Length);
        foreach (var group in groups)
        {
            var mean = WeightedValues.Of(group, i => purchases.Prices[i], purchases.Weights).Mean;
            foreach (var i in group)
            {
                var deviation = purchases.Prices[i] - mean;
                squares[i] = enlargement * deviation * deviation;
            }
        }

        return squares;
    }

    private static FitRow Row(string name, double inData, double inModel, double? se) =>
        new(name, inData, inModel, Lower: double.NaN, Upper: double.NaN) { Se = se, Among = NoMean };

    private FitRow Mean(string name, Variable of) =>
        Row(name, Values(data, of).Mean, Values(model, of).Mean, ErrorOfMean(of)) with
        {
            Among = (1, 1),
        };

    /// <summary>No row if no group has two prices that differ.</summary>
    private IEnumerable<FitRow> Spread(string name, Func<Transactions, int, int> groupOf)
    {
        var squares = Squares(data, groupOf);
        var sd = Math.Sqrt(new WeightedValues(squares, data.Weights).Mean);
        if (sd > 0)
        {
            var inModel = Math.Sqrt(new WeightedValues(Squares(model, groupOf), model.Weights).Mean);
            yield return Row(name, sd, inModel, ErrorOfMean((_, i) => squares[i]) / (2 * sd));
        }
    }

    /// <summary>
    /// The data's quartiles cut both sides, and ties go with the quarter. No rows if the two are equal.
    /// </summary>
    private FitRow[] PricesOfQuarters(string name, Variable by)
    {
        var values = Values(data, by);
        var low = values.Quantile(Quarter);
        var high = values.Quantile(1 - Quarter);
        if (!(low < high))
        {
            return [];
        }

        return
        [
            PriceAmong($"mean price, lowest quarter by {name}", (purchases, i) => by(purchases, i) <= low ? 1 : 0),
            PriceAmong($"mean price, highest quarter by {name}", (purchases, i) => by(purchases, i) >= high ? 1 : 0),
        ];
    }

    private FitRow PriceAmong(string name, Variable isAmong)
    {
        double MeanIn(Transactions all) =>
            Values(all, (_, i) => isAmong(all, i) * all.Prices[i]).Mean / Values(all, isAmong).Mean;

        var mean = MeanIn(data);
        var se = ErrorOfMean((_, i) => isAmong(data, i) * (data.Prices[i] - mean)) / Values(data, isAmong).Mean;
        return Row(name, mean, MeanIn(model), se);
    }

    /// <summary>
    /// The standard errors are Woodruff's: that of the share below a quantile, turned into a distance.
    /// </summary>
    private IEnumerable<FitRow> Distances(params (string Name, double Level)[] quantiles)
    {
        var inData = Values(data, Distance);
        var inModel = Values(model, Distance);
        foreach (var (name, level) in quantiles)
        {
            double Beside(double move) => inData.Quantile(Math.Clamp(level + move, 0, 1));
            var quantile = inData.Quantile(level);
            var reach = QuantileReach * ErrorOfMean((_, i) => data.Distance(i) <= quantile ? 1 : 0);
            double? se = reach is { } known ? (Beside(known) - Beside(-known)) / (2 * QuantileReach) : null;
            yield return Row($"distance, {name}", quantile, inModel.Quantile(level), se);
        }
    }

    /// <summary>In the data. Null if they are a single cluster, which gives no variance.</summary>
    private double? ErrorOfMean(Variable of)
    {
        double[][] values = [.. data.Chosen.Select((_, i) => new[] { of(data, i) })];
        var variance = SamplingCovariance.OfRows(values, data.Clusters, data.Weights)[0, 0];
        var isKnown = (data.Clusters?.Distinct().Count() ?? values.Length) > 1;
        return isKnown ? Math.Sqrt(Math.Max(0, variance)) : null;
    }
}
