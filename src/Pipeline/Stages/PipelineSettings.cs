using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Identification;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Segments;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A whole pipeline, read and checked before any work starts.</summary>
internal sealed class PipelineSettings
{
    // Each start or simulation solves the model anew, so a larger number can only be a slip.
    private const int MostRepetitions = 10_000;

    /// <param name="file">The pipeline.</param>
    /// <param name="hasOtherData">Whether the data come from elsewhere, so that it need not say where they are.</param>
    public PipelineSettings(PipelineFile file, bool hasOtherData = false)
    {
        File = file;
        var root = file.Root;
        if (root.Has("data"))
        {
            var data = root.Block("data");
            if (!hasOtherData || data.Has("path"))
            {
                DataPath = file.Resolve(data.Text("path"));
            }

            TableOptions = TableSettings.Read(data);
            KeepsWild = data.Choice("wildValues", "set-aside", ("set-aside", false), ("keep", true));
        }

        var model = Studies.Read(file);
        var estimate = root.Block("estimate");
        var segments = SegmentSettings.Read(root);
        var holdOut = estimate.OptionalNumber("holdOut", NumberRange.StrictlyBetween(0, 1));
        Study = segments is null && holdOut is null ? model : new DividedStudy(model, segments, holdOut);
        Moments = new MomentSettings(file, Study);
        Estimation = ReadEstimation(estimate, Moments.Choice, file.Seed);
        Tests = new TestSettings(estimate);
        CompareWeightings = estimate.OptionalFlag("compareWeightings");
        Bootstrap = BootstrapSettings.Read(root.Block("bootstrap"));
        MonteCarlo = MonteCarloSettings.Read(root.Block("montecarlo"));
        Identify = IdentifySettings.Read(root.Block("identify"));
        root.RejectUnknownKeys();
    }

    public PipelineFile File { get; }

    public string? DataPath { get; }

    public TableOptions TableOptions { get; } = new();

    /// <summary>Whether the user wants wild values used as they stand.</summary>
    public bool KeepsWild { get; }

    public Study Study { get; }

    public EstimationOptions Estimation { get; }

    public MomentSettings Moments { get; }

    public TestSettings Tests { get; }

    public IdentifySettings Identify { get; }

    /// <summary>Whether to estimate under a second weighting too; null to do so if the model is rejected.</summary>
    public bool? CompareWeightings { get; }

    public BootstrapSettings Bootstrap { get; }

    public MonteCarloSettings MonteCarlo { get; }

    private static EstimationOptions ReadEstimation(SettingsBlock estimate, MomentChoice choice, ulong seed)
    {
        var defaults = new EstimationOptions();
        return new EstimationOptions
        {
            Optimizer = estimate.Choice(
                "optimizer",
                fallback: "levenberg-marquardt",
                ("levenberg-marquardt", Optimizer.LevenbergMarquardt),
                ("bfgs", Optimizer.Bfgs),
                ("nelder-mead", Optimizer.NelderMead)
            ),
            Weighting = choice.Weight is null ? ReadWeighting(estimate) : Weighting.OneStep,
            Choice = choice,
            Starts = estimate.Integer("starts", defaults.Starts, min: 1, max: MostRepetitions),
            MaxIterations = estimate.Integer("maxIterations", defaults.MaxIterations, min: 1),
            SimulationReplicates = estimate.Integer(
                "simulationReplicates",
                defaults.SimulationReplicates,
                min: 2,
                max: MostRepetitions
            ),
            Seed = seed,
        };
    }

    private static Weighting ReadWeighting(SettingsBlock estimate) =>
        estimate.Choice(
            "weighting",
            fallback: "two-step",
            ("two-step", Weighting.TwoStep),
            ("identity", Weighting.Identity),
            ("diagonal", Weighting.Diagonal),
            ("iterated", Weighting.Iterated)
        );
}
