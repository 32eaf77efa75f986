using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>One command's work on one pipeline: what each stage depends on, and what has been computed and shown so far.</summary>
internal sealed class StudyRun
{
    private readonly HashSet<string> warned = [];
    private readonly Dictionary<string, object?> obtained = [];
    private readonly List<IStageResult> shown = [];
    private EstimateResult? estimate;

    public StudyRun(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        Request = request;
        Settings = new PipelineSettings(
            request.Pipeline(),
            hasOtherData: request.Frame is not null || request.Data is not null
        );
        var data =
            request.Frame is not null ? DataSource.Of(request.Frame)
            : (request.Data ?? Settings.DataPath) is { } path ? DataSource.Of(path)
            : null;
        var folder = RunFolder.Open(request.Output ?? Settings.File.Output);
        Context = new RunContext(
            Settings.File,
            folder,
            data,
            request.Threads ?? Environment.ProcessorCount,
            observer,
            cancellation
        )
        {
            OtherFiles = Study.OtherFiles,
            TableOptions = Settings.TableOptions,
        };
    }

    public RunRequest Request { get; }

    public PipelineSettings Settings { get; }

    public RunContext Context { get; }

    public Study Study => Settings.Study;

    public EstimationOptions Options => Settings.Estimation with { Threads = Context.Threads };

    /// <summary>Whether every result shown so far converged.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>The results of this command so far, in order.</summary>
    public IReadOnlyList<IStageResult> Shown => shown;

    /// <summary>Why some stage has no result at all, or null.</summary>
    public string? Unfinished { get; private set; }

    public void LeaveUnfinished(string reason) =>
        (Converged, Unfinished) = (false, Unfinished is null ? reason : $"{Unfinished}\n{reason}");

    /// <summary>What a stage gave the first time that this command needed it.</summary>
    public T? Once<T>(string stage, Func<T?> obtain)
        where T : class => (T?)(obtained.TryGetValue(stage, out var known) ? known : obtained[stage] = obtain());

    public IStageResult Solve() =>
        ShownOnce("solve", () => Study.Solve(StageOf("solve", "equilibrium.json", Inputs("model", "solve"))));

    public IStageResult Describe() =>
        ShownOnce("describe", () =>
            Study.Describe(StageOf("describe", "describe.json", DataInputs()) with { MayReuse = false })
        );

    public EstimateResult Estimate()
    {
        if (estimate is null)
        {
            var stage = StageOf("estimate", "estimate.json", EstimateInputs());
            estimate = stage.Obtain(() => EstimateResult.Compute(stage, Study, Options, Settings.CompareWeightings));
            Show(estimate);
        }

        return estimate;
    }

    /// <summary>The estimate, or null with a warning if nothing can be built on it.</summary>
    public EstimateResult? ConvergedEstimate(string neededBy)
    {
        if (Estimate() is { Converged: true } fit)
        {
            return fit;
        }

        Context.Observer.Warn(
            $"The {neededBy} stage was not run, because the estimate that it starts from did not converge."
        );
        return null;
    }

    /// <summary>A stage that was asked for by name is always computed again.</summary>
    public Stage StageOf(string name, string file, string inputs) =>
        new(name, file, inputs, MayReuse: name != Request.Command, Context);

    public Stage SimulationStage() =>
        StageOf("simulate", "simulate.json", Inputs("model", "solve", "simulate")) with
        {
            MayReuse = false,
        };

    /// <summary>The fingerprint of the seed and some blocks of the pipeline.</summary>
    public string Inputs(params string[] blocks)
    {
        var resolved = Settings.File.Root.Resolved;
        return Fingerprint.Of([Settings.File.Seed, .. blocks.Select(block => resolved[block])]);
    }

    /// <summary>The data's bytes count, and not where they are kept.</summary>
    public string DataInputs()
    {
        CheckSimulatedData();
        var data = Settings.File.Root.Resolved["data"] as JsonObject;
        data?.Remove("path");
        return Fingerprint.Of(Context.DataHash, data);
    }

    public string EstimateInputs() => Fingerprint.Of(DataInputs(), Inputs("model", "estimate"));

    /// <summary>Shows a result, once. Of one that the command merely needs, only the warnings.</summary>
    public void Show(IStageResult result, bool warningsOnly = false)
    {
        if (shown.Contains(result, ReferenceEqualityComparer.Instance))
        {
            return;
        }

        shown.Add(result);
        Converged &= result.Converged;
        var inFull =
            !warningsOnly
            && result switch
            {
                EstimateResult => Request.Command is "run" or "estimate",
                BootstrapResult => Request.Command is "run" or "bootstrap",
                _ => Request.Command != "report",
            };
        foreach (var table in result.Tables().Where(table => inFull && table.IsShown))
        {
            Context.Observer.Show(table);
        }

        foreach (var sentence in inFull ? result.Summary() : [])
        {
            Context.Observer.Say(sentence);
        }

        // Each result keeps the warnings about its data, but one command gives them once.
        foreach (var warning in result.Warnings.Where(warned.Add))
        {
            Context.Observer.Warn(warning);
        }
    }

    // A pipeline that simulates its own data has them, up to date, only after `simulate` or `run`.
    private void CheckSimulatedData()
    {
        var folder = Context.Folder;
        if (
            !Settings.File.Root.Has("simulate")
            || Request.Data is not null
            || Request.Frame is not null
            || Settings.DataPath is not { } path
            || Path.GetFullPath(path) != Path.GetFullPath(folder.PathOf(Path.GetFileName(path)))
        )
        {
            return;
        }

        if (!File.Exists(path))
        {
            throw new InputException(
                $"{path} does not exist yet. The simulate command makes the data in that folder, and so does run."
            );
        }

        var stage = SimulationStage();
        var stale =
            $"{path} was simulated with other settings than the pipeline now has, or by another build. The simulate command makes it again.";
        if (
            folder.TryRead<SimulationResult>(stage.FileName)?.File == Path.GetFileName(path)
            && folder.TryReuse<SimulationResult>(stage.FileName, stage.Inputs) is null
            && warned.Add(stale)
        )
        {
            Context.Observer.Warn(stale);
        }
    }

    private IStageResult ShownOnce(string stage, Func<IStageResult> obtain)
    {
        var result = Once(stage, obtain)!;
        Show(result);
        return result;
    }
}
