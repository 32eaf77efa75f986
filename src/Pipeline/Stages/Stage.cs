namespace Counteroffer.Pipeline.Stages;

/// <summary>One stage of a run, as the code that computes it sees it.</summary>
/// <param name="Name">Its command.</param>
/// <param name="FileName">Its result file.</param>
/// <param name="Inputs">The fingerprint of all that it depends on.</param>
/// <param name="MayReuse">Whether a stored result from the same inputs will do.</param>
/// <param name="Run">What all stages share.</param>
internal sealed record Stage(string Name, string FileName, string Inputs, bool MayReuse, RunContext Run)
{
    /// <summary>Takes the files of <see cref="WriteCsv"/> in place of the run folder, in one segment's work.</summary>
    public Action<string, Action<Stream>>? Collect { get; init; }

    public ulong Seed => Run.File.Seed;

    public CancellationToken Cancellation => Run.Cancellation;

    /// <summary>Reports progress. This is also where a cancelled run stops.</summary>
    public void Progress(string message, long done = 0, long total = 0)
    {
        Cancellation.ThrowIfCancellationRequested();
        Run.Observer.Progress(Name, message, done, total);
    }

    public IProgress<string> Reporter(string prefix = "") => new Messages(message => Progress(prefix + message));

    /// <summary>Writes a CSV file with a header of one line. Segments' files of one name are joined.</summary>
    public void WriteCsv(string name, Action<Stream> write) => (Collect ?? Run.Folder.Write)(name, write);

    /// <summary>The stored result if it will do; otherwise computes and stores one.</summary>
    public T Obtain<T>(Func<T> compute)
        where T : class, IStageResult
    {
        var stored = MayReuse ? Run.Folder.TryReuse<T>(FileName, Inputs) : null;
        Progress(stored is null ? "starting" : $"reusing {Run.Folder.PathOf(FileName)}");
        var result = stored ?? ComputeAndSave(compute);

        // The tables follow from the result, so they come after it, and a reused result restores any that are missing.
        foreach (var table in result.Tables())
        {
            Run.Folder.WriteTable(table);
        }

        return result;
    }

    private static IEnumerable<string> TableNames(IStageResult? result) =>
        result?.Tables().Select(table => table.FileName) ?? [];

    private T ComputeAndSave<T>(Func<T> compute)
        where T : class, IStageResult
    {
        // This is read first, so that a file that cannot be read stops the stage before its work and not after.
        var earlier = Run.Folder.TryRead<T>(FileName);
        var result = Run.Timed(Name, compute);

        // The earlier result's tables must not pass for this one's. They go while its file still says which they are.
        Run.Folder.Delete([.. TableNames(earlier).Except(TableNames(result))]);
        Run.Folder.WriteResult(FileName, result, Inputs);
        Run.WriteManifest();
        return result;
    }

    // Unlike Progress<T>, it reports on the caller's thread, and so in order.
    private sealed class Messages(Action<string> report) : IProgress<string>
    {
        public void Report(string value) => report(value);
    }
}
