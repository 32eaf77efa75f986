using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>An invented industry on a map of 3 by 4, before anyone has chosen: <c>model.industry</c>.</summary>
internal sealed class SyntheticIndustry
{
    private const string Source = "the synthetic industry";
    private readonly int products,
        sellers,
        plants,
        buyers,
        markets,
        projects;

    public SyntheticIndustry(SettingsBlock block)
    {
        sellers = block.Integer("sellers", 4, 1, 1000);
        products = block.Integer("products", Math.Max(16, sellers), sellers, 1000);
        plants = block.Integer("plants", Math.Clamp(8, sellers, products), sellers, products);
        (buyers, markets) = (block.Integer("buyers", 12, 1, 100_000), block.Integer("markets", 12, 1, 100_000));
        projects = block.Integer("projects", 3000, 1, 2_000_000);
        TransportNoise = block.Number("transportNoise", 0.03, NumberRange.NotNegative);
    }

    /// <summary>The standard deviation of the error with which transport costs are recorded.</summary>
    public double TransportNoise { get; }

    /// <summary>Its purchases are all the projects, as yet without product or price.</summary>
    public PurchaseData Draw(ulong seed)
    {
        var random = new SeededRandom(seed);
        double[] Uniform(int count, double low, double high) =>
            [.. Enumerable.Range(0, count).Select(_ => Math.Round(low + ((high - low) * random.NextUniform()), 4))];
        FrameColumn Half(string name) =>
            new(
                name,
                [.. Uniform(products, 0, 1).Index().OrderBy(draw => draw.Item).Select(draw => (double)(draw.Index % 2))]
            );
        FrameColumn Named(string name, char letter, IEnumerable<int> indices) =>
            new(name, null, [.. indices.Select(index => $"{letter}{index + 1}")]);

        int[] plant = [.. Enumerable.Range(0, products).Select(j => j % plants)],
            seller = [.. plant.Select(k => k % sellers)];
        var (plantX, plantY) = (Uniform(plants, 0, 3), Uniform(plants, 0, 4));
        FrameColumn[] ofProducts =
        [
            Named("product", 'J', Enumerable.Range(0, products)),
            Named("seller", 'S', seller),
            new("x", [.. plant.Select(k => plantX[k])]),
            new("y", [.. plant.Select(k => plantY[k])]),
            new(
                "seller_size",
                [.. seller.Select(own => Math.Log((double)projects * seller.Count(other => other == own) / products))]
            ),
            Named("plant", 'P', plant),
            Half("red"),
            Half("wirecut"),
            Half("low"),
            new("absorption", Uniform(products, 0, 1)),
            new("strength", Uniform(products, 0, 1)),
        ];
        FrameColumn[] ofMarkets =
        [
            Named("market", 'M', Enumerable.Range(0, markets)),
            new("outside", new double[markets]),
            new("fuel", Uniform(markets, 0.7, 1.3)),
            new("gas", Uniform(markets, 0.1, 0.3)),
            new("wage", Uniform(markets, 0.2, 0.5)),
        ];

        // A few large buyers and many small ones, so that relative size varies.
        int[] buyer =
        [
            .. Enumerable.Range(0, projects).Select(_ => (int)Math.Pow(buyers + 1, random.NextUniform()) - 1),
        ];
        var (counts, y) = (buyer.CountBy(index => index).ToDictionary(), Uniform(projects, 0, 4));
        FrameColumn[] ofProjects =
        [
            Named("buyer", 'B', buyer),
            Named("market", 'M', Enumerable.Range(0, projects).Select(i => i % markets)),
            new("quantity", [.. Uniform(projects, 0, 3).Select(log => Math.Round(Math.Exp(log), 2))]),
            new("x", Uniform(projects, 0, 3)),
            new("y", y),
            new("buyer_size", [.. buyer.Select(index => Math.Log(counts[index]))]),
            new("north", [.. y.Select(place => place > 2 ? 1.0 : 0)]),
            new("rainfall", Uniform(projects, -0.5, 0.5)),
            new("frost", Uniform(projects, -0.5, 0.5)),
        ];
        return new PurchaseData(
            new(Source, projects, ofProjects),
            new(Source, products, ofProducts),
            new(Source, markets, ofMarkets)
        );
    }
}
