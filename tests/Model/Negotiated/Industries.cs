using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Tests.Negotiated;

internal static class Industries
{
    /// <summary>A seeded market in which every source of difference between projects and sellers is at work.</summary>
    public static Population Random(
        Protocol protocol = Protocol.OutsideOption,
        int products = 6,
        int sellers = 3,
        int projects = 8,
        double nesting = 0.6,
        ulong seed = 1
    )
    {
        var random = new SeededRandom(seed);
        double[] Draw(int count, double from, double to) =>
            [.. Enumerable.Range(0, count).Select(_ => from + ((to - from) * random.NextUniform()))];
        var industry = new Industry
        {
            Products =
            [
                .. Enumerable
                    .Range(0, products)
                    .Select(j => new Product(
                        $"p{j}",
                        j % sellers,
                        random.NextUniform(),
                        random.NextUniform(),
                        Draw(1, -1, 1)
                    )),
            ],
            Sellers = [.. Enumerable.Range(0, sellers).Select(f => new Seller($"s{f}", f))],
            Projects =
            [
                .. Draw(projects, 1, 5)
                    .Select(quantity => new Project(
                        0,
                        quantity,
                        random.NextUniform(),
                        random.NextUniform(),
                        2 * random.NextUniform()
                    )),
            ],
            Traits = ["colour"],
            Tastes = [new Term("fit", Draw(projects, -1, 1), Draw(products, 0, 1))],
            Transport = [new Term("distance", Draw(projects, 1, 1), Draw(products, 1, 1), DistancePower: 1)],
            Costs = [new Term("cost", Draw(projects, 0.9, 1.1), Draw(products, 0.9, 1.1))],
        };
        var primitives = new Primitives
        {
            Bargain = new Bargain(protocol, 4, nesting),
            MeanUtilities = Draw(products, 2.1, 2.4),
            Tastes = [0.2],
            Transport = [0.5],
            Costs = [2],
            TraitSds = [0.2],
            CostSd = 0.15,
            SkillLevel = 0.2,
            SkillBySize = 0.5,
        };
        return new Population(industry, primitives, Draw(projects, 1, 3));
    }

    /// <summary>That a figure is within four standard errors of the mean of simulated values.</summary>
    public static void AssertMean(double expected, IEnumerable<double> simulated)
    {
        double[] values = [.. simulated];
        var mean = values.Average();
        var variance = values.Average(value => (value - mean) * (value - mean));
        Assert.Equal(expected, mean, 4 * Math.Sqrt(variance / values.Length));
    }
}
