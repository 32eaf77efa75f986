using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>Computes or reuses what a report needs, and puts it in order. It knows a model only as a <see cref="Study"/>.</summary>
internal static class ReportContents
{
    private const int MostEstimates = 6;

    public static ReportPage Of(StudyRun run)
    {
        var stage = run.StageOf("report", "report.html", "");
        var (failures, opening, sections) = run.Context.HasData ? FromData(run, stage) : FromModel(run, stage);
        sections.Add(
            Section.Of("montecarlo", "Monte Carlo study", run.Shown.OfType<MonteCarloResult>().FirstOrDefault())
        );
        sections.Add(Reproduction.Of(run));
        if (failures.Count == 0 && !run.Converged)
        {
            failures.Add("Part of this run did not converge or did not finish. The warnings say which.");
        }

        var others = run.Shown.SelectMany(result => result.Warnings).Concat(run.Unfinished?.Split('\n') ?? []);
        sections[^1] = sections[^1] with { Warnings = [.. others] };
        return new ReportPage(
            $"Counteroffer report: {Path.GetFileName(run.Request.Path)}",
            failures,
            opening,
            [.. sections.Where(section => !section.IsEmpty)]
        );
    }

    private static (List<string> Failures, List<string> Opening, List<Section> Sections) FromData(
        StudyRun run,
        Stage stage
    )
    {
        var data = Section.Of("data", "Data", run.Describe());
        var fit = run.Estimate();
        var tables = fit.Tables().ToLookup(table => table.FileName == EstimateResult.MomentsFile);
        var estimates = Section.Of("estimates", fit.Converged ? "Estimates" : "Where the search stopped", fit) with
        {
            Tables = [.. tables[false]],
        };
        var moments = new Section("moments", "Moment fit")
        {
            Charts = [.. EstimateCharts.Moments(fit)],
            Tables = [.. tables[true]],
        };
        if (!fit.Converged)
        {
            string[] failure =
            [
                "The estimate did not converge, so there are no estimates, intervals or counterfactuals. The report shows the data and where the search stopped.",
                fit.Status,
            ];
            return (
                [.. failure],
                [.. data.Sentences.Take(1)],
                fit.Moments.Count > 0 ? [data, estimates, moments] : [data, estimates]
            );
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
            bootstrap is null
                ? new Section("bootstrap", "Bootstrap")
                {
                    Sentences =
                    [
                        "There is no finished bootstrap for these settings. A \"bootstrap\" block in the pipeline asks for one.",
                    ],
                }
                : Section.Of("bootstrap", "Bootstrap", bootstrap) with
                {
                    Charts = [.. EstimateCharts.Histograms(bootstrap, BootstrapStage.SavedDraws(run) ?? [])],
                },
            Section.Of("identification", "Identification", identification),
            Section.Of("counterfactuals", "Counterfactuals", counterfactual),
        ];
        sections.RemoveAll(section => fit.Moments.Count == 0 && section.Id is "moments" or "identification");
        var verdict =
            fit.J is null && fit.Moments.Count > 0
                ? fit.Misfit ?? "There is no test of the model's fit."
                : fit.Summary().First();
        return ([], [.. data.Sentences.Take(1), .. Estimates(fit), verdict, .. Headlines(counterfactual)], sections);
    }

    private static (List<string> Failures, List<string> Opening, List<Section> Sections) FromModel(
        StudyRun run,
        Stage stage
    )
    {
        const string Given = "There are no data: the parameters are the pipeline's, not estimates.";
        var solution = run.Solve();
        var model = Section.Of("model", "How the model behaves", solution);
        if (!solution.Converged)
        {
            return (
                [
                    "The model could not be solved. The report shows where the solver stopped, which is not an equilibrium.",
                ],
                [Given],
                [model]
            );
        }

        var counterfactual = Counterfactual(run);
        stage.Progress("drawing charts");
        model = model with { Charts = [.. model.Charts, .. run.Study.FurtherCharts(stage)] };
        return (
            [],
            [Given, .. model.Sentences.Take(1), .. Headlines(counterfactual)],
            [model, Section.Of("counterfactuals", "Counterfactuals", counterfactual)]
        );
    }

    private static CounterfactualResult? Counterfactual(StudyRun run)
    {
        var result =
            run.Request.Command == "report" || run.Settings.File.Root.Has("counterfactual")
                ? CounterfactualStage.Obtain(run)
                : null;
        if (result is not null)
        {
            run.Show(result);
        }

        return result;
    }

    private static IEnumerable<string> Headlines(CounterfactualResult? result) =>
        result
            ?.Headlines()
            .Select(
                (sentence, place) =>
                    place > 0 || result.Intervals is null
                        ? sentence
                        : Invariant($"{sentence} Ranges are {100 * result.Level:0.#}% intervals.")
            )
        ?? [];

    private static IEnumerable<string> Estimates(EstimateResult fit)
    {
        var free = fit.Parameters.Where(p => !p.IsFixed).ToArray();
        var named = free.Take(MostEstimates)
            .Select(p =>
                $"{p.Name} = {Cell.Number(p.Estimate, p.Se).Shown} ({(p.AtBound ? "at its bound" : Cell.StandardError(p.Se).Shown)})"
            );
        return free.Length == 0
            ? []
            :
            [
                $"The estimates, with standard errors, are {string.Join(", ", named)}{(free.Length > MostEstimates ? $" and {free.Length - MostEstimates} more below" : "")}.",
            ];
    }
}
