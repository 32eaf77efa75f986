using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Negotiated;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Tests.Negotiated;

public sealed class PurchaseFitTests
{
    [Fact]
    public void FiguresMatchAWorkedExample()
    {
        var data = Purchases([(0, 1, 5, 1), (0, 3, 4, 2), (1, 4, 3, 3), (1, 6, 2, 4), (1, 11, 1, 10)]);
        var dearer = data with { Prices = [.. data.Prices.Select(price => 2 * price)] };

        var rows = new PurchaseFit(data, dearer).Rows().ToDictionary(row => row.Name);

        void Check(string name, double inData, double inModel)
        {
            Assert.Equal(inData, rows[name].Data, 1e-12);
            Assert.Equal(inModel, rows[name].Model, 1e-12);
        }

        Check("mean price", 5, 10);
        Check("standard deviation of price", Math.Sqrt(58.0 / 4), Math.Sqrt(58));
        Check("standard deviation of price within products", Math.Sqrt(28.0 / 3), 2 * Math.Sqrt(28.0 / 3));
        Check("mean price, lowest quarter by quantity", 8.5, 17);
        Check("mean price, highest quarter by quantity", 2, 4);
        Check("mean price, lowest quarter by buyer's size less seller's", 7, 14);
        Check("mean price, highest quarter by buyer's size less seller's", 2, 4);
        Check("distance, lower quartile", 2, 2);
        Check("distance, upper quartile", 4, 4);
        Check("share of purchases: B", 0.6, 0.6);
    }

    [Fact]
    public void StandardErrorsAreTheSpreadOverSamples()
    {
        var random = new SeededRandom(1);
        (int, double, double, double) Purchase()
        {
            var product = random.NextIndex(2);
            return (product, product + random.NextExponential(), 1 + random.NextUniform(), random.NextExponential());
        }

        var samples = Enumerable
            .Range(0, 150)
            .Select(_ => Purchases([.. Enumerable.Range(0, 300).Select(_ => Purchase())]));
        var figures = samples.SelectMany(sample => new PurchaseFit(sample, sample).Rows()).GroupBy(row => row.Name);

        Assert.All(figures, rows =>
            Assert.InRange(
                rows.Average(row => row.Se!.Value) / rows.Select(row => row.Data).StandardDeviation(),
                0.8,
                1.25
            )
        );
    }

    /// <summary>Two sellers, of which the second is the larger, each have one product at the origin.</summary>
    private static Transactions Purchases((int Product, double Price, double Quantity, double Distance)[] rows) =>
        new(
            new Industry
            {
                Products = [new("a", 0, 0, 0, []), new("b", 1, 0, 0, [])],
                Sellers = [new("A", 0), new("B", 1)],
                Projects = [.. rows.Select(row => new Project(0, row.Quantity, row.Distance, 0, BuyerSize: 0))],
                Traits = [],
                Tastes = [],
                Transport = [],
                Costs = [],
            },
            [.. rows.Select(row => row.Product)],
            [.. rows.Select(row => row.Price)],
            TransportCosts: [],
            OutsideCounts: []
        );
}
