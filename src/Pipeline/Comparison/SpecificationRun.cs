using System.Collections.Concurrent;
using Counteroffer.Data;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>The folders that a pipeline's work may go to.</summary>
/// <param name="Own">Its run folder.</param>
/// <param name="IsShared">Whether another pipeline of the comparison names that folder too.</param>
/// <param name="Fallback">What stands in for a run folder that cannot be used.</param>
internal sealed record SpecificationFolders(string Own, bool IsShared, string Fallback);

/// <summary>One pipeline's part in a comparison: first its checks, and later its work.</summary>
internal sealed class SpecificationRun
{
    // The report needs stages just as a comparison does: it reuses them all, prints none, and resumes a saved job with
    // that job's estimator.
    private const string ActsAs = "report";

    private readonly string name;
    private readonly RunRequest request;
    private readonly WorkPlace place;
    private readonly IRunObserver observer;
    private readonly CancellationToken cancellation;

    private SpecificationRun(
        string name,
        RunRequest request,
        WorkPlace place,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        this.name = name;
        this.request = request;
        this.place = place;
        this.observer = observer;
        this.cancellation = cancellation;
    }

    /// <summary>After the work: which files of its run folder could not be replaced, or null.</summary>
    public string? Complaint { get; private set; }

    /// <summary>Reads and checks the whole pipeline, and touches no folder.</summary>
    public static string OwnFolder(RunRequest request)
    {
        var hasOtherData = request.Data is not null || request.Frame is not null;
        var settings = new PipelineSettings(request.Pipeline(), hasOtherData);
        if (!hasOtherData && settings.DataPath is null)
        {
            throw settings.File.Root.Error(
                "data",
                "is missing, and compare needs estimates. Add \"data\": { \"path\": FILE }, or give --data."
            );
        }

        return request.Output ?? settings.File.Output;
    }

    /// <summary>Sets the pipeline against its data, unless they are yet to be simulated. It writes no result.</summary>
    public static SpecificationRun Check(
        string name,
        RunRequest request,
        SpecificationFolders folders,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        request = request with { Command = ActsAs };
        return Naming(name, () =>
        {
            // The real run repeats whatever this one warns of.
            var watcher = new NamedObserver(name, observer);
            var trialRequest = request with { Output = WorkPlace.Home(folders), DryRun = true };
            var trial = new StudyRun(trialRequest, watcher, cancellation);
            var place = new WorkPlace(name, trial, folders);
            if (place.DataHash is not null && !place.HasEstimate(trial.EstimateInputs()))
            {
                _ = trial.Study.Parameters(trial.StageOf("check", file: "", inputs: ""));
            }

            return new SpecificationRun(name, request, place, observer, cancellation);
        });
    }

    /// <summary>Computes or reuses its simulated data, its estimate and any counterfactual.</summary>
    public Specification Complete() => Naming(name, () =>
        {
            var watcher = new NamedObserver(name, observer);
            var run = new StudyRun(request with { Output = place.Prepare() }, watcher, cancellation);
            var specification = Figures(run);
            Complaint = PipelineRunner.OutOfDateFiles(run);
            return specification with
            {
                IsComplete = run.Converged,
                Warnings = [.. watcher.Warnings.Concat(run.Unfinished?.Split('\n') ?? []).Distinct()],
            };
        });

    // A message about data or a folder does not say which of the pipelines led there.
    private static T Naming<T>(string name, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException refusal)
        {
            throw new InputException($"In the specification {Quoted.Text(name)}: {refusal.Message}", refusal);
        }
    }

    private Specification Figures(StudyRun run)
    {
        var folder = run.Context.Folder.Location;
        if (place.SimulatesItsData && !run.HasSimulatedData())
        {
            run.Simulate();
            if (!run.Converged)
            {
                return new Specification(name, folder, Converged: false, "Its simulation made no data.");
            }
        }

        var estimate = run.Estimate();
        var specification = new Specification(name, folder, estimate.Converged, estimate.Status);
        if (!estimate.Converged)
        {
            return specification;
        }

        var counterfactual = place.HasScenarios ? CounterfactualStage.Obtain(run) : null;
        if (counterfactual is not null)
        {
            run.Show(counterfactual, warningsOnly: true);
        }

        return specification with
        {
            Observations = estimate.Observations,
            Parameters = estimate.Parameters,
            HasRobustErrors = estimate.RobustCovariance is not null,
            J = estimate.J,
            LogLikelihood = run.Study.HasMoments ? null : -estimate.Objective,
            Fit = estimate.Fit ?? [],
            Validation = estimate.Validation,
            Counterfactual = counterfactual is null ? null : HeadlineChanges.Of(counterfactual),
            Basis = Basis.Of(run, estimate),
        };
    }

    /// <summary>Passes on progress under the specification's name, and keeps warnings for the end.</summary>
    private sealed class NamedObserver(string name, IRunObserver outer) : IRunObserver
    {
        public ConcurrentQueue<string> Warnings { get; } = [];

        public void Progress(string stage, string message, long done = 0, long total = 0) =>
            outer.Progress($"{name}: {stage}", message, done, total);

        public void Warn(string text) => Warnings.Enqueue(text);

        public void Show(Table table) { }

        public void Say(string text) { }
    }
}
