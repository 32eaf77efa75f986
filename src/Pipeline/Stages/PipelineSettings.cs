using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A whole pipeline, read and checked before any work starts.</summary>
internal sealed class PipelineSettings
{
    public PipelineSettings(PipelineFile file)
    {
        File = file;
        var root = file.Root;
        DataPath = root.Has("data") ? file.Resolve(root.Block("data").Text("path")) : null;
        Study = Studies.Read(file);
        var (estimate, defaults) = (root.Block("estimate"), new EstimationOptions());
        Estimation = new EstimationOptions
        {
            Optimizer = estimate.Choice(
                "optimizer", "levenberg-marquardt", ("levenberg-marquardt", Optimizer.LevenbergMarquardt), ("bfgs", Optimizer.Bfgs), ("nelder-mead", Optimizer.NelderMead)),
            Weighting = estimate.Choice(
                "weighting", "two-step", ("two-step", Weighting.TwoStep), ("identity", Weighting.Identity), ("diagonal", Weighting.Diagonal), ("iterated", Weighting.Iterated)),
            Starts = estimate.Integer("starts", defaults.Starts, 1, 10_000),
            MaxIterations = estimate.Integer("maxIterations", defaults.MaxIterations, 1),
            SimulationReplicates = estimate.Integer("simulationReplicates", defaults.SimulationReplicates, 2, 10_000),
            Seed = file.Seed,
        };
        CompareWeightings = estimate.OptionalFlag("compareWeightings");
        Bootstrap = BootstrapSettings.Read(root.Block("bootstrap"));
        MonteCarlo = MonteCarloSettings.Read(root.Block("montecarlo"));
        Identify = IdentifySettings.Read(root.Block("identify"));
        root.RejectUnknownKeys();
    }

    public PipelineFile File { get; }

    public string? DataPath { get; }

    public Study Study { get; }

    public EstimationOptions Estimation { get; }

    public IdentifySettings Identify { get; }

    public bool? CompareWeightings { get; }

    public BootstrapSettings Bootstrap { get; }

    public MonteCarloSettings MonteCarlo { get; }
}
