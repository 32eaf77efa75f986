using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>An invented industry on a map of 3 by 4, before anyone has chosen: <c>model.industry</c>.</summary>
internal sealed class SyntheticIndustry
{
    private const string Source = "the synthetic industry";
    private const double MapWidth = 3;
    private const double MapHeight = 4;

    // Drawn numbers are rounded, so that the files are short and hold exactly what was played.
    private const int Decimals = 4;
    private const int QuantityDecimals = 2;

    private readonly int products;
    private readonly int sellers;
    private readonly int plants;
    private readonly int buyers;
    private readonly int markets;
    private readonly int projects;
    private readonly double excludedPairs;

    public SyntheticIndustry(SettingsBlock block, bool hasChoiceSets)
    {
        // Every seller has a plant, and every plant a product.
        sellers = block.Integer("sellers", fallback: 4, min: 1, max: 1000);
        products = block.Integer("products", fallback: Math.Max(16, sellers), min: sellers, max: 1000);
        plants = block.Integer("plants", fallback: Math.Clamp(8, sellers, products), min: sellers, max: products);
        buyers = block.Integer("buyers", fallback: 12, min: 1, max: 100_000);
        markets = block.Integer("markets", fallback: 12, min: 1, max: 100_000);
        projects = block.Integer("projects", fallback: 3000, min: 1, max: 2_000_000);
        TransportNoise = block.Number("transportNoise", 0.03, NumberRange.NotNegative);
        excludedPairs = block.Number("excludedPairs", 0, NumberRange.Share);
        if (excludedPairs > 0 && !hasChoiceSets)
        {
            throw block.Error(
                "excludedPairs",
                "gives buyers choice sets, which the model lacks. Add \"choiceSets\": \"traded\" under \"model\"."
            );
        }
    }

    /// <summary>The standard deviation of the error with which transport costs are recorded.</summary>
    public double TransportNoise { get; }

    /// <summary>Its purchases are all the projects, as yet without product or price.</summary>
    public (PurchaseData Tables, ChoiceSets ChoiceSets) Draw(ulong seed)
    {
        var random = new SeededRandom(seed);
        var productTable = DrawProducts(random);
        var marketTable = DrawMarkets(random);
        var projectTable = DrawProjects(random);
        var choiceSets = DrawChoiceSets(projectTable.Labels("buyer"), productTable.Labels("seller"), random);
        return (new PurchaseData(projectTable, productTable, marketTable), choiceSets);
    }

    private static double[] Uniform(SeededRandom random, int count, double low, double high) =>
        [.. Enumerable.Range(0, count).Select(_ => Math.Round(low + ((high - low) * random.NextUniform()), Decimals))];

    /// <summary>Ones and zeros in equal numbers, shuffled.</summary>
    private static double[] HalfOnes(SeededRandom random, int count)
    {
        var shuffled = Uniform(random, count, 0, 1).Index().OrderBy(draw => draw.Item);
        return [.. shuffled.Select(draw => (double)(draw.Index % 2))];
    }

    /// <summary>A column of names such as P1 and P2, for indices that start at zero.</summary>
    private static FrameColumn Labelled(string name, char letter, IEnumerable<int> indices) =>
        new(name, Numbers: null, [.. indices.Select(index => $"{letter}{index + 1}")]);

    /// <summary>Every buyer keeps a seller, and every seller a buyer.</summary>
    private ChoiceSets DrawChoiceSets(string[] buyerOfProject, string[] sellerOfProduct, SeededRandom random)
    {
        string[] names = [.. sellerOfProduct.Distinct()];
        var sets = new Dictionary<string, HashSet<string>>();
        foreach (var buyer in buyerOfProject.Distinct())
        {
            string[] kept = [.. names.Where(_ => random.NextUniform() > excludedPairs)];
            sets[buyer] = kept.Length > 0 ? [.. kept] : [names[random.NextIndex(names.Length)]];
        }

        string[] forgotten = [.. names.Except(sets.Values.SelectMany(set => set))];
        sets[buyerOfProject[0]].UnionWith(forgotten);
        return new ChoiceSets(sets);
    }

    private Frame DrawProducts(SeededRandom random)
    {
        // Products are dealt to plants in turn, and plants to sellers.
        int[] plantOf = [.. Enumerable.Range(0, products).Select(product => product % plants)];
        int[] sellerOf = [.. plantOf.Select(plant => plant % sellers)];
        var plantX = Uniform(random, plants, 0, MapWidth);
        var plantY = Uniform(random, plants, 0, MapHeight);
        FrameColumn[] columns =
        [
            Labelled("product", 'J', Enumerable.Range(0, products)),
            Labelled("seller", 'S', sellerOf),
            new("x", [.. plantOf.Select(plant => plantX[plant])]),
            new("y", [.. plantOf.Select(plant => plantY[plant])]),
            new("seller_size", [.. sellerOf.Select(SizeOf)]),
            Labelled("plant", 'P', plantOf),
            new("red", HalfOnes(random, products)),
            new("wirecut", HalfOnes(random, products)),
            new("low", HalfOnes(random, products)),
            new("absorption", Uniform(random, products, 0, 1)),
            new("strength", Uniform(random, products, 0, 1)),
        ];
        return new Frame(Source, products, columns);

        // The log of the projects that a seller would win if all products sold equally.
        double SizeOf(int seller) => Math.Log((double)projects * sellerOf.Count(owner => owner == seller) / products);
    }

    private Frame DrawMarkets(SeededRandom random)
    {
        FrameColumn[] columns =
        [
            Labelled("market", 'M', Enumerable.Range(0, markets)),
            new("outside", new double[markets]),
            new("fuel", Uniform(random, markets, 0.7, 1.3)),
            new("gas", Uniform(random, markets, 0.1, 0.3)),
            new("wage", Uniform(random, markets, 0.2, 0.5)),
        ];
        return new Frame(Source, markets, columns);
    }

    private Frame DrawProjects(SeededRandom random)
    {
        // A buyer's number is uniform in logs. That gives a few large buyers and many small ones, so size varies.
        int[] buyerOf =
        [
            .. Enumerable.Range(0, projects).Select(_ => (int)Math.Pow(buyers + 1, random.NextUniform()) - 1),
        ];
        var projectsOfBuyer = buyerOf.CountBy(buyer => buyer).ToDictionary();
        var y = Uniform(random, projects, 0, MapHeight);
        var logQuantities = Uniform(random, projects, 0, 3);
        FrameColumn[] columns =
        [
            Labelled("buyer", 'B', buyerOf),
            Labelled("market", 'M', Enumerable.Range(0, projects).Select(project => project % markets)),
            new("quantity", [.. logQuantities.Select(log => Math.Round(Math.Exp(log), QuantityDecimals))]),
            new("x", Uniform(random, projects, 0, MapWidth)),
            new("y", y),
            new("buyer_size", [.. buyerOf.Select(buyer => Math.Log(projectsOfBuyer[buyer]))]),
            new("north", [.. y.Select(place => place > MapHeight / 2 ? 1.0 : 0)]),
            new("rainfall", Uniform(random, projects, -0.5, 0.5)),
            new("frost", Uniform(random, projects, -0.5, 0.5)),
        ];
        return new Frame(Source, projects, columns);
    }
}
