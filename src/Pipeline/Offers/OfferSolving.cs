using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>solve</c> block and stage of the offer game.</summary>
internal sealed class OfferSolving(SettingsBlock solve, Protocol protocol)
{
    private readonly double[]? costs = solve.OptionalNumbers("costs");
    private readonly ReferenceSettings? reference = solve.Choice("method", "fast", ("fast", false), ("reference", true))
        ? ReadReference(solve, protocol)
        : null;

    public double Accuracy { get; } =
        solve.Number("accuracy", Solution.DefaultAccuracy, NumberRange.StrictlyBetween(0, 1));

    public (EquilibriumResult Result, Equilibrium Equilibrium) Solve(Stage stage, OfferGame game, Market market)
    {
        stage.Progress("solving");
        var solution = protocol.Solve(game, market, stage.Seed, Accuracy, stage.Cancellation);
        if (reference is not null && protocol is IReferenceMethod slow)
        {
            void Report(int step, double distance) =>
                stage.Progress(Invariant($"iteration {step}, distance {distance:0e0}"));
            solution = slow.Solve(solution.Equilibrium, reference, stage.Seed, Report, stage.Cancellation);
        }

        var equilibrium = solution.Equilibrium;
        stage.Progress("checking the equilibrium");
        var certificate = equilibrium.Converged
            ? Certificate.Of(
                equilibrium,
                solution.MarkupError,
                SeededRandom.Derive(stage.Seed, Streams.Certificate),
                stage.Cancellation
            )
            : null;
        var converged = certificate is not null && (certificate.Certified || reference is not null);
        var outcomes = converged
            ? new OfferOutcomes(game, new(false, false)).Of(
                equilibrium.Outcomes(OfferOutcomes.Plan(market, stage.Seed))
            )
            : null;
        PricingPoint[] pricing = [.. Pricing(solution)];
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

    private static ReferenceSettings ReadReference(SettingsBlock solve, Protocol protocol)
    {
        if (protocol is not IReferenceMethod)
        {
            throw solve.Error(
                "method",
                $"cannot be \"reference\": the {protocol.Name} protocol has no such method. Remove it."
            );
        }

        var usual = new ReferenceSettings();
        return new(
            solve.Integer("nodes", usual.Nodes, 5, 10_000),
            solve.Integer("draws", usual.Draws, 1, 1_000_000),
            solve.Number("damping", usual.Damping, NumberRange.PositiveShare),
            solve.Number("tolerance", usual.Tolerance, NumberRange.StrictlyBetween(1e-9, 1)),
            solve.Flag("isotonic", usual.Isotonic),
            solve.Integer("maxIterations", usual.MaxIterations, 1)
        );
    }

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

        if (CertificateText.Objection(certificate.BestDeviation) is { } deviation)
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

    private IEnumerable<PricingPoint> Pricing(Solution solution)
    {
        var game = solution.Equilibrium.Game;
        var pools = solution.Equilibrium.Market.Pools;
        return from pool in Enumerable.Range(0, pools.Count)
            let lineup = pools.Count > 1 ? EquilibriumResult.Label(game, pools[pool][0]) : null
            from type in Enumerable.Range(0, game.Firms.Count)
            where solution.Equilibrium.Pricing(pool, type) is not null
            from cost in costs ?? Grid(game.Firms[type].Cost)
            let quote = solution.Quote(pool, type, cost)
            select new PricingPoint(game.Firms[type].Name, cost, quote.Price, quote.Price - cost, lineup)
            {
                Reply = quote.Reply,
            };
    }
}
