using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Jobs;

/// <summary>
/// The keys that every job has. None of them changes a replicate, so none is part of the job's identity.
/// </summary>
internal sealed record JobSettings(int Replicates, double Level, SlurmSettings Slurm)
{
    public static JobSettings Read(SettingsBlock block) =>
        new(
            block.Integer("replicates", fallback: 200, min: 2, max: 1_000_000),
            block.Number("level", fallback: 0.95, NumberRange.StrictlyBetween(0, 1)),
            SlurmSettings.Read(block.Block("slurm"))
        );
}

/// <summary>The <c>bootstrap</c> block.</summary>
internal sealed record BootstrapSettings(JobSettings Job, bool IsParametric)
{
    /// <summary>The method's name in the pipeline and in the results.</summary>
    public string Method => IsParametric ? "parametric" : "resample";

    public static BootstrapSettings Read(SettingsBlock block)
    {
        var job = JobSettings.Read(block);
        var isParametric = block.Choice("method", fallback: "resample", ("resample", false), ("parametric", true));
        return new BootstrapSettings(job, isParametric);
    }
}

/// <summary>The <c>montecarlo</c> block.</summary>
/// <param name="FromEstimate">
/// Whether the truth is the estimate or the pipeline's model; null for the estimate if there are data.
/// </param>
internal sealed record MonteCarloSettings(JobSettings Job, bool? FromEstimate)
{
    public static MonteCarloSettings Read(SettingsBlock block)
    {
        var job = JobSettings.Read(block);
        bool? fromEstimate = block.Has("from")
            ? block.Choice("from", fallback: null, ("estimate", true), ("model", false))
            : null;
        return new MonteCarloSettings(job, fromEstimate);
    }
}
