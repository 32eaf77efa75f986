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
    private readonly DataLocator locator;

    // Whether an earlier command left files out of date, which this one may have been given only to mend.
    private readonly bool mendsFiles;
    private EstimateResult? estimate;

    public StudyRun(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        Request = request;
        Settings = new PipelineSettings(request.Pipeline(), hasOtherData: HasOtherData);

        // Many shards run at once, so each writes only its own replicates.
        var isReadOnly = request.Shard is not null || request.DryRun;
        var folder = RunFolder.Open(request.Output ?? Settings.File.Output, isReadOnly);
        mendsFiles = !isReadOnly && folder.Waiting.Names().Count > 0;
        if (mendsFiles)
        {
            folder.Waiting.Retry();
        }

        locator = new DataLocator(Settings.File, folder, SimulationInputs(), WarnOnce) { GivenData = request.Data };
        var threads = request.Threads ?? Environment.ProcessorCount;
        Context = new RunContext(Settings.File, folder, FindData(), threads, observer, cancellation)
        {
            Edition = JobEdition.For(request, Settings.File, folder, observer),
            KeepsWild = Settings.KeepsWild,
            Locate = locator.Locate,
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

    /// <summary>Whether the pipeline's data were to come from this command's simulation, which made none.</summary>
    public bool LacksItsData { get; private set; }

    /// <summary>Whether the data are what the pipeline's own <c>simulate</c> block makes.</summary>
    public bool SimulatesItsData =>
        !HasOtherData
        && Settings.File.Root.Has("simulate")
        && Settings.DataPath is { } path
        && locator.DependsOnSimulation(path);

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

    public void Simulate()
    {
        var stage = StageOf("simulate", SimulationResult.FileName, SimulationInputs());
        var result = Study.Simulate(stage with { MayReuse = false });
        Show(result);

        var failedWithOwnData = !result.Converged && !HasOtherData;
        LacksItsData = failedWithOwnData && Settings.DataPath is { } path && locator.DependsOnSimulation(path);
    }

    /// <summary>Whether the run folder has the files that these settings simulate, untouched.</summary>
    public bool HasSimulatedData()
    {
        var folder = Context.Folder;
        bool IsIntact(string path, string hash) => File.Exists(path) && InputFile.Hash(path) == hash;

        var stored = folder.TryReuse<SimulationResult>(SimulationResult.FileName, SimulationInputs());
        return stored is { Converged: true }
            && stored.Hashes.All(file => IsIntact(folder.PathOf(file.Key), file.Value));
    }

    /// <summary>Whether the run folder has the estimate for these data and settings, converged or not.</summary>
    public bool HasStoredEstimate()
    {
        var stage = EstimationStage();
        return Context.Folder.TryReuse<EstimateResult>(stage.FileName, stage.Inputs) is not null;
    }

    public EstimateResult Estimate()
    {
        if (estimate is null)
        {
            var stage = EstimationStage();
            estimate = stage.Obtain(() => EstimateStage.Compute(stage, Settings, Options));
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

    /// <summary>A stage that was asked for by name is computed again, unless files were left to mend.</summary>
    public Stage StageOf(string name, string file, string inputs) =>
        new(name, file, inputs, MayReuse: mendsFiles || name != Request.Command, Context);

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
        var data = Settings.File.Root.Resolved["data"] as JsonObject;
        data?.Remove("path");
        return Fingerprint.Of(Context.DataHash, data, (int)Context.Edition);
    }

    public string EstimateInputs() =>
        Fingerprint.Of(DataInputs(), Inputs("model", "estimate"), Settings.Moments.WeightHash);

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

        if (Request.Data is not null)
        {
            return DataSource.Of(Request.Data);
        }

        if (Settings.DataPath is not { } path)
        {
            return null;
        }

        // The file is looked for only when it is needed, which in a whole run is after the simulation.
        DataSource Located() => DataSource.Of(locator.Locate(path));
        return DataSource.Of(path) with { Open = options => Located().Open(options), Hash = () => Located().Hash() };
    }

    private string SimulationInputs() => Inputs("model", "solve", "simulate");

    private Stage EstimationStage() => StageOf("estimate", "estimate.json", EstimateInputs());

    private Stage SolutionStage() => StageOf("solve", "equilibrium.json", Inputs("model", "solve"));

    private Stage DescriptionStage() => StageOf("describe", "describe.json", DataInputs()) with { MayReuse = false };

    // Other commands build on the estimate and the bootstrap, and the report on everything, without repeating them.
    private bool IsShownInFull(IStageResult result) =>
        result switch
        {
            EstimateResult => Request.Command is "run" or "estimate" || Request.EstimateOnly,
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

    private IStageResult ShownOnce(string stage, Func<IStageResult> obtain)
    {
        var result = Once(stage, obtain)!;
        Show(result);
        return result;
    }
}
