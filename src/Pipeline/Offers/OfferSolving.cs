using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.Reference;
using Counteroffer.Model.Offers.Solver;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>solve</c> block and stage of the offer game.</summary>
internal sealed class OfferSolving(SettingsBlock solve)
{
    private readonly double[]? costs = solve.OptionalNumbers("costs");
    private readonly ReferenceSettings? reference = solve.Choice("method", "fast", ("fast", false), ("reference", true))
        ? ReadReference(solve, new())
        : null;

    public double Accuracy { get; } =
        solve.Number("accuracy", Refinement.DefaultAccuracy, NumberRange.StrictlyBetween(0, 1));

    public (EquilibriumResult Result, Equilibrium Equilibrium) Solve(Stage stage, OfferGame game, Market market)
    {
        stage.Progress("solving");
        var fast = Refinement.Solve(game, market, stage.Seed, Accuracy, cancellation: stage.Cancellation);
        var equilibrium = reference is null
            ? fast.Equilibrium
            : new Equilibrium(
                game,
                market,
                [
                    .. market.Pools.Select(pool =>
                        new ReferenceSolver(game, pool, reference, stage.Seed).Solve(
                            (step, distance) => stage.Progress(Invariant($"iteration {step}, distance {distance:0e0}")),
                            stage.Cancellation
                        )
                    ),
                ]
            );

        // The reference method's error is its distance from the fast solver, which is far more exact.
        var error =
            reference is null ? fast.MarkupError
            : fast.Equilibrium.Converged ? equilibrium.Pools.Zip(fast.Equilibrium.Pools, Refinement.Gap).Max()
            : double.NaN;
        stage.Progress("checking the equilibrium");
        var certificate = equilibrium.Converged
            ? Certificate.Of(equilibrium, error, SeededRandom.Derive(stage.Seed, 4), stage.Cancellation)
            : null;
        var converged = certificate is not null && (certificate.Certified || reference is not null);
        var outcomes = converged
            ? new OfferOutcomes(game, new(false, false)).Of(
                Outcomes.Of(equilibrium, OfferOutcomes.Plan(market, stage.Seed))
            )
            : null;
        PricingPoint[] pricing = [.. Pricing(equilibrium, reference is null ? fast.Solver : null)];
        return (
            new EquilibriumResult(
                converged,
                equilibrium.Residual,
                equilibrium.Iterations,
                pricing,
                outcomes,
                certificate,
                [.. Warnings(equilibrium, certificate, pricing)]
            ),
            equilibrium
        );
    }

    private static ReferenceSettings ReadReference(SettingsBlock solve, ReferenceSettings usual) =>
        new(
            solve.Integer("nodes", usual.Nodes, 5, 10_000),
            solve.Integer("draws", usual.Draws, 1, 1_000_000),
            solve.Number("damping", usual.Damping, NumberRange.PositiveShare),
            solve.Number("tolerance", usual.Tolerance, NumberRange.StrictlyBetween(1e-9, 1)),
            solve.Flag("isotonic", usual.Isotonic),
            solve.Integer("maxIterations", usual.MaxIterations, 1)
        );

    private static IEnumerable<double> Grid(CostDistribution distribution) =>
        Enumerable.Range(-5, 11).Select(step => distribution.AtScore(step / 2.0));

    private IEnumerable<string> Warnings(Equilibrium equilibrium, Certificate? certificate, PricingPoint[] pricing)
    {
        if (certificate is null)
        {
            yield return Invariant(
                $"No equilibrium was found: the solver stopped with residual {equilibrium.Residual:0.0e0}."
            );
            yield break;
        }

        if (CertificateText.Deviation(certificate.BestDeviation) is { } deviation)
        {
            yield return reference is null
                ? deviation
                : Invariant(
                    $"A deviation gains {certificate.LargestGain:0e0} of profit. Raise \"draws\" or \"nodes\" under \"solve\"."
                );
        }

        // The estimate is the error of the last resolution but one, so the result's own is a few times smaller.
        if (reference is null && certificate.MarkupError > Math.Min(3 * Accuracy, Certificate.LargestMarkupError))
        {
            yield return double.IsFinite(certificate.MarkupError)
                ? Invariant(
                    $"Markups may err by {certificate.MarkupError:0e0} of their size, more than the {Accuracy:0e0} asked for: finer grids would take too long."
                )
                : "The solution could not be confirmed on a second set of grids and draws.";
        }

        foreach (var warning in CertificateText.Cautions(certificate))
        {
            yield return warning;
        }

        if (pricing.Count(point => double.IsNaN(point.Price)) is > 0 and var missing)
        {
            yield return $"{missing} of the costs asked for lie beyond the solver's grid and have no price.";
        }
    }

    private IEnumerable<PricingPoint> Pricing(Equilibrium equilibrium, EquilibriumSolver? solver) =>
        from pool in Enumerable.Range(0, equilibrium.Pools.Count)
        from type in Enumerable.Range(0, equilibrium.Game.Firms.Count)
        let rule = equilibrium.Pools[pool].Rules[type]
        where rule is not null
        let firm = equilibrium.Game.Firms[type]
        from cost in costs ?? Grid(firm.Cost)
        let price = rule.Covers(cost) ? rule.Price(cost) : solver?.Price(equilibrium, pool, type, cost) ?? double.NaN
        select new PricingPoint(
            firm.Name,
            cost,
            price,
            price - cost,
            equilibrium.Pools.Count > 1
                ? EquilibriumResult.Label(equilibrium.Game, equilibrium.Market.Lineups[pool])
                : null
        );
}
