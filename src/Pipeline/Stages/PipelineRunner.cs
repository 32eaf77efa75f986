using System.Text.Json.Nodes;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Init;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>Carries out one command: which stages run, in what order, and what each depends on.</summary>
internal sealed class PipelineRunner
{
    private readonly RunRequest request;
    private readonly PipelineSettings settings;
    private readonly RunContext run;
    private readonly HashSet<string> warned = [];
    private EstimateResult? estimate;
    private MomentProblem? problem;
    private bool converged = true;

    private PipelineRunner(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        this.request = request;
        settings = new PipelineSettings(PipelineFile.Load(request.Path ?? throw new ArgumentException("Only init needs no file.", nameof(request))));
        var folder = RunFolder.Open(request.Output ?? settings.File.Output);
        run = new RunContext(settings.File, folder, request.Data ?? settings.DataPath, request.Threads ?? Environment.ProcessorCount, observer, cancellation);
    }

    private Study Study => settings.Study;

    private EstimationOptions Options => settings.Estimation with { Threads = run.Threads };

    public static RunOutcome Run(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (request.Command == "init")
        {
            InitCommand.Run(request.Path, request.Output, observer, cancellation);
            return new RunOutcome(true);
        }

        var runner = new PipelineRunner(request, observer, cancellation);
        foreach (var command in request.Command == "run" ? runner.settings.ConfiguredStages(runner.run.HasData) : [request.Command])
        {
            runner.Do(command);
        }

        observer.Say($"Results are in {runner.run.Folder.Location}.");
        return new RunOutcome(runner.converged);
    }

    private void Do(string command)
    {
        switch (command)
        {
            case "solve":
                Show(Study.Solve(StageOf("solve", "equilibrium.json", Inputs("model", "solve"))));
                break;
            case "simulate":
                Show(Study.Simulate(StageOf("simulate", "simulate.json", Inputs("model", "solve", "simulate")) with { MayReuse = false }));
                break;
            case "describe":
                Show(Study.Describe(StageOf("describe", "describe.json", Fingerprint.Of(run.DataHash, DataSettings())) with { MayReuse = false }));
                break;
            case "estimate":
                Estimate();
                break;
            case "bootstrap":
                Bootstrap();
                break;
            case "counterfactual":
                Counterfactual();
                break;
            default:
                throw new ArgumentException($"There is no stage called {command}.", nameof(command));
        }
    }

    private EstimateResult Estimate()
    {
        if (estimate is null)
        {
            var stage = StageOf("estimate", "estimate.json", EstimateInputs());
            estimate = stage.Obtain(() => EstimateResult.Compute(stage, Study, Problem(stage), Options, settings.CompareWeightings));
            Show(estimate, inFull: request.Command is "run" or "estimate");
        }

        return estimate;
    }

    private void Bootstrap()
    {
        if (ConvergedEstimate("bootstrap") is { } fit)
        {
            var stage = StageOf("bootstrap", "bootstrap.json", Fingerprint.Of(EstimateInputs(), Inputs("bootstrap")));
            Show(stage.Obtain(() => BootstrapResult.Compute(stage, Problem(stage), Options, fit, settings.Bootstrap)));
        }
    }

    private void Counterfactual()
    {
        var fit = run.HasData ? ConvergedEstimate("counterfactual") : null;
        if (fit is not null || !run.HasData)
        {
            var stage = StageOf("counterfactual", "counterfactual.json", Fingerprint.Of(fit is null ? null : EstimateInputs(), Inputs("model", "solve", "counterfactual")));
            Show(Study.Counterfactual(stage, fit?.Values()));
        }
    }

    private EstimateResult? ConvergedEstimate(string neededBy)
    {
        if (Estimate() is { Converged: true } fit)
        {
            return fit;
        }

        run.Observer.Warn($"The {neededBy} stage was not run, because the estimate that it starts from did not converge.");
        return null;
    }

    private MomentProblem Problem(Stage stage) => problem ??= Study.Problem(stage);

    // A stage that was asked for by name is always computed again.
    private Stage StageOf(string name, string file, string inputs) => new(name, file, inputs, MayReuse: name != request.Command, run);

    private string Inputs(params string[] blocks)
    {
        var resolved = settings.File.Root.Resolved;
        return Fingerprint.Of([settings.File.Seed, .. blocks.Select(block => resolved[block])]);
    }

    // The data's bytes count, and not where they are kept.
    private string EstimateInputs() => Fingerprint.Of(run.DataHash, DataSettings(), Inputs("model", "estimate"));

    private JsonObject? DataSettings()
    {
        var data = settings.File.Root.Resolved["data"] as JsonObject;
        data?.Remove("path");
        return data;
    }

    private void Show(IStageResult result, bool inFull = true)
    {
        converged &= result.Converged;
        foreach (var table in result.Tables().Where(table => inFull && table.IsShown))
        {
            run.Observer.Show(table);
        }

        foreach (var sentence in inFull ? result.Summary() : [])
        {
            run.Observer.Say(sentence);
        }

        // Each result keeps the warnings about its data, but one command gives them once.
        foreach (var warning in result.Warnings.Where(warned.Add))
        {
            run.Observer.Warn(warning);
        }
    }
}
