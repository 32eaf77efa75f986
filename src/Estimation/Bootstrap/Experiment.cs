using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>
/// A world where the model is right and its parameters known: the parametric bootstrap's and a Monte Carlo study's.
/// </summary>
/// <param name="Truth">The parameters, each starting at its true value.</param>
/// <param name="Observations">The size of a sample.</param>
/// <param name="Estimate">Simulates a sample from the options' seed and estimates on it.</param>
internal sealed record Experiment(
    IReadOnlyList<Parameter> Truth,
    int Observations,
    Func<EstimationOptions, CancellationToken, MomentEstimate> Estimate
)
{
    /// <summary>Simulates a sample from a seed, if the experiment estimates by the method of moments.</summary>
    public Func<ulong, MomentProblem>? Draw { get; private init; }

    /// <summary>Simulates a sample from a seed, if the experiment estimates by maximum likelihood.</summary>
    public Func<ulong, CancellationToken, LikelihoodProblem>? DrawLikelihood { get; private init; }

    /// <summary>An experiment that estimates by maximum likelihood.</summary>
    public static Experiment OfLikelihood(
        IReadOnlyList<Parameter> truth,
        int observations,
        Func<ulong, CancellationToken, LikelihoodProblem> draw
    )
    {
        MomentEstimate OnNewSample(EstimationOptions options, CancellationToken cancellation) =>
            LikelihoodEstimator.Estimate(draw(options.Seed, cancellation), options, null, cancellation);

        return new Experiment(truth, observations, OnNewSample) { DrawLikelihood = draw };
    }

    /// <summary>An experiment that estimates by the method of moments.</summary>
    public static Experiment Of(IReadOnlyList<Parameter> truth, int observations, Func<ulong, MomentProblem> draw)
    {
        MomentEstimate OnNewSample(EstimationOptions options, CancellationToken cancellation) =>
            MomentEstimator.Estimate(draw(options.Seed), options, null, cancellation);

        return new Experiment(truth, observations, OnNewSample) { Draw = draw };
    }

    /// <summary>One whole estimation, on the calling thread.</summary>
    public Replicate Run(int index, ulong seed, EstimationOptions options, CancellationToken cancellation = default)
    {
        var ownSeed = ReplicateStreams.Seed(seed, index, ReplicateStreams.Experiment);
        try
        {
            var estimate = Estimate(options with { Seed = ownSeed, Threads = 1, Starts = 1 }, cancellation);
            if (Failure(estimate) is { } failure)
            {
                return Replicate.Failed(index, failure, estimate.Evaluations);
            }

            var doubted = estimate.Parameters.Index().Where(p => p.Item.AtBound || p.Item.Caution is not null);
            int[] warned = [.. doubted.Select(p => p.Index)];
            return new Replicate(index, estimate.Values, Failure: null, estimate.Evaluations)
            {
                J = estimate.J?.Statistic,
                PValue = estimate.J?.PValue,
                DegreesOfFreedom = estimate.DegreesOfFreedom,
                Warned = warned.Length > 0 ? warned : null,
                StandardErrors = [.. estimate.Parameters.Select(p => p.Se)],
            };
        }
        catch (InputException refusal)
        {
            return Replicate.Failed(index, refusal.Message, evaluations: 0);
        }
    }

    private string? Failure(MomentEstimate estimate)
    {
        if (!estimate.Converged)
        {
            return estimate.Status;
        }

        var hasEveryParameter = estimate.Parameters.Select(p => p.Name).SequenceEqual(Truth.Select(p => p.Name));
        return hasEveryParameter ? null : "The sample lacks a firm, and so some parameters.";
    }
}
