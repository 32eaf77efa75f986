using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Init;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Report;

namespace Counteroffer.Pipeline.Stages;

/// <summary>Carries out one command: which stages run, and in what order.</summary>
internal static class PipelineRunner
{
    // In the order of `run`.
    private static readonly (string Name, Action<StudyRun> Do)[] Stages =
    [
        ("solve", run => run.Solve()),
        ("simulate", run => run.Show(run.Study.Simulate(run.SimulationStage()))),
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
            InitCommand.Run(request.Path, request.Output, observer, cancellation);
            return new RunOutcome(true);
        }

        var run = new StudyRun(request, observer, cancellation);
        RunStages(run);
        if (run.Unfinished is null && request.Shard is null && !request.Slurm)
        {
            observer.Say($"Results are in {run.Context.Folder.Location}.");
        }

        return new RunOutcome(run.Converged) { Unfinished = run.Unfinished };
    }

    public static void RunStages(StudyRun run)
    {
        foreach (
            var stage in Stages.Where(stage =>
                stage.Name == run.Request.Command || (run.Request.Command == "run" && IsConfigured(run, stage.Name))
            )
        )
        {
            stage.Do(run);
        }
    }

    // Data alone call for a description and an estimate, and a model alone for its solution.
    private static bool IsConfigured(StudyRun run, string stage) =>
        stage switch
        {
            "report" => true,
            "describe" => run.Context.HasData,
            "estimate" when run.Context.HasData => true,

            // Without data, that block says how a Monte Carlo study estimates.
            "estimate" when run.Settings.File.Root.Has("montecarlo") => false,
            "solve" when !run.Context.HasData => true,
            _ => run.Settings.File.Root.Has(stage),
        };
}
