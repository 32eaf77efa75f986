using Counteroffer.Data;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>solve</c> block and stage of the offer game.</summary>
internal sealed class OfferSolving
{
    // Unless the user gives costs, prices are listed from 2.5 normal scores below the median cost to 2.5 above it.
    private const int StepsEachWay = 5;
    private const double StepsPerScore = 2;

    // The error that is measured is that of the last resolution but one, so the result's own is a few times smaller.
    private const double ErrorOverstatement = 3;

    private readonly Protocol protocol;
    private readonly double[]? costs;

    // Null unless the user asks for the slow reference method.
    private readonly ReferenceSettings? reference;

    public OfferSolving(SettingsBlock solve, Protocol protocol)
    {
        this.protocol = protocol;
        costs = solve.OptionalNumbers("costs");
        var usesReference = solve.Choice("method", "fast", ("fast", false), ("reference", true));
        reference = usesReference ? ReadReference(solve, protocol) : null;
        Accuracy = solve.Number("accuracy", Solution.DefaultAccuracy, NumberRange.StrictlyBetween(0, 1));
    }

    public double Accuracy { get; }

    /// <summary>
    /// Solves a game in three steps:
    /// <list type="number">
    /// <item>Find the equilibrium by the fast method, and then by the reference method if that is asked for.</item>
    /// <item>Certify it on fresh draws.</item>
    /// <item>List its prices and, if it stands, its outcomes.</item>
    /// </list>
    /// </summary>
    public (EquilibriumResult Result, Equilibrium Equilibrium) Solve(Stage stage, OfferGame game, Market market)
    {
        var solution = FindEquilibrium(stage, game, market);
        var equilibrium = solution.Equilibrium;

        stage.Progress("checking the equilibrium");
        Certificate? certificate = null;
        if (equilibrium.Converged)
        {
            var seed = SeededRandom.Derive(stage.Seed, Streams.Certificate);
            certificate = Certificate.Of(equilibrium, solution.MarkupError, seed, stage.Cancellation);
        }

        // The reference method is as exact as the user's settings make it, so it need not pass the certificate.
        var stands = certificate is not null && (certificate.Certified || reference is not null);
        var outcomes = stands ? OutcomesOf(equilibrium, game, market, stage.Seed) : null;
        PricingPoint[] pricing = [.. Pricing(solution)];
        var result = new EquilibriumResult(
            Converged: stands,
            equilibrium.Residual,
            equilibrium.Iterations,
            pricing,
            outcomes,
            certificate,
            [.. Warnings(equilibrium, certificate, pricing)]
        );
        return (result, equilibrium);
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
            solve.Integer("nodes", usual.Nodes, min: 5, max: 10_000),
            solve.Integer("draws", usual.Draws, min: 1, max: 1_000_000),
            solve.Number("damping", usual.Damping, NumberRange.PositiveShare),
            solve.Number("tolerance", usual.Tolerance, NumberRange.StrictlyBetween(1e-9, 1)),
            solve.Flag("isotonic", usual.Isotonic),
            solve.Integer("maxIterations", usual.MaxIterations, min: 1)
        );
    }

    // A solution is given in the model's own prices, however the user's data record offers.
    private static Dictionary<string, double> OutcomesOf(
        Equilibrium equilibrium,
        OfferGame game,
        Market market,
        ulong seed
    )
    {
        var named = new OfferOutcomes(game, new PriceScale(HigherIsBetter: false, InLogs: false));
        return named.Of(equilibrium.Outcomes(OfferOutcomes.Plan(market, seed)), game);
    }

    private static IEnumerable<double> UsualCosts(CostDistribution distribution)
    {
        var steps = Enumerable.Range(-StepsEachWay, (2 * StepsEachWay) + 1);
        return steps.Select(step => distribution.AtScore(step / StepsPerScore));
    }

    private Solution FindEquilibrium(Stage stage, OfferGame game, Market market)
    {
        stage.Progress("solving");
        var fast = protocol.Solve(game, market, stage.Seed, Accuracy, stage.Cancellation);
        if (reference is null || protocol is not IReferenceMethod slow)
        {
            return fast;
        }

        void Report(int step, double distance) =>
            stage.Progress(Invariant($"iteration {step}, distance {distance:0e0}"));

        return slow.Solve(fast.Equilibrium, reference, stage.Seed, Report, stage.Cancellation);
    }

    private IEnumerable<string> Warnings(Equilibrium equilibrium, Certificate? certificate, PricingPoint[] pricing)
    {
        if (certificate is null)
        {
            yield return "No equilibrium was found: "
                + Invariant($"the solver stopped with residual {equilibrium.Residual:0.0e0}.");
            yield break;
        }

        if (CertificateText.Objection(certificate.BestDeviation) is { } objection)
        {
            var withRemedy =
                Invariant($"A deviation gains {certificate.LargestGain:0e0} of profit. ")
                + "Raise \"draws\" or \"nodes\" under \"solve\".";
            yield return reference is null ? objection : withRemedy;
        }

        var toleratedError = Math.Min(ErrorOverstatement * Accuracy, Certificate.LargestMarkupError);
        if (reference is null && certificate.MarkupError > toleratedError)
        {
            yield return Inaccuracy(certificate.MarkupError);
        }

        foreach (var warning in CertificateText.Cautions(certificate))
        {
            yield return warning;
        }

        var missing = pricing.Count(point => double.IsNaN(point.Price));
        if (missing > 0)
        {
            yield return $"{missing} of the costs asked for lie beyond the solver's grid and have no price.";
        }
    }

    private string Inaccuracy(double markupError)
    {
        if (!double.IsFinite(markupError))
        {
            return "The solution could not be confirmed on a second set of grids and draws.";
        }

        var (reached, asked) = Contrast.Of(markupError, Accuracy, digits: 1);
        return $"Markups may err by {reached} of their size, "
            + $"more than the {asked} asked for: finer grids would take too long.";
    }

    private IEnumerable<PricingPoint> Pricing(Solution solution)
    {
        var game = solution.Equilibrium.Game;
        var pools = solution.Equilibrium.Market.Pools;
        for (var pool = 0; pool < pools.Count; pool++)
        {
            var lineup = pools.Count > 1 ? EquilibriumResult.Label(game, pools[pool][0]) : null;
            foreach (var (type, firm) in game.Firms.Index())
            {
                var isInPool = solution.Equilibrium.Pricing(pool, type) is not null;
                if (!isInPool)
                {
                    continue;
                }

                foreach (var cost in costs ?? UsualCosts(firm.Cost))
                {
                    var quote = solution.Quote(pool, type, cost);
                    var markup = quote.Price - cost;
                    yield return new PricingPoint(firm.Name, cost, quote.Price, markup, lineup) { Reply = quote.Reply };
                }
            }
        }
    }
}
