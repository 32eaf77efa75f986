using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>
/// How far each change could be off because the parameters are estimated. Quick evaluations are
/// measured from a quick one at the estimate, so that their own numerical error cancels.
/// </summary>
/// <param name="Method">"bootstrap" or "delta".</param>
/// <param name="Offsets">
/// For a scenario's index and an outcome, the interval about a change of zero; null where none can be given.
/// </param>
internal sealed record ChangeIntervals(
    string Method,
    Func<int, string, Interval?> Offsets,
    IReadOnlyList<string> Warnings
)
{
    // Each replicate solves every scenario again, and more than this would hardly move a percentile.
    private const int MostReplicates = 1000;

    // Replicates do not fail at random, so an interval is given only if this share of them could be solved.
    private const double LeastShareSolved = 0.9;

    /// <summary>An interval needs two ends.</summary>
    public const int FewestReplicates = 2;

    /// <summary>Percentiles of how far each change moves from the estimate to a bootstrap replicate.</summary>
    public static ChangeIntervals FromReplicates(
        Stage stage,
        ScenarioSet set,
        EstimateResult estimate,
        IReadOnlyList<double[]> replicates,
        double level
    )
    {
        var stretch = Critical.IntervalShortfall(level, estimate.DegreesOfFreedom);
        var evaluations = EvaluateQuickly(stage, set, [estimate.Values(), .. replicates.Take(MostReplicates)]);
        var atEstimate = evaluations[0];
        var atReplicates = evaluations[1..];

        Interval? Offsets(int scenario, string key)
        {
            var centre = atEstimate.Change(scenario, key);
            var moves = atReplicates.Select(replicate => replicate.Change(scenario, key) - centre);
            double[] known = [.. moves.Where(double.IsFinite)];
            var needed = Math.Max(FewestReplicates, LeastShareSolved * atReplicates.Length);
            return known.Length >= needed ? Interval.Percentile(known, level).Stretched(0, stretch) : null;
        }

        List<string> warnings = [];
        var failed = atReplicates.Count(replicate => replicate.FailsWhereSolvedIn(atEstimate));
        if (failed > 0)
        {
            warnings.Add(
                $"At {failed} of {atReplicates.Length} bootstrap replicates a scenario could not be solved. "
                    + "Its intervals leave them out, or are not given if that is over a tenth."
            );
        }

        return new ChangeIntervals("bootstrap", Offsets, warnings);
    }

    /// <summary>Intervals by the delta method, from the robust covariance where there is one.</summary>
    public static ChangeIntervals FromCovariance(
        Stage stage,
        ScenarioSet set,
        IReadOnlyList<Estimation.Parameter> bounds,
        EstimateResult estimate,
        double level
    )
    {
        var covariance = estimate.RobustCovariance ?? estimate.Covariance!;
        var delta = new DeltaMethod(estimate.Parameters, bounds, (i, k) => covariance[i][k]);
        var nearby = EvaluateQuickly(stage, set, delta.Points);
        var critical = Critical.Of(level, estimate.DegreesOfFreedom);

        Interval? Offsets(int scenario, string key)
        {
            var se = delta.StandardError(point => nearby[point].Change(scenario, key));
            return double.IsFinite(se) ? new Interval(-critical * se, critical * se) : null;
        }

        return new ChangeIntervals("delta", Offsets, Warnings: []);
    }

    private static SolvedScenarios[] EvaluateQuickly(Stage stage, ScenarioSet set, double[][] points)
    {
        var begun = 0;
        return Workers.Map(points.Length, stage.Run.Threads, point =>
        {
            var begunSoFar = Interlocked.Increment(ref begun);
            stage.Progress("intervals", begunSoFar, points.Length);
            return SolvedScenarios.Of(set, points[point], Precision.Quick);
        });
    }
}
