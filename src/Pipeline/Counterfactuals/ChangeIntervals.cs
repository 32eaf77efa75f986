using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>
/// How far each change could be off because the parameters are estimated. Quick evaluations are
/// measured from a quick one at the estimate, so that their own numerical error cancels.
/// </summary>
/// <param name="Method">"bootstrap" or "delta".</param>
/// <param name="Offsets">For a scenario's index and an outcome, the interval about a change of zero; null where none can be given.</param>
internal sealed record ChangeIntervals(
    string Method,
    Func<int, string, Interval?> Offsets,
    IReadOnlyList<string> Warnings
)
{
    private const int MostReplicates = 1000;

    public static ChangeIntervals FromReplicates(
        Stage stage,
        ScenarioSet set,
        double[] estimate,
        IReadOnlyList<double[]> replicates,
        double level
    )
    {
        var solved = Evaluate(stage, set, [estimate, .. replicates.Take(MostReplicates)]);
        var failed = solved
            .Skip(1)
            .Count(values => values.Where((one, s) => one.Outcomes is null && solved[0][s].Outcomes is not null).Any());
        return new ChangeIntervals(
            "bootstrap",
            Offsets,
            failed == 0
                ? []
                :
                [
                    $"At {failed} of {solved.Length - 1} bootstrap replicates a scenario could not be solved. Its intervals leave them out, or are not given if that is over a tenth.",
                ]
        );

        Interval? Offsets(int scenario, string key)
        {
            var centre = Change(solved[0], scenario, key);
            double[] moves =
            [
                .. solved.Skip(1).Select(values => Change(values, scenario, key) - centre).Where(double.IsFinite),
            ];
            return moves.Length >= Math.Max(2, 0.9 * (solved.Length - 1)) ? Interval.Percentile(moves, level) : null;
        }
    }

    public static ChangeIntervals FromCovariance(
        Stage stage,
        ScenarioSet set,
        IReadOnlyList<Estimation.Parameter> bounds,
        EstimateResult estimate,
        double level
    )
    {
        var delta = new DeltaMethod(estimate.Parameters, bounds, (i, k) => estimate.Covariance![i][k]);
        var (solved, z) = (Evaluate(stage, set, delta.Points), Normal.InvCDF(0, 1, (1 + level) / 2));
        Interval? Offsets(int scenario, string key) =>
            delta.StandardError(point => Change(solved[point], scenario, key)) is var se && double.IsFinite(se)
                ? new Interval(-z * se, z * se)
                : null;
        return new ChangeIntervals("delta", Offsets, []);
    }

    /// <summary>A scenario's outcome less the baseline's, or NaN.</summary>
    public static double Change(IReadOnlyList<ScenarioValues> values, int scenario, string key) =>
        Value(values[scenario + 1].Outcomes, key) - Value(values[0].Outcomes, key);

    public static double Value(IReadOnlyDictionary<string, double>? outcomes, string key) =>
        outcomes?.GetValueOrDefault(key, double.NaN) ?? double.NaN;

    private static IReadOnlyList<ScenarioValues>[] Evaluate(Stage stage, ScenarioSet set, double[][] points)
    {
        var done = 0;
        return Workers.Map(points.Length, stage.Run.Threads, i =>
        {
            stage.Progress("intervals", Interlocked.Increment(ref done), points.Length);
            return set.Evaluate(points[i], Precision.Quick);
        });
    }
}
