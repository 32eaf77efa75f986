using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Response;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>
/// Solves each pool of a market by itself, and uses no draws. The unknowns are not prices but each type's distributions
/// of initial and final offers. They are held as masses: the probabilities at evenly spaced utilities. The steps are:
/// <list type="number">
/// <item>Lay out utilities and prices that cover every offer that a firm might want (<see cref="Grids"/>).</item>
/// <item>Find the best replies to given masses, and the masses that those make (<see cref="BestReplyMap"/>).</item>
/// <item>Repeat that until the masses reproduce themselves (<see cref="PoolSearch"/>).</item>
/// </list>
/// </summary>
internal sealed class SecondRoundSolver(Market market, Fineness fineness) : IOfferSolver
{
    private readonly Pool[] pools = [.. market.Pools.Select(lineups => new Pool(lineups))];

    public Equilibrium Solve(OfferGame game, Equilibrium? near = null, bool persist = true, int threads = 1)
    {
        var starts = ((SecondRoundEquilibrium?)near)?.Pools;
        var solved = new PoolSolution[pools.Length];
        for (var i = 0; i < pools.Length; i++)
        {
            var givesUp = i > 0 && !persist && !solved[i - 1].Converged;
            var search = new PoolSearch(game, pools[i], fineness) { Threads = threads };
            solved[i] = givesUp ? solved[i - 1] : search.Solve(starts?[i], persist);
        }

        return new SecondRoundEquilibrium(game, market, solved);
    }

    public Func<int, Equilibrium> Probes(IReadOnlyList<OfferGame> games, Equilibrium centre, ProbeEffort effort)
    {
        var solved = ((SecondRoundEquilibrium)centre).Pools;
        var each = solved.Count == 1 ? effort : effort with { Threads = 1 };
        var responses = Workers.Map(solved.Count, effort.Threads, i => new PoolResponse(
            centre.Game,
            solved[i],
            games,
            each
        ));
        return i => new SecondRoundEquilibrium(games[i], market, [.. responses.Select(response => response.In(i))]);
    }

    public IOfferSolver Finer(ulong seed) => new SecondRoundSolver(market, fineness.Finer());
}
