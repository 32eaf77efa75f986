using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Tests.Offers.SecondRound;

public sealed class SolverPartsTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TheProductTreeAgreesWithProductsTakenOneByOne(ulong seed)
    {
        var random = new SeededRandom(seed);
        Lineup AnyLineup() =>
            new(
                [.. Enumerable.Range(0, 1 + random.NextIndex(9)).Select(_ => 2 * random.NextIndex(6)).Order()],
                random.NextUniform()
            );
        var pool = new Pool([.. Enumerable.Range(0, 40).Select(_ => AnyLineup())]);
        const int Points = 11;
        var factors = pool.ByType(_ => Enumerable.Range(0, Points).Select(_ => random.NextUniform()).ToArray());
        var sum = new double[Points];
        var slopes = pool.ByType(_ => new double[Points]);

        pool.Products.Evaluate(factors, sum, slopes);

        for (var point = 0; point < Points; point++)
        {
            double Product(Lineup lineup) =>
                lineup.Types.Aggregate(lineup.Share, (p, type) => p * factors[type][point]);
            double Slope(int type) =>
                pool.Lineups.Sum(lineup => lineup.Types.Count(t => t == type) * Product(lineup.Without(type)));
            Assert.Equal(pool.Lineups.Sum(Product), sum[point], 1e-12);
            Assert.All(pool.Types, type => Assert.Equal(Slope(type), slopes[type][point], 1e-12));
        }
    }

    [Theory]
    [InlineData(-3)]
    [InlineData(0.9)]
    [InlineData(1.37)]
    [InlineData(15)]
    public void DemandAgainstKnownPricesIsTheLogitShare(double price)
    {
        const double RivalPrice = 1.234;
        var game = SecondRounds.Equal;
        var pool = new Pool(Market.Of(3).Lineups);
        var grids = Grids.Over(game, pool, Fineness.Usual, _ => (-4, 16))!;
        var masses = new double[grids.MassCount];
        grids.Plain.Deposit(0, RivalPrice, 1, grids.PlainMasses(masses));
        grids.Shoppers.Deposit(0, RivalPrice, 1, grids.ShopperMasses(masses));
        var rivalry = new Rivalry(pool, grids, Fineness.Usual);

        var (plain, shoppers) = rivalry.Demands(0, rivalry.BestRivals(rivalry.Own(masses))[0]);

        double Share(double alpha) => 1 / (1 + (2 * Math.Exp(alpha * (price - RivalPrice))));
        Games.AssertClose([Share(3), Share(2)], [plain.At(price), shoppers.At(price)], 1e-4);
    }

    [Fact]
    public void IroningPoolsWhereMarginalProfitAddsUpToZero()
    {
        double[] roots = [0, 1, 5, 2, 3, 7, 9, 8];
        double[] weights = [1, 1, 3, 1, 1, 1, 1, 3];

        var costs = Ironing.Apply(roots, 1e-9, (node, cost) => (weights[node] * (cost - roots[node]), weights[node]));

        double[] expected = [0, 1, 4, 4, 4, 7, 8.25, 8.25];
        Assert.All(expected.Zip(costs), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ProbesMovePricesAsNewSolutionsDo(bool rivalsKnown)
    {
        const double Step = 1e-6;
        var game = SecondRounds.Unequal;
        OfferGame WithFirm(int type, Func<FirmType, FirmType> change) =>
            game with
            {
                Firms = [.. game.Firms.Select((firm, t) => t == type ? change(firm) : firm)],
            };
        OfferGame[] nearby =
        [
            game with
            {
                Alpha = game.Alpha + Step,
            },
            game with
            {
                Lambda = game.Lambda + Step,
            },
            game with
            {
                Shoppers = new Shoppers(game.AskerAlpha + Step, AskedFirmBonus: 0),
            },
            WithFirm(0, firm => firm with { Delta = firm.Delta + Step }),
            WithFirm(0, firm => firm with { Cost = firm.Cost with { Mean = firm.Cost.Mean + Step } }),
            WithFirm(1, firm => firm with { Cost = firm.Cost with { Sd = firm.Cost.Sd + Step } }),
            WithFirm(2, firm => firm with { CostNews = firm.CostNews + Step }),
        ];
        var solver = new SecondRoundSolver(
            SecondRounds.UnknownRivals with
            {
                RivalsKnown = rivalsKnown,
            },
            Fineness.Usual
        );
        var centre = solver.Solve(game);
        double[] Markups(Equilibrium equilibrium) =>
            [
                .. from pool in ((SecondRoundEquilibrium)equilibrium).Pools
                from type in pool.Pool.Types
                from cost in SecondRounds.LikelyCosts(game.Firms[type])
                from markup in new[] { pool.Of(type).Markup(cost), pool.Of(type).ReplyMarkup(cost)!.Value }
                select markup,
            ];

        var probes = solver.Probes(nearby, centre, new(Threads: 2));

        var onOneThread = solver.Probes(nearby, centre, new(Threads: 1));
        foreach (var (i, other) in nearby.Index())
        {
            var solved = Markups(solver.Solve(other, centre));
            var largestMove = solved.Zip(Markups(centre), (a, b) => Math.Abs(a - b)).Max();
            Assert.All(solved.Zip(Markups(probes(i))), pair =>
                Assert.Equal(pair.First, pair.Second, 1e-3 * largestMove)
            );
            Assert.Equal(Markups(onOneThread(i)), Markups(probes(i)));
        }
    }

    [Fact]
    public void FirmsWithLongTailsDoNotCycleWhereCostsAreCutOff()
    {
        FirmType Firm(string name, double delta, double mean, double sd) =>
            SecondRounds.Firm(name, delta, new SinhArcsinhCost(mean, sd, skew: 0.2, tail: 0.45), news: 0.0055);
        var game = SecondRounds.Equal with
        {
            Alpha = 630,
            Lambda = 0.92,
            Shoppers = new Shoppers(98, AskedFirmBonus: 0),
            Firms = [Firm("A", 2, 0.012, 0.018), Firm("B", -1, 0, 0.0147), Firm("C", 2.3, 0.016, 0.0153)],
        };
        Lineup[] lineups = [new([0, 1], 0.01), new([0, 2], 0.01), new([0, 0, 1, 1, 1, 2, 2], 0.98)];
        var solver = new SecondRoundSolver(new Market(lineups, RivalsKnown: false), Fineness.Usual);

        Assert.True(solver.Solve(game, persist: false).Converged);
    }
}
