using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The draws and grids that all scenarios share at one precision, so that their differences are economics and not
/// noise.
/// </summary>
internal sealed class ScenarioSolver
{
    // The draws on which outcomes are measured. Quick figures need few, because only their differences are used.
    private const int FinalDraws = 1 << 17;
    private const int CheckDraws = 1 << 15;
    private const int QuickDraws = 1 << 11;

    // Even a rare lineup gets this many.
    private const int LeastDrawsEach = 8;

    // Outcomes are measured on other draws than those that the solver has seen.
    private const int OutcomeStream = 1;

    private readonly (IOfferSolver Solver, DrawPlan Plan)[] byScenario;

    /// <param name="markets">The baseline and then each scenario.</param>
    /// <param name="precision">What the figures are for.</param>
    /// <param name="seed">The run's seed.</param>
    public ScenarioSolver(IReadOnlyList<ChangedMarket> markets, Precision precision, ulong seed)
    {
        var solverSeed = SeededRandom.Derive(seed, Streams.OfferScenarios + (int)precision);
        var outcomeSeed = SeededRandom.Derive(solverSeed, OutcomeStream);
        var (grade, draws) = precision switch
        {
            Precision.Final => (Grade.Final, FinalDraws),
            Precision.Quick => (Grade.Quick, QuickDraws),
            _ => (Grade.Check, CheckDraws),
        };
        var protocol = markets[0].Game.Protocol;
        var games = markets.Select(changed => (changed.Game, changed.Market));
        var solverFor = protocol.Solvers([.. games], grade, solverSeed);

        // Most scenarios keep the baseline's market, and so can share its solver.
        var made = new Dictionary<Market, (IOfferSolver, DrawPlan)>(ReferenceEqualityComparer.Instance);
        foreach (var market in markets.Select(changed => changed.Market))
        {
            if (!made.ContainsKey(market))
            {
                made[market] = (solverFor(market), new DrawPlan(market.Lineups, draws, LeastDrawsEach, outcomeSeed));
            }
        }

        byScenario = [.. markets.Select(changed => made[changed.Market])];
    }

    public IOfferSolver Solver(int scenario) => byScenario[scenario].Solver;

    public DrawPlan Plan(int scenario) => byScenario[scenario].Plan;
}
