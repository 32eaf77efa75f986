using Counteroffer.Data;
using Counteroffer.Pipeline.Init;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Settings;
using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline;

/// <summary>What the user asked for.</summary>
/// <param name="Command">"run", "init", "compare" or one stage, as typed.</param>
/// <param name="Path">A pipeline or a data file; null only for "init" and "compare".</param>
/// <param name="Output">
/// The run folder, in place of the pipeline's own; for "init" and "compare", where to write.
/// </param>
/// <param name="Threads">At least 1; null for all cores.</param>
internal sealed record RunRequest(string Command, string? Path, string? Output = null, int? Threads = null)
{
    /// <summary>The data file, in place of the pipeline's own.</summary>
    public string? Data { get; init; }

    /// <summary>The data, in place of any file.</summary>
    public DataFrame? Frame { get; init; }

    /// <summary>The pipeline itself. <see cref="Path"/> is then only what messages call it.</summary>
    public string? Text { get; init; }

    /// <summary>For "init": what the user says of the data.</summary>
    public InitOptions? Init { get; init; }

    /// <summary>For "compare": the pipelines, in the order of their columns.</summary>
    public IReadOnlyList<string> Pipelines { get; init; } = [];

    /// <summary>The only part of a job to run.</summary>
    public Shard? Shard { get; init; }

    /// <summary>Whether to summarise a job's saved replicates without running any.</summary>
    public bool Merge { get; init; }

    /// <summary>Whether to estimate and save the job for its shards, without running any replicate.</summary>
    public bool EstimateOnly { get; init; }

    /// <summary>Whether to hand a job's missing replicates to Slurm.</summary>
    public bool Slurm { get; init; }

    /// <summary>With <see cref="Slurm"/>: whether only to show the scripts.</summary>
    public bool DryRun { get; init; }

    /// <summary>Whether to discard a job's saved replicates first.</summary>
    public bool Restart { get; init; }

    /// <summary>Reads the pipeline, anew at each call.</summary>
    public PipelineFile Pipeline()
    {
        if (Path is null)
        {
            throw new InvalidOperationException("Only init and compare have no single pipeline.");
        }

        if (Text is not null)
        {
            return PipelineFile.Parse(Text, Path);
        }

        var needsModel = Command is "solve" or "simulate";
        if (needsModel && !PipelineFile.IsPipeline(Path))
        {
            throw new InputException(
                $"{Command} needs a pipeline (.json) with a \"model\" block, and {Path} is not one. "
                    + "`counteroffer init` writes an example."
            );
        }

        return PipelineFile.Load(Path);
    }
}
