using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The draws and grids that all scenarios share at one precision, so that their differences are economics and not noise.</summary>
internal sealed class ScenarioSolver
{
    private readonly (EquilibriumSolver Solver, DrawPlan Plan)[] byScenario;

    /// <param name="markets">The baseline and then each scenario.</param>
    /// <param name="precision">What the figures are for.</param>
    /// <param name="seed">The run's seed.</param>
    public ScenarioSolver(IReadOnlyList<ChangedMarket> markets, Precision precision, ulong seed)
    {
        seed = SeededRandom.Derive(seed, 10 + (int)precision);
        Resolution[] resolutions =
        [
            .. markets[0]
                .Market.Pools.Select(
                    (pool, i) =>
                        Choose(
                            markets
                                .Select(changed => Resolution.For(changed.Game, changed.Market.Pools[i]))
                                .Aggregate(Resolution.Finest),
                            pool,
                            markets[0].Market.Pools.Count,
                            precision
                        )
                ),
        ];
        var draws = precision switch
        {
            Precision.Final => 1 << 17,
            Precision.Quick => 1 << 11,
            _ => 1 << 15,
        };
        var made = markets
            .Select(changed => changed.Market)
            .Distinct(ReferenceEqualityComparer.Instance)
            .Cast<Market>()
            .ToArray()
            .Select(market =>
                (
                    Solver: new EquilibriumSolver(market, resolutions, seed),
                    Plan: new DrawPlan(market.Lineups, draws, 8, SeededRandom.Derive(seed, 1))
                )
            )
            .ToArray();
        byScenario =
        [
            .. markets.Select(changed => made.First(pair => ReferenceEquals(pair.Solver.Market, changed.Market))),
        ];
    }

    public EquilibriumSolver Solver(int scenario) => byScenario[scenario].Solver;

    public DrawPlan Plan(int scenario) => byScenario[scenario].Plan;

    // The final figures are one or two rounds finer than usual, as time allows, and the checks one round less.
    private static Resolution Choose(Resolution usual, IReadOnlyList<Lineup> pool, int pools, Precision precision)
    {
        var check = pools * usual.Finer().Finer().Work(pool) < 1e6 ? usual.Finer() : usual;
        return precision switch
        {
            Precision.Final => check.Finer(),
            Precision.Quick => usual.WithDraws(pools * usual.Work(pool) < 1e5 ? 2048 : 1024),
            _ => check,
        };
    }
}
