using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Tests.Offers;

public sealed class ImplicitProbeTests
{
    private const int Games = 20;
    private const double Step = 1e-6;

    // These markets have every mix of cost family, outside option and shoppers.
    public static TheoryData<int> Markets { get; } = [.. Enumerable.Range(0, 16)];

    [Theory]
    [MemberData(nameof(Markets))]
    public void ManyProbesMatchWholeSolvesOnAnyNumberOfThreads(int number)
    {
        var (game, market) = RandomMarkets.Number(number);
        var solver = EquilibriumSolver.For(game, market, seed: 1);
        var centre = solver.Solve(game);
        Assert.True(centre.Converged);
        OfferGame[] nearby = [.. Enumerable.Range(0, Games).Select(direction => Nudged(game, direction))];

        var probes = solver.Probes(nearby, centre, new(Threads: 2));

        // A probe that fell back on a search would have a residual of its own.
        Assert.Equal(centre.Residual, probes(0).Residual);
        var onOneThread = solver.Probes(nearby, centre, new(Threads: 1));
        foreach (var (i, other) in nearby.Index())
        {
            var solved = Unknowns(solver.Solve(other, centre));
            var largestMove = solved.Zip(Unknowns(centre), (a, b) => Math.Abs(a - b)).Max();
            Assert.All(solved.Zip(Unknowns(probes(i))), pair =>
                Assert.Equal(pair.First, pair.Second, 1e-3 * largestMove)
            );
            Assert.Equal(Unknowns(onOneThread(i)), Unknowns(probes(i)));
        }
    }

    private static double[] Unknowns(Equilibrium equilibrium) =>
        [.. ((OneRequestEquilibrium)equilibrium).Pools[0].Rules.SelectMany(rule => rule!.LogExcess)];

    private static OfferGame Nudged(OfferGame game, int direction)
    {
        double Change(int parameter) => Step * Math.Cos((direction + 1) * (parameter + 1));

        FirmType Moved(FirmType firm, int type) =>
            firm with
            {
                Delta = firm.Delta + Change(2 + (2 * type)),
                Cost = firm.Cost with { Sd = firm.Cost.Sd * (1 + Change(3 + (2 * type))) },
            };

        return game with
        {
            Alpha = game.Alpha * (1 + Change(0)),
            Lambda = game.Lambda + Change(1),
            Firms = [.. game.Firms.Select(Moved)],
        };
    }
}
