using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>
/// Where one pipeline of a comparison works. That is its run folder, unless other work would be replaced there. It then
/// gets a side folder, named after its data and settings, which starts with copies of whatever results are its own.
/// </summary>
internal sealed class WorkPlace
{
    private const string SideFolders = "specifications";
    private const string Bootstrap = "bootstrap";
    private const string Counterfactual = "counterfactual";

    // Eight hexadecimal digits tell apart all the versions that one pipeline will ever have.
    private const int KeyDigits = 8;

    // The name only helps a person to find the folder, and must leave room in the path.
    private const int LongestName = 40;

    // The settings that each stage's result depends on.
    private static readonly Dictionary<string, string[]> BlocksOf = new()
    {
        ["simulate"] = ["seed", "model", "solve", "simulate"],
        ["describe"] = ["data"],
        ["estimate"] = ["seed", "data", "model", "estimate"],
        [Bootstrap] = ["seed", "data", "model", "estimate", Bootstrap],
        [Counterfactual] = ["seed", "data", "model", "estimate", "solve", Bootstrap, Counterfactual],
    };

    private readonly RunFolder own;
    private readonly RunFolder side;
    private readonly bool mustKeepOut;
    private readonly JsonObject settings;
    private readonly bool runsBootstrap;

    // Null while there are no data.
    private readonly JobIdentity? bootstrap;

    /// <param name="name">The specification's.</param>
    /// <param name="trial">A run of the pipeline in its <see cref="Home"/>.</param>
    /// <param name="folders">Where it may work.</param>
    public WorkPlace(string name, StudyRun trial, SpecificationFolders folders)
    {
        var root = trial.Settings.File.Root;
        var home = trial.Context.Folder.Location;
        settings = root.Resolved;
        own = RunFolder.ToRead(folders.Own);
        mustKeepOut = folders.IsShared || home != folders.Own;
        HasScenarios = root.Has(Counterfactual);
        runsBootstrap = HasScenarios && root.Has(Bootstrap);
        SimulatesItsData = trial.SimulatesItsData;
        DataHash = SimulatesItsData && !trial.HasSimulatedData() ? null : trial.Context.DataHash;
        bootstrap = DataHash is null ? null : BootstrapStage.IdentityOf(trial);
        side = RunFolder.ToRead(Path.Combine(home, SideFolders, SideName(name, trial.Settings.Bootstrap.Method)));
    }

    public bool HasScenarios { get; }

    public bool SimulatesItsData { get; }

    /// <summary>Null if the data are yet to be simulated.</summary>
    public string? DataHash { get; }

    /// <summary>The pipeline's run folder, or the fallback if that one cannot be used.</summary>
    public static string Home(SpecificationFolders folders)
    {
        try
        {
            return RunFolder.Open(folders.Own).Location;
        }
        catch (InputException)
        {
            return folders.Fallback;
        }
    }

    /// <summary>Whether an estimate with this fingerprint is stored, which shows that the pipeline runs.</summary>
    public bool HasEstimate(string inputs)
    {
        bool IsIn(RunFolder folder) =>
            Readable(() => folder.TryReuse<EstimateResult>("estimate.json", inputs)) is not null;

        return IsIn(side) || IsIn(own);
    }

    /// <summary>Chooses the folder. It is asked just before the work, so that it sees the other pipelines'.</summary>
    public string Prepare()
    {
        var manifest = Readable(() => own.TryRead<Manifest>("manifest.json"));
        if (!mustKeepOut && !HoldsOtherWork(manifest))
        {
            return own.Location;
        }

        var folder = RunFolder.Open(side.Location);
        try
        {
            CopyOwnResults(manifest, folder);
            CopyOwnBootstrap(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"Results cannot be copied from {own.Location} to {folder.Location}: {error.Message}\n"
                    + "Check their permissions and free space.",
                error
            );
        }

        return folder.Location;
    }

    // What cannot be read, or is a newer release's, is nothing to reuse.
    private static T? Readable<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InputException)
        {
            return null;
        }
    }

    // Where the data are kept does not count.
    private static JsonNode? Block(JsonObject pipeline, string name)
    {
        var block = pipeline[name]?.DeepClone();
        if (name == "data")
        {
            (block as JsonObject)?.Remove("path");
        }

        return block;
    }

    private static RunInputs? InputsOf(string stage, Manifest? manifest)
    {
        if (manifest is null || !manifest.Timings.ContainsKey(stage))
        {
            return null;
        }

        var latest = new RunInputs(manifest.ToolVersion, manifest.Seed, manifest.DataHash, manifest.Settings);
        return manifest.EarlierInputs.GetValueOrDefault(stage) ?? latest;
    }

    // The key has all that decides a bootstrap's replicates, so no side folder ever holds another job's.
    // The tool's version is not in it, since a bootstrap outlives that.
    private string SideName(string name, string bootstrapMethod)
    {
        string[] blocks = ["seed", "data", "model", "estimate", "solve", "simulate"];
        var data = SimulatesItsData ? null : DataHash;
        var parts = new JsonArray([name, data, bootstrapMethod, .. blocks.Select(block => Block(settings, block))]);
        var key = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(parts.ToJsonString())));
        var plain = name.Take(LongestName).Select(sign => char.IsLetterOrDigit(sign) ? sign : '-');
        return $"{string.Concat(plain)}-{key[..KeyDigits]}";
    }

    private bool HoldsOtherWork(Manifest? manifest)
    {
        bool IsWritten(string stage) =>
            stage switch
            {
                "simulate" => SimulatesItsData,
                Bootstrap => runsBootstrap,
                Counterfactual => HasScenarios,
                _ => true,
            };

        var stored = BlocksOf.Keys.Where(stage => IsWritten(stage) && File.Exists(own.PathOf($"{stage}.json")));
        var hasOtherJob = runsBootstrap && Directory.Exists(new JobFolder(own, Bootstrap).Location) && !HasOwnJob();
        return hasOtherJob || stored.Any(stage => !IsOwn(stage, InputsOf(stage, manifest)));
    }

    /// <summary>Whether a stored stage was computed from this pipeline's settings and data, by any build.</summary>
    private bool IsOwn(string stage, RunInputs? inputs)
    {
        if (inputs is null)
        {
            return false;
        }

        var hasSameData = stage == "simulate" || (DataHash is not null && inputs.DataHash == DataHash);
        return hasSameData
            && BlocksOf[stage].All(name => JsonNode.DeepEquals(Block(inputs.Settings, name), Block(settings, name)));
    }

    private bool HasOwnJob() =>
        bootstrap is not null
        && Readable(new JobFolder(own, Bootstrap).Read) is { } job
        && !bootstrap.ChangesSince(job.Identity).Any();

    // A copy is still used only if its fingerprint is right, and its tables are written anew from it.
    private void CopyOwnResults(Manifest? manifest, RunFolder folder)
    {
        foreach (var stage in (string[])["estimate", Counterfactual])
        {
            var inputs = InputsOf(stage, manifest);
            var name = $"{stage}.json";
            var isReusable = IsOwn(stage, inputs) && inputs!.ToolVersion == Tool.Version;
            if (isReusable && own.Waiting.Latest(name) is { } path && File.Exists(path))
            {
                folder.WriteText(name, File.ReadAllText(path));
            }
        }
    }

    private void CopyOwnBootstrap(RunFolder folder)
    {
        var target = new JobFolder(folder, Bootstrap).Location;
        if (!HasScenarios || Directory.Exists(target) || !HasOwnJob())
        {
            return;
        }

        // The copy gets its name only when it is whole.
        var draft = Directory.CreateDirectory(folder.PathOf($".{Guid.NewGuid():N}.tmp")).FullName;
        foreach (var file in Directory.GetFiles(new JobFolder(own, Bootstrap).Location))
        {
            File.Copy(file, Path.Combine(draft, Path.GetFileName(file)));
        }

        Directory.Move(draft, target);
    }
}
