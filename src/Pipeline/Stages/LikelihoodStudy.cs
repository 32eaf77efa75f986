using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Pipeline.Stages;

/// <summary>A model that is estimated by maximum likelihood, and so has no moments.</summary>
internal abstract class LikelihoodStudy : Study
{
    public override bool HasMoments => false;

    public override MomentProblem? Problem(Stage stage) => null;

    public override IReadOnlyList<Parameter> Parameters(Stage stage) => Likelihood(stage).Parameters;

    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options)
    {
        var likelihood = Likelihood(stage);
        var estimate = LikelihoodEstimator.Estimate(likelihood, options, stage.Reporter(), stage.Cancellation);
        return (estimate, likelihood.Units);
    }

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate) =>
        LikelihoodEstimator.Resampler(Likelihood(stage), options, estimate.Values(), stage.Seed, stage.Cancellation);

    /// <summary>
    /// A world whose samples <paramref name="draw"/> makes from a seed, with the parameters at their true values.
    /// </summary>
    protected static Experiment World(
        IReadOnlyList<Parameter> parameters,
        double[] truth,
        int observations,
        Func<ulong, CancellationToken, LikelihoodProblem> draw
    )
    {
        MomentEstimate EstimateOnNewSample(EstimationOptions options, CancellationToken cancellation)
        {
            var sample = draw(options.Seed, cancellation);
            return LikelihoodEstimator.Estimate(sample, options, null, cancellation);
        }

        var atTruth = parameters.Zip(truth, (parameter, value) => parameter with { Start = value });
        return new Experiment([.. atTruth], observations, EstimateOnNewSample);
    }

    /// <summary>Reads the data and sets them against the model, the first time that it is asked.</summary>
    protected abstract LikelihoodProblem Likelihood(Stage stage);
}
