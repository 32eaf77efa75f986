using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>solve</c> block and stage of the offer game.</summary>
internal sealed class OfferSolving(SettingsBlock solve)
{
    private readonly double[]? costs = solve.OptionalNumbers("costs");

    public double Accuracy { get; } = solve.Number("accuracy", Refinement.DefaultAccuracy, NumberRange.StrictlyBetween(0, 1));

    public (EquilibriumResult Result, Equilibrium Equilibrium) Solve(Stage stage, OfferGame game, Market market)
    {
        stage.Progress("solving");
        var solved = Refinement.Solve(game, market, stage.Seed, Accuracy, cancellation: stage.Cancellation);
        var equilibrium = solved.Equilibrium;
        string[] warnings = equilibrium.Converged ? [] : [Invariant($"No equilibrium was found: the solver stopped with residual {equilibrium.Residual:0.0e0}.")];
        var outcomes = equilibrium.Converged ? OutcomeFields.Of(Outcomes.Of(equilibrium, OutcomeFields.Plan(market, stage.Seed))) : null;
        var pricing = Pricing(equilibrium, (pool, type, cost) => solved.Solver.Price(equilibrium, pool, type, cost));
        return (new EquilibriumResult(equilibrium.Converged, equilibrium.Residual, equilibrium.Iterations, [.. pricing], outcomes, warnings), equilibrium);
    }

    private IEnumerable<PricingPoint> Pricing(Equilibrium equilibrium, Func<int, int, double, double> priceAt) =>
        from pool in Enumerable.Range(0, equilibrium.Pools.Count)
        from type in Enumerable.Range(0, equilibrium.Game.Firms.Count)
        where equilibrium.Pools[pool].Rules[type] is not null
        let firm = equilibrium.Game.Firms[type]
        from cost in costs ?? Grid(firm.Cost)
        let price = priceAt(pool, type, cost)
        select new PricingPoint(
            firm.Name, cost, price, price - cost, equilibrium.Pools.Count > 1 ? EquilibriumResult.Label(equilibrium.Game, equilibrium.Market.Lineups[pool]) : null);

    private static IEnumerable<double> Grid(CostDistribution distribution) => Enumerable.Range(-5, 11).Select(step => distribution.AtScore(step / 2.0));
}
