using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using MathNet.Numerics;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// What a sample's clusters allow. Few clusters cannot give a weight, since their covariance is nearly singular. They
/// can give standard errors, if those are corrected for the small sample (Bell and McCaffrey, 2002).
/// </summary>
/// <remarks>
/// A unit with a sampling weight is like a cluster of so many copies. The weight of the moments ignores that too, so
/// that whole-number weights give the estimate of repeated units.
/// </remarks>
/// <param name="Count">The number of clusters.</param>
/// <param name="DegreesOfFreedom">Of the t distribution for intervals: one less, or fewer if sizes differ.</param>
/// <param name="AreFew">Whether the weight must be made as if the units were independent.</param>
internal sealed record Clustering(int Count, double DegreesOfFreedom, bool AreFew)
{
    /// <summary>With fewer, nothing useful can be said of the variance between them.</summary>
    public const int Fewest = 5;

    // A weight takes this many clusters, and this many for each moment, before the large-sample formulas hold.
    private const int Many = 50;
    private const int ManyPerMoment = 20;

    // Below this share of its variance within clusters, a weight from there would trust a combination far too much.
    private const double LeastShareWithin = 0.2;

    // With fewer degrees of freedom left beside its own, the test of the model has next to no power.
    private const int LeastSpareForTest = 5;

    /// <summary>Null without clusters and sampling weights, or if the estimator makes no allowance for them.</summary>
    public static Clustering? Of(MomentProblem problem, Edition edition)
    {
        if (problem is { Clusters: null, SamplingWeights: null } || edition == Edition.First)
        {
            return null;
        }

        var masses = Dense.Vector(problem.Units, unit => problem.MassOf(unit, counts: null));
        var sizes = problem
            .Clusters?.Zip(masses)
            .GroupBy(unit => unit.First, unit => unit.Second)
            .Select(Enumerable.Sum);
        var total = masses.Sum();
        double[] shares = [.. (sizes ?? masses).Select(size => size / total)];
        var areFew = sizes is null || shares.Length < Math.Max(Many, ManyPerMoment * problem.MomentNames.Count);
        return new Clustering(shares.Length, DegreesOfFreedomOf(shares), areFew);
    }

    /// <summary>docs/estimator.md (10), for clusters that hold these shares of the sample.</summary>
    public static double DegreesOfFreedomOf(double[] shares)
    {
        double[] leverages = [.. shares.Select(h => h * h / (1 - h))];
        var betweenPairs = Math.Pow(leverages.Sum(), 2) - leverages.Dot(leverages);
        return 1 / (shares.Dot(shares) + betweenPairs);
    }

    /// <summary>
    /// The covariance that independent units would have, measured within clusters. A weight from it does not follow the
    /// clusters' own errors, which would make them look too small. Where some combination of the moments hardly varies
    /// within clusters, the whole covariance must do.
    /// </summary>
    public double[,] Within(double[,] whole, double[,] ofMeans, int units)
    {
        var within = whole.Minus(ofMeans);
        var isThroughout = WeightRoots
            .Efficient(whole)
            .Sandwich(within)
            .Eigen()
            .Values.All(share => share > LeastShareWithin);
        var factor = (double)units / (units - Count);
        return isThroughout ? Dense.Matrix(whole.Rows(), whole.Rows(), (i, j) => factor * within[i, j]) : whole;
    }

    /// <summary>
    /// Hotelling's test that the unexplained errors have mean zero, or null if the clusters are too few for it.
    /// </summary>
    /// <param name="unexplained">The q combinations of the errors that no parameter can move.</param>
    /// <param name="covariance">Their covariance across clusters.</param>
    public JTest? Test(double[] unexplained, double[,] covariance)
    {
        var q = unexplained.Length;
        var spare = DegreesOfFreedom - q + 1;
        if (q == 0 || spare < LeastSpareForTest || covariance.Cholesky() is not { } factor)
        {
            return null;
        }

        // The statistic times spare/(νq) has the F distribution with q and spare degrees of freedom.
        var statistic = factor.SolveFactored(unexplained).Dot(unexplained);
        var tail = SpecialFunctions.BetaRegularized(
            spare / 2,
            q / 2.0,
            DegreesOfFreedom / (DegreesOfFreedom + statistic)
        );
        return new JTest(statistic, q, tail);
    }
}
