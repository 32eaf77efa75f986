using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The draws and grids that all scenarios share at one precision, so that their differences are economics and not noise.</summary>
internal sealed class ScenarioSolver
{
    private const int LeastDrawsEach = 8;

    private readonly (IOfferSolver Solver, DrawPlan Plan)[] byScenario;

    /// <param name="markets">The baseline and then each scenario.</param>
    /// <param name="precision">What the figures are for.</param>
    /// <param name="seed">The run's seed.</param>
    public ScenarioSolver(IReadOnlyList<ChangedMarket> markets, Precision precision, ulong seed)
    {
        seed = SeededRandom.Derive(seed, Streams.OfferScenarios + (int)precision);
        var (grade, draws) = precision switch
        {
            Precision.Final => (Grade.Final, 1 << 17),
            Precision.Quick => (Grade.Quick, 1 << 11),
            _ => (Grade.Check, 1 << 15),
        };
        var solverFor = markets[0]
            .Game.Protocol.Solvers([.. markets.Select(changed => (changed.Game, changed.Market))], grade, seed);

        // Most scenarios keep the baseline's market, and so can share its solver.
        var made = new Dictionary<Market, (IOfferSolver, DrawPlan)>(ReferenceEqualityComparer.Instance);
        foreach (var market in markets.Select(changed => changed.Market).Where(market => !made.ContainsKey(market)))
        {
            made[market] = (
                solverFor(market),
                new DrawPlan(market.Lineups, draws, LeastDrawsEach, SeededRandom.Derive(seed, 1))
            );
        }

        byScenario = [.. markets.Select(changed => made[changed.Market])];
    }

    public IOfferSolver Solver(int scenario) => byScenario[scenario].Solver;

    public DrawPlan Plan(int scenario) => byScenario[scenario].Plan;
}
