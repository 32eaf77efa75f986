using Counteroffer.Estimation.Bootstrap;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>Sets each scenario against the baseline. docs/counterfactuals.md defines the fields.</summary>
/// <param name="set">The model's scenarios.</param>
/// <param name="final">The figures that are reported.</param>
/// <param name="checks">Coarser evaluations on other draws, whose distance from those is the numerical error.</param>
/// <param name="intervals">Null where the parameters were not estimated.</param>
internal sealed class ScenarioComparison(
    ScenarioSet set,
    SolvedScenarios final,
    SolvedScenarios[] checks,
    ChangeIntervals? intervals
)
{
    // A difference of two sums is not known beyond their last digits, even on common draws. This share of the
    // baseline's level is added to the numerical error for that.
    private const double RoundingShare = 1e-11;

    public ScenarioResult Baseline() => Levels("baseline", final.Baseline);

    /// <summary>
    /// A scenario, by its place in the set. It has changes only if both it and the baseline were solved.
    /// </summary>
    public ScenarioResult Scenario(int scenario)
    {
        var info = set.Scenarios[scenario];
        var values = final.Scenario(scenario);
        var levels = Levels(info.Name, values) with { GridValue = info.GridValue, IsHeadline = info.IsHeadline };
        if (values.Outcomes is null || final.Baseline.Outcomes is null)
        {
            return levels;
        }

        var change = ByOutcome(key => info.Unidentified.Contains(key) ? double.NaN : final.Change(scenario, key));
        var error = ByOutcome(key => NumericalError(scenario, key, change[key]));
        var result = levels with
        {
            Change = change,
            NumericalError = error,
            WithinNumericalError = [.. change.Keys.Where(key => IsWithinError(change[key], error[key]))],
        };

        if (values.WithoutResponse is not null)
        {
            var direct = ByOutcome(key => DirectChange(values, key, change[key]));
            var response = ByOutcome(key => change[key] - direct[key]);
            result = result with { Direct = direct, Response = response };
        }

        if (intervals is not null)
        {
            result = result with { Interval = ByOutcome(key => IntervalAbout(scenario, key, change[key])) };
        }

        return result;
    }

    private static bool IsWithinError(double change, double error)
    {
        // If a check could not be solved, the error is unknown, and so is the sign of any change.
        if (double.IsNaN(error))
        {
            return change != 0 && double.IsFinite(change);
        }

        return Math.Abs(change) < error;
    }

    private Dictionary<string, T> ByOutcome<T>(Func<string, T> figure) =>
        set.Outcomes.ToDictionary(outcome => outcome.Key, outcome => figure(outcome.Key));

    private ScenarioResult Levels(string name, ScenarioValues values)
    {
        if (values.Outcomes is null)
        {
            return new ScenarioResult(name, values.Lambda, Converged: false, Outcomes: null);
        }

        var levels = set.Outcomes.ToDictionary(
            outcome => outcome.Key,
            outcome => outcome.HasLevel ? SolvedScenarios.Value(values.Outcomes, outcome.Key) : double.NaN
        );
        return new ScenarioResult(name, values.Lambda, Converged: true, levels);
    }

    private double DirectChange(ScenarioValues values, string key, double change)
    {
        // This is zero, or NaN if the whole change is unknown, which makes its direct part unknown too.
        var zeroIfKnown = 0 * change;
        var withoutResponse = SolvedScenarios.Value(values.WithoutResponse, key);
        var baseline = SolvedScenarios.Value(final.Baseline.Outcomes, key);
        return zeroIfKnown + withoutResponse - baseline;
    }

    private double NumericalError(int scenario, string key, double change)
    {
        // Math.Max keeps the NaN of a check that could not be solved, which Enumerable.Max would skip.
        var distances = checks.Select(check => Math.Abs(check.Change(scenario, key) - change));
        var largestDistance = distances.Aggregate(Math.Max);
        var rounding = change == 0 ? 0 : RoundingShare * Math.Abs(final.Baseline.Outcomes![key]);
        return largestDistance + rounding;
    }

    private Interval? IntervalAbout(int scenario, string key, double change)
    {
        if (!double.IsFinite(change) || intervals?.Offsets(scenario, key) is not { } offsets)
        {
            return null;
        }

        return new Interval(change + offsets.Lower, change + offsets.Upper);
    }
}
