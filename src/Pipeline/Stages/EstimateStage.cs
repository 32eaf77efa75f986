using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The work of the <c>estimate</c> command.</summary>
internal static class EstimateStage
{
    /// <summary>
    /// Estimates the model, in six steps:
    /// <list type="number">
    /// <item>Refuse names of moments and parameters that these data do not have.</item>
    /// <item>Search for the estimate.</item>
    /// <item>Have the model review it.</item>
    /// <item>Estimate again under a second weighting, if that is called for.</item>
    /// <item>See how it fits any units that were held out and any moments that were left out.</item>
    /// <item>Test the restrictions, and gather all warnings.</item>
    /// </list>
    /// </summary>
    /// <param name="stage">The running stage.</param>
    /// <param name="settings">The pipeline.</param>
    /// <param name="options">How to search.</param>
    public static EstimateResult Compute(Stage stage, PipelineSettings settings, EstimationOptions options)
    {
        var study = settings.Study;
        settings.Moments.CheckPlace(stage);
        var restrictions = settings.Tests.Resolve(stage, study);
        var problem = study.Problem(stage);
        if (problem is not null)
        {
            settings.Moments.Check(problem);
        }

        var (estimate, observations) = study.Estimate(stage, options);
        var review = study.Review(stage, problem is null ? estimate : AmongAllMoments(estimate, problem, options));

        WeightingComparison? comparison = null;
        var isRejected = estimate.J?.PValue < EstimateResult.RejectionLevel;
        var shouldCompare = estimate.Converged && (settings.CompareWeightings ?? isRejected);
        if (shouldCompare && problem is not null)
        {
            comparison = WeightingComparison.Compute(stage, study, problem, options, estimate);
        }

        var stands = estimate.Converged && review.Failure is null;
        var validation = stands ? study.Validate(stage, estimate, options) : null;
        var leftOut = problem is null ? [] : LeftOutMoments.Of(problem, estimate, options, stage.Cancellation);
        var tests = TestSettings.Run(stage, study, options, estimate, restrictions, stands);
        var implausibilities = estimate.Converged ? study.Implausibilities(stage, estimate.Values) : [];
        string?[] warnings =
        [
            review.Failure,
            review.Misfit,
            .. estimate.Warnings,
            .. implausibilities,
            .. review.Warnings,
            comparison?.Disagreement(estimate.Parameters),
            .. comparison?.Warnings ?? [],
            .. validation?.Warnings ?? [],
            .. tests?.Select(TestTable.Warning) ?? [],
        ];
        WeightFile.Write(stage.Run.Folder, estimate);
        return new EstimateResult(
            Converged: stands,
            Status: review.Failure ?? estimate.Status,
            Observations: observations,
            Weighting: options.Weighting,
            Parameters: estimate.Parameters,
            J: estimate.J,
            Moments: estimate.Moments,
            Warnings: [.. warnings.OfType<string>()],
            Notes: review.Notes,
            Certificate: review.Certificate,
            OtherWeighting: comparison,
            Objective: estimate.Objective,
            Evaluations: estimate.Evaluations,
            Starts: estimate.Starts,
            Covariance: Rows(estimate.Covariance),
            Weight: Rows(estimate.Weight),
            Restart: estimate.Anchor
        )
        {
            Fit = review.Fit,
            Paths = review.Paths,
            Misfit = review.Misfit,
            Validation = validation,
            Tests = tests,
            LeftOut = leftOut.Length == 0 ? null : leftOut,
            DegreesOfFreedom = estimate.DegreesOfFreedom,
            RobustCovariance = Rows(estimate.RobustCovariance),
            WeightFrom = SourceOfWeight(estimate, options),
        };
    }

    // A model's review expects all of its moments, in its own order. Those that were left out have no figures.
    private static MomentEstimate AmongAllMoments(
        MomentEstimate estimate,
        MomentProblem problem,
        EstimationOptions options
    )
    {
        MomentFit[] all = [.. problem.MomentNames.Select(name => new MomentFit(name, null, null, null, null))];
        foreach (var (place, fit) in options.Choice.Kept(problem).Zip(estimate.Moments))
        {
            all[place] = fit;
        }

        return estimate with
        {
            Moments = all,
        };
    }

    private static string? SourceOfWeight(MomentEstimate estimate, EstimationOptions options) =>
        estimate switch
        {
            { Moments.Count: 0 } => null,
            { WeightIsModels: true } => "model",
            _ => options.Choice.Weight is null ? "data" : EstimateResult.FromFile,
        };

    private static double[][]? Rows(double[,]? matrix) =>
        matrix?.Transposed() is { } turned
            ? [.. Dense.Indices(turned.Columns()).Select(row => turned.Column(row))]
            : null;
}
