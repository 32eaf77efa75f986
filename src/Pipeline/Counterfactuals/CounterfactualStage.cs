using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>Turns any model's scenarios into changes, with their two parts, intervals and numerical errors.</summary>
internal static class CounterfactualStage
{
    public static void Run(StudyRun run)
    {
        if (Obtain(run) is { } result)
        {
            run.Show(result);
        }
    }

    /// <summary>Null if the estimate that it would start from did not converge.</summary>
    public static CounterfactualResult? Obtain(StudyRun run) =>
        run.Once("counterfactual", () => Obtain(run, run.Settings.Bootstrap.Job.Level));

    private static CounterfactualResult? Obtain(StudyRun run, double level)
    {
        var fit = run.Context.HasData ? run.ConvergedEstimate("counterfactual") : null;
        if (fit is null && run.Context.HasData)
        {
            return null;
        }

        var replicates = fit is null ? null : BootstrapStage.SavedDraws(run);
        var draws = replicates is null ? null : Fingerprint.Of(run.Inputs("bootstrap"), replicates.Count);
        var inputs = Fingerprint.Of(
            fit is null ? null : run.EstimateInputs(),
            draws,
            level,
            run.Inputs("model", "solve", "counterfactual")
        );
        var stage = run.StageOf("counterfactual", "counterfactual.json", inputs);
        return stage.Obtain(() => Compute(stage, run.Study, fit, replicates, level));
    }

    private static CounterfactualResult Compute(
        Stage stage,
        Study study,
        EstimateResult? fit,
        IReadOnlyList<double[]>? replicates,
        double level
    )
    {
        stage.Progress("solving the scenarios");
        var set = study.Scenarios(stage, fit?.Values());
        var final = set.Evaluate(null, Precision.Final);
        var checks = Workers.Map(2, stage.Run.Threads, i => set.Evaluate(null, Precision.FirstCheck + i));
        var intervals =
            fit is null || final[0].Outcomes is null ? null
            : replicates is { Count: >= 2 }
                ? ChangeIntervals.FromReplicates(stage, set, fit.Values(), replicates, level)
            : ChangeIntervals.FromCovariance(stage, set, study.Parameters(stage), fit, level);
        var baseline = new ScenarioResult(
            "baseline",
            final[0].Lambda,
            final[0].Outcomes is not null,
            Levels(set, final[0])
        );
        ScenarioResult[] scenarios = [.. set.Scenarios.Select((_, s) => Compare(set, s, final, checks, intervals))];
        var responses = set.Responses();
        string?[] warnings =
        [
            fit?.J?.PValue < EstimateResult.RejectionLevel
                ? "The data reject the model, so these counterfactuals describe the model and not the market. Their intervals do not allow for that."
                : null,
            fit?.Misfit is null
                ? null
                : "The model misses its targets, so these counterfactuals describe the model and not the market. Their intervals do not allow for that.",
            .. final.Select(
                (values, i) =>
                    values.Warning is null
                        ? null
                        : $"{(i == 0 ? "Baseline" : $"Scenario \"{set.Scenarios[i - 1].Name}\"")}: {values.Warning}"
            ),
            .. intervals?.Warnings ?? [],
            .. responses?.Select(response =>
                response.Failure is null ? null : $"Shock \"{response.Name}\": {response.Failure}"
            ) ?? [],
        ];
        return new CounterfactualResult(
            final.All(values => values.Outcomes is not null)
                && responses?.All(response => response.Failure is null) != false,
            fit?.J?.PValue < EstimateResult.RejectionLevel,
            intervals?.Method,
            level,
            baseline,
            scenarios,
            set.Outcomes,
            [.. set.Notes],
            [.. warnings.OfType<string>()]
        )
        {
            Responses = responses,
            Grid = set.Grid is var (name, value) ? new GridAxis(name, value) : null,
        };
    }

    private static ScenarioResult Compare(
        ScenarioSet set,
        int s,
        IReadOnlyList<ScenarioValues> final,
        IReadOnlyList<ScenarioValues>[] checks,
        ChangeIntervals? intervals
    )
    {
        var (info, values) = (set.Scenarios[s], final[s + 1]);
        var result = new ScenarioResult(info.Name, values.Lambda, values.Outcomes is not null, Levels(set, values))
        {
            GridValue = info.GridValue,
            IsHeadline = info.IsHeadline,
        };
        if (values.Outcomes is null || final[0].Outcomes is null)
        {
            return result;
        }

        var change = set.Outcomes.ToDictionary(
            outcome => outcome.Key,
            outcome =>
                info.Unidentified.Contains(outcome.Key) ? double.NaN : ChangeIntervals.Change(final, s, outcome.Key)
        );
        Dictionary<string, T> Each<T>(Func<string, double, T> of) =>
            change.ToDictionary(pair => pair.Key, pair => of(pair.Key, pair.Value));
        var direct = Each(
            (key, total) =>
                (0 * total)
                + ChangeIntervals.Value(values.WithoutResponse, key)
                - ChangeIntervals.Value(final[0].Outcomes, key)
        );

        // A difference of two sums is not known beyond their last digits, even on common draws.
        var error = Each(
            (key, total) =>
                checks.Select(check => Math.Abs(ChangeIntervals.Change(check, s, key) - total)).Aggregate(Math.Max)
                + (total == 0 ? 0 : 1e-11 * Math.Abs(final[0].Outcomes![key]))
        );
        return result with
        {
            Change = change,
            Direct = values.WithoutResponse is null ? null : direct,
            Response = values.WithoutResponse is null ? null : Each((key, total) => total - direct[key]),
            Interval = intervals is null
                ? null
                : Each(
                    (key, total) =>
                        double.IsFinite(total) && intervals.Offsets(s, key) is { } offsets
                            ? new Interval(total + offsets.Lower, total + offsets.Upper)
                            : null
                ),
            NumericalError = error,
            WithinNumericalError =
            [
                .. change
                    .Where(pair =>
                        Math.Abs(pair.Value) < error[pair.Key]
                        || (pair.Value != 0 && double.IsFinite(pair.Value) && double.IsNaN(error[pair.Key]))
                    )
                    .Select(pair => pair.Key),
            ],
        };
    }

    private static Dictionary<string, double>? Levels(ScenarioSet set, ScenarioValues values) =>
        values.Outcomes is null
            ? null
            : set.Outcomes.ToDictionary(
                outcome => outcome.Key,
                outcome => outcome.HasLevel ? ChangeIntervals.Value(values.Outcomes, outcome.Key) : double.NaN
            );
}
