using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>The keys that every job has. None of them changes a replicate, so none is part of the job's identity.</summary>
internal sealed record JobSettings(int Replicates, double Level, SlurmSettings Slurm)
{
    public static JobSettings Read(SettingsBlock block) =>
        new(
            block.Integer("replicates", 200, 2, 1_000_000),
            block.Number("level", 0.95, NumberRange.StrictlyBetween(0, 1)),
            SlurmSettings.Read(block.Block("slurm"))
        );
}

/// <summary>The <c>bootstrap</c> block.</summary>
internal sealed record BootstrapSettings(JobSettings Job, bool IsParametric)
{
    public static BootstrapSettings Read(SettingsBlock block) =>
        new(JobSettings.Read(block), block.Choice("method", "resample", ("resample", false), ("parametric", true)));
}

/// <summary>The <c>montecarlo</c> block.</summary>
/// <param name="FromEstimate">Whether the truth is the estimate or the pipeline's model; null for the estimate if there are data.</param>
internal sealed record MonteCarloSettings(JobSettings Job, bool? FromEstimate)
{
    public static MonteCarloSettings Read(SettingsBlock block) =>
        new(
            JobSettings.Read(block),
            block.Has("from") ? block.Choice("from", null, ("estimate", true), ("model", false)) : null
        );
}
