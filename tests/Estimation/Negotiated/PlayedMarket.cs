using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Tests.Negotiated;

/// <summary>Six products of three sellers, whose projects are played out to give data with known parameters.</summary>
internal static class PlayedMarket
{
    private const int Markets = 8;

    // For each buyer, the sellers that it does not consider, if there are choice sets.
    private static readonly int[][] Excluded =
    [
        [],
        [0],
        [1],
        [2],
        [0, 2],
    ];

    public static (Transactions Data, Primitives Truth) Draw(
        Protocol protocol,
        int projects,
        ulong seed,
        bool observesTransport = true,
        double transportNoise = 0.03,
        bool hasChoiceSets = false
    )
    {
        var random = new SeededRandom(seed);
        var all = new Project[projects];
        for (var i = 0; i < projects; i++)
        {
            var x = 3 * random.NextUniform();
            var y = 3 * random.NextUniform();
            all[i] = new Project(i % Markets, Quantity: 1, x, y, BuyerSize: random.NextNormal())
            {
                Buyer = i % Excluded.Length,
                ExcludedSellers = hasChoiceSets ? Excluded[i % Excluded.Length] : [],
            };
        }

        var truth = Truth(protocol);
        var industry = IndustryOf(all);
        var buying = new List<Project>();
        var chosen = new List<int>();
        var prices = new List<double>();
        var outsideCounts = new int[Markets];
        foreach (var (i, project) in all.Index())
        {
            var purchase = Negotiation.Play(industry, truth, i, random);
            if (purchase.IsInside)
            {
                buying.Add(project);
                chosen.Add(purchase.Product);
                prices.Add(purchase.Price);
            }
            else
            {
                outsideCounts[project.Market]++;
            }
        }

        // Where transport costs are observed, every fourth is still blank.
        var observed = IndustryOf([.. buying]);
        var transportCosts = new double[buying.Count];
        for (var i = 0; i < transportCosts.Length; i++)
        {
            transportCosts[i] =
                observesTransport && i % 4 > 0
                    ? (0.2 * observed.Distance(i, chosen[i])) + 0.05 + (transportNoise * random.NextNormal())
                    : double.NaN;
        }

        return (new Transactions(observed, [.. chosen], [.. prices], transportCosts, outsideCounts), truth);
    }

    private static Industry IndustryOf(Project[] projects)
    {
        double[] everyProject = [.. projects.Select(_ => 1.0)];
        double[] everyProduct = [1, 1, 1, 1, 1, 1];
        double[] red = [0, 1, 0, 1, 0, 1];
        return new Industry
        {
            Products = [.. red.Select((isRed, j) => new Product($"P{j}", j / 2, j % 3 * 1.4, j / 3 * 2.5, [isRed]))],
            Sellers = [new("A", 0), new("B", 0.5), new("C", -0.5)],
            Projects = projects,
            Traits = ["red"],
            NearRadius = 1,
            Tastes =
            [
                new("north*red", [.. projects.Select(project => project.Y > 1.5 ? 1.0 : 0)], red),
                new("near", everyProject, everyProduct, OnlyNear: true),
            ],
            Transport = [new("distance", everyProject, everyProduct, DistancePower: 1)],
            Costs =
            [
                new("constant", everyProject, everyProduct),
                new("gas", [.. projects.Select(project => project.Market / 8.0)], everyProduct),
                new("red", everyProject, red),
            ],
        };
    }

    private static Primitives Truth(Protocol protocol) =>
        new()
        {
            Bargain = new Bargain(protocol, 5, 0.6),
            MeanUtilities = [2.0, 2.1, 1.9, 2.0, 2.1, 2.05],
            Tastes = [0.1, 0.05],
            Transport = [0.2],
            Costs = [1.4, 0.4, 0.05],
            TraitSds = [0.15],
            CostSd = 0.07,
            SkillLevel = 0.2,
            SkillBySize = 0.5,
        };
}
