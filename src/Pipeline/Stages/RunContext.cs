using System.Diagnostics;
using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>What the stages of one command share.</summary>
internal sealed class RunContext(
    PipelineFile file,
    RunFolder folder,
    DataSource? data,
    int threads,
    IRunObserver observer,
    CancellationToken cancellation
)
{
    private readonly Dictionary<string, double> seconds = [];
    private string? dataHash;

    public PipelineFile File => file;

    public RunFolder Folder => folder;

    public int Threads => threads;

    public IRunObserver Observer => observer;

    public CancellationToken Cancellation => cancellation;

    public bool HasData => data is not null;

    public DataSource Data =>
        data
        ?? throw file.Root.Error(
            "data",
            "is missing, and this command needs data. "
                + "Add \"data\": { \"path\": \"offers.csv\" }, or give a data file in place of the pipeline."
        );

    /// <summary>The estimator, which also decides whether wild values are set aside.</summary>
    public Edition Edition { get; init; } = Edition.Second;

    /// <summary>Whether the user wants wild values used as they stand.</summary>
    public bool KeepsWild { get; init; }

    /// <summary>Whether an observation with a wild value is left out. Release 1.0.0 used them all.</summary>
    public bool SetsWildAside => !KeepsWild && Edition != Edition.First;

    public TableOptions TableOptions { get; init; } = new();

    /// <summary>Further data files, whose hashes follow the main one's.</summary>
    public IEnumerable<string> OtherFiles { get; init; } = [];

    /// <summary>
    /// The file to read for a data path of the pipeline, since simulated data move with the run folder.
    /// Each of <see cref="OtherFiles"/> must be opened through it.
    /// </summary>
    public Func<string, string> Locate { get; init; } = path => path;

    /// <summary>The hashes of all data files, joined by "+". They are computed when they are first needed.</summary>
    public string DataHash
    {
        get
        {
            if (dataHash is null)
            {
                string[] hashes = [Data.Hash(), .. OtherFiles.Select(Locate).Select(InputFile.Hash)];
                dataHash = string.Join('+', hashes);
            }

            return dataHash;
        }
    }

    /// <summary>Opens the main table for one pass.</summary>
    public T Read<T>(Func<TableReader, T> read)
    {
        using var table = Data.Open(TableOptions);
        return read(table);
    }

    /// <summary>Does the work, and adds its time to the stage's in the manifest.</summary>
    public T Timed<T>(string stage, Func<T> work)
    {
        var start = Stopwatch.GetTimestamp();
        var result = work();
        seconds[stage] = seconds.GetValueOrDefault(stage) + Stopwatch.GetElapsedTime(start).TotalSeconds;
        return result;
    }

    public void WriteManifest() => folder.WriteManifest(file.Root.Resolved, file.Seed, dataHash, seconds);
}
