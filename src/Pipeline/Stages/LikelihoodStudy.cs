using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A model that is estimated by maximum likelihood, and so has no moments.</summary>
internal abstract class LikelihoodStudy : Study
{
    public override bool HasMoments => false;

    /// <summary>The estimate of a study that has a likelihood, and how many observations it rests on.</summary>
    public static (MomentEstimate Estimate, int Observations) EstimateOf(
        Study study,
        Stage stage,
        EstimationOptions options
    )
    {
        var likelihood = study.Likelihood(stage)!;
        var estimate = LikelihoodEstimator.Estimate(likelihood, options, stage.Reporter(), stage.Cancellation);
        return (estimate, likelihood.Units);
    }

    public static Func<int, Replicate> ResamplerOf(
        Study study,
        Stage stage,
        EstimationOptions options,
        EstimateResult estimate
    ) =>
        LikelihoodEstimator.Resampler(
            study.Likelihood(stage)!,
            options,
            estimate.Values(),
            stage.Seed,
            stage.Cancellation
        );

    public static Validation HeldOutFitOf(Study study, Stage stage, MomentEstimate estimate, EstimationOptions options)
    {
        var likelihood = study.Likelihood(stage)!;
        var mean = likelihood.MeanAt(estimate.Values, options.Threads);
        const string Impossible =
            "At the estimate, an observation that was held out is impossible, so they have no log-likelihood.";
        return new Validation(likelihood.Units, [], study.Fit(stage, estimate) ?? [], mean is null ? [Impossible] : [])
        {
            LogLikelihood = mean,
        };
    }

    public abstract override LikelihoodPart Likelihood(Stage stage);

    public override MomentProblem? Problem(Stage stage) => null;

    public override IReadOnlyList<Parameter> Parameters(Stage stage) => Likelihood(stage).Parameters;

    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options) =>
        EstimateOf(this, stage, options);

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate) =>
        ResamplerOf(this, stage, options, estimate);

    public override Validation HeldOutFit(Stage stage, MomentEstimate estimate, EstimationOptions options) =>
        HeldOutFitOf(this, stage, estimate, options);

    /// <summary>
    /// A world whose samples <paramref name="draw"/> makes from a seed, with the parameters at their true values.
    /// </summary>
    protected static Experiment World(
        IReadOnlyList<Parameter> parameters,
        double[] truth,
        int observations,
        Func<ulong, CancellationToken, LikelihoodPart> draw
    )
    {
        var atTruth = parameters.Zip(truth, (parameter, value) => parameter with { Start = value });
        return Estimation.Bootstrap.Experiment.OfLikelihood([.. atTruth], observations, draw);
    }
}
