using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>Turns any model's scenarios into changes, with their two parts, intervals and numerical errors.</summary>
internal static class CounterfactualStage
{
    private const string Name = "counterfactual";

    private static readonly Precision[] Checks = [Precision.FirstCheck, Precision.SecondCheck];

    public static void Run(StudyRun run)
    {
        if (Obtain(run) is { } result)
        {
            run.Show(result);
        }
    }

    /// <summary>Null if the estimate that it would start from did not converge.</summary>
    public static CounterfactualResult? Obtain(StudyRun run) => run.Once(Name, () => ReuseOrCompute(run));

    private static CounterfactualResult? ReuseOrCompute(StudyRun run)
    {
        // Without data, the scenarios start from the pipeline's model, and have no intervals.
        EstimateResult? estimate = null;
        IReadOnlyList<double[]>? replicates = null;
        if (run.Context.HasData)
        {
            estimate = run.ConvergedEstimate(Name);
            if (estimate is null)
            {
                return null;
            }

            replicates = BootstrapStage.SavedDraws(run);
        }

        var level = run.Settings.Bootstrap.Job.Level;
        var bootstrapInputs = replicates is null ? null : Fingerprint.Of(run.Inputs("bootstrap"), replicates.Count);
        var estimateInputs = estimate is null ? null : run.EstimateInputs();
        var inputs = Fingerprint.Of(estimateInputs, bootstrapInputs, level, run.Inputs("model", "solve", Name));
        var stage = run.StageOf(Name, "counterfactual.json", inputs);
        return stage.Obtain(() => Compute(stage, run.Study, estimate, replicates, level));
    }

    /// <summary>
    /// The steps are:
    /// <list type="number">
    /// <item>Solve the baseline and every scenario.</item>
    /// <item>Solve them twice more, coarsely and on other draws, to measure the numerical error.</item>
    /// <item>Solve them at other parameters, for intervals (<see cref="ChangeIntervals"/>).</item>
    /// <item>Set each scenario against the baseline (<see cref="ScenarioComparison"/>).</item>
    /// <item>Follow the shocks, in a model with dynamics.</item>
    /// </list>
    /// </summary>
    private static CounterfactualResult Compute(
        Stage stage,
        Study study,
        EstimateResult? estimate,
        IReadOnlyList<double[]>? replicates,
        double level
    )
    {
        stage.Progress("solving the scenarios");
        var set = study.Scenarios(stage, estimate?.Values());
        var final = SolvedScenarios.Of(set, parameters: null, Precision.Final);
        var checks = Workers.Map(Checks.Length, stage.Run.Threads, i =>
            SolvedScenarios.Of(set, parameters: null, Checks[i])
        );

        ChangeIntervals? intervals = null;
        if (estimate is not null && final.Baseline.Outcomes is not null)
        {
            intervals = replicates is { Count: >= ChangeIntervals.FewestReplicates }
                ? ChangeIntervals.FromReplicates(stage, set, estimate, replicates, level)
                : ChangeIntervals.FromCovariance(stage, set, study.Parameters(stage), estimate, level);
        }

        var comparison = new ScenarioComparison(set, final, checks, intervals);
        var baseline = comparison.Baseline();
        ScenarioResult[] scenarios = [.. Enumerable.Range(0, set.Scenarios.Count).Select(comparison.Scenario)];

        var responses = set.Responses();
        var failedShocks = responses?.Where(response => response.Failure is not null).ToArray() ?? [];
        string[] warnings =
        [
            .. FitWarnings(estimate),
            .. SolutionWarnings(set, final),
            .. intervals?.Warnings ?? [],
            .. scenarios.Where(LacksIntervals).Select(NoIntervalsWarning),
            .. failedShocks.Select(shock => $"Shock \"{shock.Name}\": {shock.Failure}"),
        ];
        return new CounterfactualResult(
            Converged: final.Solutions.All(values => values.Outcomes is not null) && failedShocks.Length == 0,
            ModelRejected: IsRejected(estimate),
            Intervals: intervals?.Method,
            Level: level,
            Baseline: baseline,
            Scenarios: scenarios,
            Labels: set.Outcomes,
            Notes: [.. set.Notes],
            Warnings: warnings
        )
        {
            Responses = responses,
            Paths = set.Paths(),
            Grid = set.Grid is { } grid ? new GridAxis(grid.Name, grid.Baseline) : null,
        };
    }

    private static bool LacksIntervals(ScenarioResult scenario) =>
        scenario.Interval?.Values.All(interval => interval is null) == true;

    private static string NoIntervalsWarning(ScenarioResult scenario) =>
        $"Scenario \"{scenario.Name}\" has no intervals, because too few equilibria were found near the estimate.";

    private static bool IsRejected(EstimateResult? estimate) => estimate?.J?.PValue < EstimateResult.RejectionLevel;

    private static IEnumerable<string> FitWarnings(EstimateResult? estimate)
    {
        const string Consequence =
            "so these counterfactuals describe the model and not the market. Their intervals do not allow for that.";
        if (IsRejected(estimate))
        {
            yield return $"The data reject the model, {Consequence}";
        }

        if (estimate?.Misfit is not null)
        {
            yield return $"The model misses its targets, {Consequence}";
        }
    }

    private static IEnumerable<string> SolutionWarnings(ScenarioSet set, SolvedScenarios final)
    {
        if (final.Baseline.Warning is not null)
        {
            yield return $"Baseline: {final.Baseline.Warning}";
        }

        foreach (var (scenario, info) in set.Scenarios.Index())
        {
            if (final.Scenario(scenario).Warning is { } warning)
            {
                yield return $"Scenario \"{info.Name}\": {warning}";
            }
        }
    }
}
