using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Means over the observed purchases, against those over simulated ones.</summary>
internal static class PurchaseFit
{
    // The model's side then errs by half as much as the data's in a sample of the paper's size.
    private const int SimulatedPurchaseCount = 60_000;

    public static FitRow[] Of(Transactions data, Population population, ulong seed, CancellationToken cancellation)
    {
        var model = SimulatedPurchases.Many(data, population, SimulatedPurchaseCount, seed, cancellation);
        List<FitRow> rows =
        [
            Row("mean price", (purchases, i) => purchases.Prices[i]),
            Row("mean distance", (purchases, i) => purchases.Distance(i)),
        ];
        foreach (var (f, seller) in data.Industry.Sellers.Index())
        {
            rows.Add(
                Row($"share of purchases: {seller.Name}", (purchases, i) =>
                    data.Industry.Products[purchases.Chosen[i]].Seller == f ? 1 : 0
                )
            );
        }

        return [.. rows];

        FitRow Row(string name, Func<Transactions, int, double> of)
        {
            double Mean(Transactions purchases) =>
                WeightedValues
                    .Of(Enumerable.Range(0, purchases.Chosen.Length), i => of(purchases, i), purchases.Weights)
                    .Mean;

            // A single cluster gives no variance.
            double[][] values = [.. data.Chosen.Select((_, i) => new[] { of(data, i) })];
            var se = Math.Sqrt(Math.Max(0, SamplingCovariance.OfRows(values, data.Clusters, data.Weights)[0, 0]));
            var isKnown = (data.Clusters?.Distinct().Count() ?? values.Length) > 1;
            return new FitRow(name, Mean(data), Mean(model), Lower: double.NaN, Upper: double.NaN)
            {
                Se = isKnown ? se : null,
            };
        }
    }
}
