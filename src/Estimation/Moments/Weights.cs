using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Which weight each step gets, in an estimate and in its bootstrap replicates. A weight W is held as its root A, with
/// W = A′A.
/// </summary>
internal static class Weights
{
    /// <summary>Iterated weights that still move after this many updates are taken never to settle.</summary>
    public const int MaxUpdates = 100;

    /// <summary>Whether the first weight is also the last.</summary>
    public static bool HasOneStep(this Weighting weighting) => weighting is Weighting.Identity or Weighting.OneStep;

    /// <summary>Whether the last weight is the inverse of the moments' covariance.</summary>
    public static bool IsEfficient(this Weighting weighting) => weighting is Weighting.TwoStep or Weighting.Iterated;

    /// <summary>The root of the first step's weight.</summary>
    /// <param name="covarianceAtStart">Called only if the weight needs it, since it may cost a solution.</param>
    public static double[,] FirstRoot(MomentSearch search, Func<double[,]> covarianceAtStart)
    {
        var moments = search.Problem.MomentNames.Count;
        if (search.Options.Weighting == Weighting.Identity)
        {
            return Dense.Identity(moments);
        }

        if (search.Options.FirstWeight is { } given)
        {
            return WeightRoots.Given(given, moments);
        }

        return WeightRoots.Diagonal(covarianceAtStart());
    }

    /// <summary>The root of a later step's weight, from the moments' covariance at the step before.</summary>
    public static double[,] NextRoot(MomentSearch search, double[,] covariance)
    {
        // docs/estimator.md (3).
        var isDiagonal = search.Options.Weighting == Weighting.Diagonal;
        var root = isDiagonal ? WeightRoots.Diagonal(covariance) : WeightRoots.Efficient(covariance);
        ProblemChecks.RequireEnoughMoments(search, root);
        return root;
    }
}
