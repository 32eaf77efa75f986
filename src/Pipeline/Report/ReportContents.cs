using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>
/// Computes or reuses what a report needs, and puts it in order. It knows a model only as a <see cref="Study"/>.
/// </summary>
internal static class ReportContents
{
    // The opening names no more estimates than one sentence can hold.
    private const int MostEstimates = 6;

    public static ReportPage Of(StudyRun run)
    {
        var stage = run.StageOf("report", "report.html", "");
        var (failures, opening, sections) = run.Context.HasData ? FromData(run, stage) : FromModel(run, stage);

        var monteCarlo = run.Shown.OfType<MonteCarloResult>().FirstOrDefault();
        sections.Add(Section.Of("montecarlo", "Monte Carlo study", monteCarlo));

        // The last section is never empty, so it carries the warnings of stages that have no section of their own.
        var warnings = run.Shown.SelectMany(result => result.Warnings);
        var unfinished = run.Unfinished?.Split('\n') ?? [];
        sections.Add(Reproduction.Of(run) with { Warnings = [.. warnings, .. unfinished] });

        if (failures.Count == 0 && !run.Converged)
        {
            failures.Add("Part of this run did not converge or did not finish. The warnings say which.");
        }

        var title = $"Counteroffer report: {Path.GetFileName(run.Request.Path)}";
        return new ReportPage(title, failures, opening, [.. sections.Where(section => !section.IsEmpty)]);
    }

    private static Draft FromData(StudyRun run, Stage stage)
    {
        var data = Section.Of("data", "Data", run.Describe());
        var fit = run.Estimate();
        var hasMoments = fit.Moments.Count > 0;
        var (estimates, moments) = EstimateSections(fit);
        List<string> opening = [.. data.Sentences.Take(1)];
        if (!fit.Converged)
        {
            const string Failure =
                "The estimate did not converge, so there are no estimates, intervals or counterfactuals. "
                + "The report shows the data and where the search stopped.";
            List<Section> available = hasMoments ? [data, estimates, moments] : [data, estimates];
            return new Draft([Failure, fit.Status], opening, available);
        }

        var bootstrap = BootstrapStage.SavedResult(run);
        var identification = IdentifyStage.ForReport(run);
        var counterfactual = Counterfactual(run);
        stage.Progress("drawing charts");
        List<Section> sections =
        [
            data,
            estimates,
            new Section("fit", "Data against model") { Charts = [.. run.Study.FitCharts(stage, fit.Values())] },
            moments,
            new Section("model", "How the model behaves") { Charts = [.. run.Study.ModelCharts(stage, fit.Values())] },
            BootstrapSection(run, bootstrap),
            Section.Of("identification", "Identification", identification),
            Section.Of("counterfactuals", "Counterfactuals", counterfactual),
        ];
        if (!hasMoments)
        {
            sections.RemoveAll(section => section.Id is "moments" or "identification");
        }

        if (EstimatesInWords(fit) is { } sentence)
        {
            opening.Add(sentence);
        }

        opening.Add(Verdict(fit));
        opening.AddRange(Headlines(counterfactual));
        return new Draft([], opening, sections);
    }

    private static Draft FromModel(StudyRun run, Stage stage)
    {
        const string Given = "There are no data: the parameters are the pipeline's, not estimates.";
        var solution = run.Solve();
        var model = Section.Of("model", "How the model behaves", solution);
        if (!solution.Converged)
        {
            const string Failure =
                "The model could not be solved. "
                + "The report shows where the solver stopped, which is not an equilibrium.";
            return new Draft([Failure], [Given], [model]);
        }

        var counterfactual = Counterfactual(run);
        stage.Progress("drawing charts");
        model = model with { Charts = [.. model.Charts, .. run.Study.FurtherCharts(stage)] };
        List<string> opening = [Given, .. model.Sentences.Take(1), .. Headlines(counterfactual)];
        return new Draft([], opening, [model, Section.Of("counterfactuals", "Counterfactuals", counterfactual)]);
    }

    // The table of moments goes with their chart, and the estimate's other tables stay with the estimates.
    private static (Section Estimates, Section Moments) EstimateSections(EstimateResult fit)
    {
        var whole = Section.Of("estimates", fit.Converged ? "Estimates" : "Where the search stopped", fit);
        var moments = new Section("moments", "Moment fit")
        {
            Charts = [.. EstimateCharts.Moments(fit)],
            Tables = [.. whole.Tables.Where(table => table.FileName == EstimateResult.MomentsFile)],
        };
        var estimates = whole with { Tables = [.. whole.Tables.Except(moments.Tables)] };
        return (estimates, moments);
    }

    private static Section BootstrapSection(StudyRun run, BootstrapResult? bootstrap)
    {
        var section = Section.Of("bootstrap", "Bootstrap", bootstrap);
        if (bootstrap is null)
        {
            const string None =
                "There is no finished bootstrap for these settings. "
                + "A \"bootstrap\" block in the pipeline asks for one.";
            return section with { Sentences = [None] };
        }

        var draws = BootstrapStage.SavedDraws(run) ?? [];
        return section with { Charts = [.. EstimateCharts.Histograms(bootstrap, draws)] };
    }

    // Without a "counterfactual" block, the report command takes the default scenarios and a whole run takes none.
    private static CounterfactualResult? Counterfactual(StudyRun run)
    {
        var isWanted = run.Request.Command == "report" || run.Settings.File.Root.Has("counterfactual");
        var result = isWanted ? CounterfactualStage.Obtain(run) : null;
        if (result is not null)
        {
            run.Show(result);
        }

        return result;
    }

    private static List<string> Headlines(CounterfactualResult? result)
    {
        if (result is null)
        {
            return [];
        }

        var sentences = result.Headlines().ToList();
        if (sentences.Count > 0 && result.Intervals is not null)
        {
            sentences[0] += Invariant($" Ranges are {100 * result.Level:0.#}% intervals.");
        }

        return sentences;
    }

    /// <summary>One sentence on how well the model fits.</summary>
    private static string Verdict(EstimateResult fit)
    {
        var hasUntestedMoments = fit.J is null && fit.Moments.Count > 0;
        if (hasUntestedMoments)
        {
            return fit.Misfit ?? "There is no test of the model's fit.";
        }

        return fit.Summary().First();
    }

    /// <summary>Null if every parameter is fixed.</summary>
    private static string? EstimatesInWords(EstimateResult fit)
    {
        var free = fit.Parameters.Where(parameter => !parameter.IsFixed).ToArray();
        if (free.Length == 0)
        {
            return null;
        }

        var named = string.Join(", ", free.Take(MostEstimates).Select(WithStandardError));
        var more = free.Length > MostEstimates ? $" and {free.Length - MostEstimates} more below" : "";
        return $"The estimates, with standard errors, are {named}{more}.";
    }

    private static string WithStandardError(ParameterEstimate parameter)
    {
        var estimate = Cell.Number(parameter.Estimate, parameter.Se).Shown;
        var error = parameter.AtBound ? "at its bound" : Cell.StandardError(parameter.Se).Shown;
        return $"{parameter.Name} = {estimate} ({error})";
    }

    /// <summary>The parts of a <see cref="ReportPage"/>, before those that end every report are added.</summary>
    private sealed record Draft(List<string> Failures, List<string> Opening, List<Section> Sections);
}
