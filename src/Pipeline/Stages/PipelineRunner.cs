using Counteroffer.Data;
using Counteroffer.Pipeline.Comparison;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Init;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Report;

namespace Counteroffer.Pipeline.Stages;

/// <summary>Carries out one command: which stages run, and in what order.</summary>
internal static class PipelineRunner
{
    // `run` takes the stages in this order.
    private static readonly (string Name, Action<StudyRun> Do)[] Stages =
    [
        ("solve", run => run.Solve()),
        ("simulate", run => run.Simulate()),
        ("describe", run => run.Describe()),
        ("estimate", run => run.Estimate()),
        ("bootstrap", BootstrapStage.Run),
        ("montecarlo", MonteCarloStage.Run),
        ("identify", run => IdentifyStage.Run(run, run.Settings.Identify)),
        ("counterfactual", CounterfactualStage.Run),
        ("report", ReportStage.Run),
    ];

    /// <summary>The commands that take a pipeline.</summary>
    public static IEnumerable<string> Commands => Stages.Select(stage => stage.Name).Prepend("run");

    public static RunOutcome Run(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (request.Command == "init")
        {
            InitCommand.Run(request.Path, request.Output, observer, cancellation, request.Init);
            return new RunOutcome(Converged: true);
        }

        if (request.Command == CompareCommand.Name)
        {
            return CompareCommand.Run(request, observer, cancellation);
        }

        var run = new StudyRun(request, observer, cancellation);
        RunStages(run);

        // A part of a job, or a submission to Slurm, leaves the results to a later merge.
        var hasResults = run.Unfinished is null && request is { Shard: null, Slurm: false, EstimateOnly: false };
        if (hasResults)
        {
            observer.Say($"Results are in {run.Context.Folder.Location}.");
        }

        return new RunOutcome(run.Converged) { Unfinished = run.Unfinished };
    }

    /// <summary>A file that cannot be replaced stops no stage, and is an error only once all are done.</summary>
    public static void RunStages(StudyRun run)
    {
        try
        {
            DoStages(run);
        }
        catch (Exception error) when (error is InputException or OperationCanceledException or AggregateException)
        {
            if (OutOfDateFiles(run) is { } files)
            {
                run.Context.Observer.Warn(files);
            }

            throw;
        }

        // The exit code must still say that jobs were submitted, or that the results cannot be used.
        Complain(OutOfDateFiles(run), run.Context.Observer, onlyWarn: run.Request.Slurm || !run.Converged);
    }

    /// <summary>Ends a command that left files out of date. It does nothing without a complaint.</summary>
    public static void Complain(string? complaint, IRunObserver observer, bool onlyWarn)
    {
        if (string.IsNullOrEmpty(complaint))
        {
            return;
        }

        if (onlyWarn)
        {
            observer.Warn(complaint);
            return;
        }

        throw new InputException(complaint);
    }

    private static void DoStages(StudyRun run)
    {
        var command = run.Request.Command;
        foreach (var stage in Stages)
        {
            if (command != stage.Name && !(command == "run" && IsPartOfRun(run, stage.Name)))
            {
                continue;
            }

            // An earlier simulation's data must not pass for this one's.
            if (run.LacksItsData)
            {
                run.LeaveUnfinished("No later stage was run, because the simulation made no data for them.");
                return;
            }

            stage.Do(run);
        }
    }

    // A file may have been closed during the work, so each is tried once more.
    public static string? OutOfDateFiles(StudyRun run)
    {
        var folder = run.Context.Folder;
        if (folder.IsReadOnly)
        {
            return null;
        }

        folder.Waiting.Retry();
        return folder.Waiting.Complaint();
    }

    // A stage runs if the pipeline has its block. Besides, data alone call for a description and an estimate, and a
    // model alone for its solution.
    private static bool IsPartOfRun(StudyRun run, string stage)
    {
        var hasData = run.Context.HasData;
        bool HasBlock(string name) => run.Settings.File.Root.Has(name);

        return stage switch
        {
            "report" => true,
            "describe" => hasData,
            "solve" => !hasData || HasBlock("solve"),

            // Without data, an "estimate" block beside a Monte Carlo study only says how that study estimates.
            "estimate" => hasData || (!HasBlock("montecarlo") && HasBlock("estimate")),
            _ => HasBlock(stage),
        };
    }
}
