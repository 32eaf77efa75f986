using Counteroffer.Data;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// Finds the data files that a pipeline names. One that simulates its data names them in its own run folder, and they
/// move with that folder when another is given. Which files are simulated is known from simulate.json, so in a whole
/// run nothing may be asked before that stage.
/// </summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="runFolder">This command's run folder.</param>
/// <param name="simulationInputs">The fingerprint that a simulation by this pipeline has.</param>
/// <param name="warn">Takes a warning.</param>
internal sealed class DataLocator(
    PipelineFile pipeline,
    RunFolder runFolder,
    string simulationInputs,
    Action<string> warn
)
{
    // The usual file systems of Windows and macOS ignore case.
    private static readonly StringComparison PathComparison =
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS()
            ? StringComparison.OrdinalIgnoreCase
            : StringComparison.Ordinal;

    private readonly RunFolder ownFolder = RunFolder.ToRead(pipeline.Output);
    private readonly Dictionary<string, string> located = [];

    /// <summary>The main file, if it was given in place of the pipeline's.</summary>
    public string? GivenData { get; init; }

    private bool Simulates => pipeline.Root.Has("simulate");

    /// <summary>The file to read for a path of the pipeline. One command always gets the same answer.</summary>
    public string Locate(string path)
    {
        if (!located.TryGetValue(path, out var found))
        {
            found = MovedWithRunFolder(path) ?? path;
            if (Simulates)
            {
                RefuseIfNotYetSimulated(found);
                WarnIfOutOfDate(found);
            }

            located[path] = found;
        }

        return found;
    }

    /// <summary>Whether the path waits for a simulation, or holds an earlier one's data.</summary>
    public bool DependsOnSimulation(string path)
    {
        if (!File.Exists(path))
        {
            return IsIn(ownFolder, path) || IsIn(runFolder, path);
        }

        var hasMoved = SimulatedName(runFolder, ownFolder, path) is not null && !IsKeptWithPipeline(path);
        return hasMoved || IsAsSimulated(ownFolder, path) || IsAsSimulated(runFolder, path);
    }

    private static bool AreSame(string one, string other)
    {
        static string Whole(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

        // A path with a null character has no full form. Opening it gives the user the message.
        var areValid = !one.Contains('\0') && !other.Contains('\0');
        return areValid && string.Equals(Whole(one), Whole(other), PathComparison);
    }

    private static bool IsIn(RunFolder folder, string path) => AreSame(path, folder.PathOf(Path.GetFileName(path)));

    private static SimulationResult? SimulationIn(RunFolder folder)
    {
        try
        {
            return folder.TryRead<SimulationResult>(SimulationResult.FileName);
        }
        catch (InputException)
        {
            // A folder that cannot be read, or is a newer release's, is the very reason to give another.
            return null;
        }
    }

    /// <summary>
    /// The name of the file simulated in <paramref name="source"/> that would have this path if it were in
    /// <paramref name="place"/>, or null.
    /// </summary>
    private static string? SimulatedName(RunFolder source, RunFolder place, string path) =>
        SimulationIn(source)?.Hashes.Keys.FirstOrDefault(name => AreSame(place.PathOf(name), path));

    private static bool IsAsSimulated(RunFolder folder, string path) =>
        SimulatedName(folder, folder, path) is { } name && SimulationIn(folder)?.Hashes[name] == InputFile.Hash(path);

    /// <summary>The simulated file in the run folder that stands for the path, or null if none does.</summary>
    private string? MovedWithRunFolder(string path)
    {
        // Further files stay with a main file that was picked from the pipeline's own folder.
        var staysWithMain = GivenData is not null && IsIn(ownFolder, GivenData);
        if (staysWithMain || SimulatedName(runFolder, ownFolder, path) is not { } name)
        {
            return null;
        }

        var moved = runFolder.PathOf(name);
        if (AreSame(moved, path))
        {
            return null;
        }

        // The simulate command needs no block. Without one, only the fingerprint shows whose simulation it was.
        var isThisPipelines = Simulates || IsUpToDate(runFolder);
        if (!isThisPipelines || IsKeptWithPipeline(path))
        {
            warn($"The data are {path}, and not the simulated {moved}. To use that file, give it with --data.");
            return null;
        }

        if (IsForeign(path))
        {
            warn(
                $"The data are the simulated {moved}, and not {path}, which no simulation left as it is. "
                    + "To use that file, give it with --data."
            );
        }

        return moved;
    }

    // Where results go beside the pipeline, so do a user's real data, which synthetic ones must never stand in for.
    private bool IsKeptWithPipeline(string path)
    {
        var fromOwnFolder = Path.GetRelativePath(Path.GetFullPath(ownFolder.PathOf(".")), pipeline.Resolve("."));
        var holdsPipeline = !Path.IsPathRooted(fromOwnFolder) && fromOwnFolder.Split('/', '\\')[0] != "..";
        return holdsPipeline && IsForeign(path);
    }

    private bool IsForeign(string path) => File.Exists(path) && !IsAsSimulated(ownFolder, path);

    private bool IsUpToDate(RunFolder folder) =>
        SimulationIn(folder) is { Converged: true }
        && folder.TryReuse<SimulationResult>(SimulationResult.FileName, simulationInputs) is not null;

    private void RefuseIfNotYetSimulated(string path)
    {
        if (File.Exists(path) || !DependsOnSimulation(path))
        {
            return;
        }

        var isOtherFile = SimulatedName(runFolder, runFolder, path) is null;
        if (isOtherFile && IsUpToDate(runFolder) && SimulationIn(runFolder)?.File is { } simulated)
        {
            throw new InputException(
                $"{path} does not exist, and the simulation's data are {runFolder.PathOf(simulated)}. "
                    + "Check the file's name under \"data\"."
            );
        }

        var remedy = AreSame(runFolder.PathOf("."), ownFolder.PathOf("."))
            ? "The simulate command makes the data in that folder, and so does run."
            : $"With the same --out, the simulate command makes the data in {runFolder.Location}, and so does run.";
        throw new InputException($"{path} does not exist yet. {remedy}");
    }

    // Without a simulation in the run folder, the file may still be one from the pipeline's own folder.
    private void WarnIfOutOfDate(string path)
    {
        foreach (var folder in (RunFolder[])[runFolder, ownFolder])
        {
            if (SimulatedName(folder, folder, path) is not { } name)
            {
                continue;
            }

            // The main file speaks for those that were simulated with it.
            var main = SimulationIn(folder)?.File;
            if (main is null)
            {
                warn($"{path} may be out of date, since the last simulation failed. Run the simulate command again.");
            }
            else if (main == name && !IsUpToDate(folder))
            {
                warn(
                    $"{path} was simulated with other settings than the pipeline now has, or by another build. "
                        + "The simulate command makes it again."
                );
            }

            return;
        }
    }
}
