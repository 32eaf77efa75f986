using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Response;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>Solves each pool of a market by <see cref="PoolSearch"/>. It uses no draws.</summary>
internal sealed class SecondRoundSolver(Market market, Fineness fineness) : IOfferSolver
{
    private readonly Pool[] pools = [.. market.Pools.Select(lineups => new Pool(lineups))];

    public Equilibrium Solve(OfferGame game, Equilibrium? near = null, bool persist = true)
    {
        var starts = ((SecondRoundEquilibrium?)near)?.Pools;
        var solved = new PoolSolution[pools.Length];
        for (var i = 0; i < pools.Length; i++)
        {
            var givesUp = i > 0 && !persist && !solved[i - 1].Converged;
            solved[i] = givesUp ? solved[i - 1] : new PoolSearch(game, pools[i], fineness).Solve(starts?[i], persist);
        }

        return new SecondRoundEquilibrium(game, market, solved);
    }

    public Func<int, Equilibrium> Probes(IReadOnlyList<OfferGame> games, Equilibrium centre, int threads)
    {
        var solved = ((SecondRoundEquilibrium)centre).Pools;
        var threadsEach = solved.Count == 1 ? threads : 1;
        var responses = Workers.Map(solved.Count, threads, i => new PoolResponse(
            centre.Game,
            solved[i],
            games,
            threadsEach
        ));
        return i => new SecondRoundEquilibrium(games[i], market, [.. responses.Select(response => response.In(i))]);
    }

    public IOfferSolver Finer(ulong seed) => new SecondRoundSolver(market, fineness.Finer());
}
