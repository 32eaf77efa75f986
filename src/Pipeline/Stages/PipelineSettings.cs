using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A whole pipeline, read and checked before any work starts.</summary>
internal sealed class PipelineSettings
{
    /// <param name="file">The pipeline.</param>
    /// <param name="hasOtherData">Whether the data come from elsewhere, so that it need not say where they are.</param>
    public PipelineSettings(PipelineFile file, bool hasOtherData = false)
    {
        File = file;
        var root = file.Root;
        if (root.Has("data"))
        {
            var data = root.Block("data");
            (DataPath, TableOptions) = (
                hasOtherData && !data.Has("path") ? null : file.Resolve(data.Text("path")),
                TableSettings.Read(data)
            );
        }

        Study = Studies.Read(file);
        var (estimate, defaults) = (root.Block("estimate"), new EstimationOptions());
        Estimation = new EstimationOptions
        {
            Optimizer = estimate.Choice(
                "optimizer",
                "levenberg-marquardt",
                ("levenberg-marquardt", Optimizer.LevenbergMarquardt),
                ("bfgs", Optimizer.Bfgs),
                ("nelder-mead", Optimizer.NelderMead)
            ),
            Weighting = estimate.Choice(
                "weighting",
                "two-step",
                ("two-step", Weighting.TwoStep),
                ("identity", Weighting.Identity),
                ("diagonal", Weighting.Diagonal),
                ("iterated", Weighting.Iterated)
            ),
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

    public TableOptions TableOptions { get; } = new();

    public Study Study { get; }

    public EstimationOptions Estimation { get; }

    public IdentifySettings Identify { get; }

    public bool? CompareWeightings { get; }

    public BootstrapSettings Bootstrap { get; }

    public MonteCarloSettings MonteCarlo { get; }
}
