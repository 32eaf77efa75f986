namespace Counteroffer.Pipeline.Stages;

/// <summary>One stage of a run, as the code that computes it sees it.</summary>
/// <param name="Name">Its command.</param>
/// <param name="FileName">Its result file.</param>
/// <param name="Inputs">The fingerprint of all that it depends on.</param>
/// <param name="MayReuse">Whether a stored result from the same inputs will do.</param>
/// <param name="Run">What all stages share.</param>
internal sealed record Stage(string Name, string FileName, string Inputs, bool MayReuse, RunContext Run)
{
    public ulong Seed => Run.File.Seed;

    public CancellationToken Cancellation => Run.Cancellation;

    /// <summary>Reports progress. This is also where a cancelled run stops.</summary>
    public void Progress(string message, long done = 0, long total = 0)
    {
        Cancellation.ThrowIfCancellationRequested();
        Run.Observer.Progress(Name, message, done, total);
    }

    public IProgress<string> Reporter(string prefix = "") => new Messages(message => Progress(prefix + message));

    /// <summary>The stored result if it will do; otherwise computes and stores one.</summary>
    public T Obtain<T>(Func<T> compute)
        where T : class, IStageResult
    {
        var stored = MayReuse ? Run.Folder.TryReuse<T>(FileName, Inputs) : null;
        Progress(stored is null ? "starting" : $"reusing {Run.Folder.PathOf(FileName)}");
        var result = stored ?? Run.Timed(Name, compute);
        ReplaceTables(result, earlier: stored ?? Run.Folder.TryRead<T>(FileName));

        // The result file is written last, so that a result that can be reused has all its other files.
        if (stored is null)
        {
            Run.Folder.WriteResult(FileName, result, Inputs);
            Run.WriteManifest();
        }

        return result;
    }

    // Tables that only the earlier result had are removed, since they must not pass for this one's.
    private void ReplaceTables(IStageResult result, IStageResult? earlier)
    {
        var tables = result.Tables().ToArray();
        var names = tables.Select(table => table.FileName);
        var earlierNames = earlier?.Tables().Select(table => table.FileName) ?? [];
        Run.Folder.Delete([.. earlierNames.Except(names)]);
        foreach (var table in tables)
        {
            Run.Folder.WriteTable(table);
        }
    }

    // Unlike Progress<T>, it reports on the caller's thread, and so in order.
    private sealed class Messages(Action<string> report) : IProgress<string>
    {
        public void Report(string value) => report(value);
    }
}
