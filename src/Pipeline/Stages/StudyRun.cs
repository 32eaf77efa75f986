using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// One command's work on one pipeline: what each stage depends on, and what has been computed and shown so far.
/// </summary>
internal sealed class StudyRun
{
    private readonly HashSet<string> warned = [];
    private readonly Dictionary<string, object?> obtained = [];
    private readonly List<IStageResult> shown = [];
    private EstimateResult? estimate;

    public StudyRun(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        Request = request;
        Settings = new PipelineSettings(request.Pipeline(), hasOtherData: HasOtherData);
        var data = FindData();
        var folder = RunFolder.Open(request.Output ?? Settings.File.Output);
        var threads = request.Threads ?? Environment.ProcessorCount;
        Context = new RunContext(Settings.File, folder, data, threads, observer, cancellation)
        {
            Edition = JobEdition.For(request, Settings.File, folder, observer),
            KeepsWild = Settings.KeepsWild,
            OtherFiles = Study.OtherFiles,
            TableOptions = Settings.TableOptions,
        };
    }

    public RunRequest Request { get; }

    public PipelineSettings Settings { get; }

    public RunContext Context { get; }

    public Study Study => Settings.Study;

    public EstimationOptions Options =>
        Settings.Estimation with
        {
            Threads = Context.Threads,
            Edition = Context.Edition,
        };

    /// <summary>Whether every result shown so far converged.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>The results of this command so far, in order.</summary>
    public IReadOnlyList<IStageResult> Shown => shown;

    /// <summary>Why some stage has no result at all, or null.</summary>
    public string? Unfinished { get; private set; }

    // Whether the request brings data in place of the pipeline's own.
    private bool HasOtherData => Request.Frame is not null || Request.Data is not null;

    public void LeaveUnfinished(string reason)
    {
        Converged = false;
        Unfinished = Unfinished is null ? reason : $"{Unfinished}\n{reason}";
    }

    /// <summary>What a stage gave the first time that this command needed it.</summary>
    public T? Once<T>(string stage, Func<T?> obtain)
        where T : class
    {
        if (!obtained.TryGetValue(stage, out var result))
        {
            result = obtain();
            obtained[stage] = result;
        }

        return (T?)result;
    }

    public IStageResult Solve() => ShownOnce("solve", () => Study.Solve(SolutionStage()));

    public IStageResult Describe() => ShownOnce("describe", () => Study.Describe(DescriptionStage()));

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

    public Stage SimulationStage()
    {
        var stage = StageOf("simulate", "simulate.json", Inputs("model", "solve", "simulate"));
        return stage with { MayReuse = false };
    }

    /// <summary>The fingerprint of the seed and some blocks of the pipeline.</summary>
    public string Inputs(params string[] blocks)
    {
        var resolved = Settings.File.Root.Resolved;
        return Fingerprint.Of([Settings.File.Seed, .. blocks.Select(block => resolved[block])]);
    }

    /// <summary>
    /// The fingerprint of the data's bytes and of how they are read. Where they are kept does not count.
    /// </summary>
    public string DataInputs()
    {
        CheckSimulatedData();
        var data = Settings.File.Root.Resolved["data"] as JsonObject;
        data?.Remove("path");
        return Fingerprint.Of(Context.DataHash, data, (int)Context.Edition);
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
        if (!warningsOnly && IsShownInFull(result))
        {
            foreach (var table in result.Tables().Where(table => table.IsShown))
            {
                Context.Observer.Show(table);
            }

            foreach (var sentence in result.Summary())
            {
                Context.Observer.Say(sentence);
            }
        }

        // Each result keeps the warnings about its data, but one command gives them once.
        foreach (var warning in result.Warnings)
        {
            WarnOnce(warning);
        }
    }

    private DataSource? FindData()
    {
        if (Request.Frame is not null)
        {
            return DataSource.Of(Request.Frame);
        }

        var path = Request.Data ?? Settings.DataPath;
        return path is null ? null : DataSource.Of(path);
    }

    private Stage SolutionStage() => StageOf("solve", "equilibrium.json", Inputs("model", "solve"));

    private Stage DescriptionStage() => StageOf("describe", "describe.json", DataInputs()) with { MayReuse = false };

    // Other commands build on the estimate and the bootstrap, and the report on everything, without repeating them.
    private bool IsShownInFull(IStageResult result) =>
        result switch
        {
            EstimateResult => Request.Command is "run" or "estimate",
            BootstrapResult => Request.Command is "run" or "bootstrap",
            _ => Request.Command != "report",
        };

    private void WarnOnce(string warning)
    {
        if (warned.Add(warning))
        {
            Context.Observer.Warn(warning);
        }
    }

    // A pipeline that simulates its own data has them, up to date, only after `simulate` or `run`.
    private void CheckSimulatedData()
    {
        var maySimulateItsData = Settings.File.Root.Has("simulate") && !HasOtherData;
        if (!maySimulateItsData || Settings.DataPath is not { } path || !IsInRunFolder(path))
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
        var wasSimulated = Context.Folder.TryRead<SimulationResult>(stage.FileName)?.File == Path.GetFileName(path);
        if (wasSimulated && Context.Folder.TryReuse<SimulationResult>(stage.FileName, stage.Inputs) is null)
        {
            WarnOnce(
                $"{path} was simulated with other settings than the pipeline now has, or by another build. "
                    + "The simulate command makes it again."
            );
        }
    }

    private bool IsInRunFolder(string path)
    {
        var namesake = Context.Folder.PathOf(Path.GetFileName(path));
        return Path.GetFullPath(path) == Path.GetFullPath(namesake);
    }

    private IStageResult ShownOnce(string stage, Func<IStageResult> obtain)
    {
        var result = Once(stage, obtain)!;
        Show(result);
        return result;
    }
}
