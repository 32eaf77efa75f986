using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Moments;

/// <summary>What a reader must know before using an estimate, in plain sentences.</summary>
internal sealed class EstimateWarnings(
    MomentEstimate estimate,
    MomentSearch search,
    EstimationSteps steps,
    MomentInference inference
)
{
    // A rule of thumb for when the large-sample formulas can be trusted.
    private const int UnitsPerMoment = 10;

    // A positive parameter whose standard error is this many times its size could be almost anything.
    private const double UninformativeSe = 2;

    // Above this share of a parameter's variance, more draws would shrink its standard error noticeably.
    private const double LargeSimulationShare = 0.25;

    // With fewer sets of draws for each degree of freedom, their covariance is too noisy for J to invert.
    private const int RedrawsPerDegreeOfFreedom = 4;

    // Below this, even corrected intervals are rough.
    private const int FewestForIntervals = 10;

    private const int WorstMomentsNamed = 3;

    public IEnumerable<string> All() =>
        [
            .. Convergence(),
            .. SampleSize(),
            .. FewClusters(),
            .. Bounds(),
            .. UninformedParameters(),
            .. DoubtfulIntervals(),
            .. Starts(),
            .. ConstantMoments(),
            .. CollinearMoments(),
            .. Simulation(),
            .. Rejection(),
        ];

    private IEnumerable<string> Convergence()
    {
        if (!estimate.Converged)
        {
            yield return estimate.Status;
        }

        if (!steps.First.IsStationary && steps.Best.IsStationary)
        {
            yield return "The first step did not converge, so the weight depends on where it stopped: "
                + $"{EstimateStatus.Failure(search, steps.First)}.";
        }
    }

    private IEnumerable<string> SampleSize()
    {
        if (!search.Problem.HasObservations)
        {
            yield break;
        }

        var (units, kind) = ProblemChecks.IndependentUnits(search.Problem, search.Clustering);
        if (search.Problem.SamplingWeights is { } weights && kind != "clusters")
        {
            units = (int)Math.Round(units / SamplingDesign.Effect(weights));
            kind = "effective observations";
        }

        if (units < UnitsPerMoment * estimate.Moments.Count)
        {
            yield return $"There are only {units} {kind} for {estimate.Moments.Count} moments. "
                + "With so few, standard errors tend to be too small and the J test rejects right models.";
        }
    }

    private IEnumerable<string> FewClusters()
    {
        if (inference.Clustering is not { } clusters)
        {
            yield break;
        }

        var groups = $"{clusters.Count} {(search.Problem.Clusters is null ? "weighted observations" : "clusters")}";
        if (clusters.DegreesOfFreedom < FewestForIntervals - 1.5)
        {
            yield return $"The {groups} give the standard errors only "
                + Invariant($"{clusters.DegreesOfFreedom:0.#} degrees of freedom, so the intervals are rough.");
        }

        if (inference is { J: null, IndependentJ: { } test })
        {
            yield return $"The model is not tested: {groups} are too few for a J test with "
                + $"{test.Df} degrees of freedom. Judge it by the fit of each moment.";
        }
    }

    private IEnumerable<string> DoubtfulIntervals()
    {
        foreach (var doubted in estimate.Parameters.Where(p => p.Caution is not null).GroupBy(p => p.Caution))
        {
            yield return $"The interval of {List(doubted.Select(p => p.Name))} may cover less often than it says "
                + $"({doubted.Key}). Check it by a Monte Carlo study from the estimate.";
        }
    }

    private IEnumerable<string> Bounds()
    {
        foreach (var (place, parameter) in estimate.Parameters.Index().Where(p => p.Item.AtBound))
        {
            var isEdge = search.Edges.Any(edge => edge.Parameter == place && edge.Value == parameter.Estimate);
            var cause = isEdge ? "That bound was set because the model cannot be solved a little beyond it. " : "";
            yield return Invariant($"{parameter.Name} is at its bound, {parameter.Estimate:G6}. {cause}")
                + "It has no standard error, and the other standard errors and J treat it as fixed.";
        }
    }

    private IEnumerable<string> UninformedParameters()
    {
        foreach (var (i, parameter) in estimate.Parameters.Index())
        {
            if (search.Space.Parameters[i].InLogs && parameter.Se > UninformativeSe * parameter.Estimate)
            {
                yield return $"The data say next to nothing of {parameter.Name}: it must be positive, "
                    + Invariant($"and its standard error is {parameter.Se / parameter.Estimate:0} times its size. ")
                    + "Consider fixing it.";
            }
        }
    }

    private IEnumerable<string> Starts()
    {
        if (steps.Starts[0] is null)
        {
            yield return "The model could not be solved at the start values, "
                + "so the search began from random points around them.";
        }

        if (!estimate.StartsAgree)
        {
            var reached = estimate.Starts.Count(start => start.ReachedBest);
            yield return $"Only {reached} of {estimate.Starts.Count} starts reached the estimate, "
                + "which is the lowest point found. There may be a lower one: try more starts.";
        }
    }

    private IEnumerable<string> ConstantMoments()
    {
        var covariance = estimate.MomentCovariance!;
        int[] constant = [.. Dense.Indices(covariance.Rows()).Where(k => covariance[k, k] == 0)];
        if (constant.Length == 0)
        {
            yield break;
        }

        var haveNoWeight = constant.All(k => estimate.Weight![k, k] == 0);
        var role = haveNoWeight ? "get no weight and are left out of J" : "are left out of J";
        var moments = constant.Select(k =>
            Invariant($"{estimate.Moments[k].Name} (data minus model {estimate.Errors![k]:G3})")
        );
        yield return $"These moments are constant in the data, so they {role}: {List(moments)}.";
    }

    private IEnumerable<string> CollinearMoments()
    {
        var covariance = estimate.MomentCovariance!;
        var collinear = WeightRoots.Collinear(covariance);
        if (collinear.Length == 0)
        {
            yield break;
        }

        var rank = WeightRoots.Efficient(covariance).Rows();
        var names = List(collinear.Select(k => estimate.Moments[k].Name));
        var leftOutOf = search.Options.Weighting.IsEfficient() ? "the weight and of J" : "J";
        yield return $"The moments' covariance is singular, of rank {rank} for {covariance.Rows()} moments, "
            + $"because these are linearly dependent: {names}. "
            + $"The redundant combinations are left out of {leftOutOf} and its degrees of freedom.";
    }

    private IEnumerable<string> Simulation()
    {
        var simulation = inference.Simulation;
        if (simulation.Solved is not { } redraws)
        {
            yield break;
        }

        if (simulation.Covariance is null)
        {
            yield return "Simulation error was not measured, so the standard errors and J leave it out.";
        }

        var asked = search.Options.SimulationReplicates;
        if (redraws < asked)
        {
            yield return $"The model could be solved on only {redraws} of {asked} fresh sets of draws, "
                + "so simulation error may be understated.";
        }

        var noisy = estimate.Parameters.Where(p => p.SimulationShare > LargeSimulationShare).ToArray();
        if (noisy.Length > 0)
        {
            var shares = noisy.Select(p => Invariant($"{p.Name} ({100 * p.SimulationShare:0}%)"));
            yield return $"Simulation error is a large share of the variance of {List(shares)}. "
                + "More draws would shrink the standard errors.";
        }

        var areTooFewForJ = estimate.J is { } j && redraws < RedrawsPerDegreeOfFreedom * j.Df;
        if (areTooFewForJ && simulation.IsLargeBeside(estimate.MomentCovariance!))
        {
            yield return $"Simulation error in the moments is large and measured from only {redraws} replicates, "
                + "so J rejects too often. Use more draws or more replicates.";
        }
    }

    private IEnumerable<string> Rejection()
    {
        if (estimate.J is not { PValue: < MomentInference.RejectionLevel } j)
        {
            yield break;
        }

        var testable = estimate.Moments.Where(moment => moment.T is not null);
        var worst = testable.OrderByDescending(moment => Math.Abs(moment.T!.Value)).Take(WorstMomentsNamed);
        var named = worst.Select(moment => Invariant($"{moment.Name} (t = {moment.T:0.0})"));
        yield return Invariant($"The J test rejects the model at 0.1% (J = {j.Statistic:0.0}, ")
            + $"{j.Df} degrees of freedom), and the standard errors assume that it is right. "
            + (inference.RobustCovariance is null ? "" : "The robust ones do not. ")
            + $"The worst-fitting moments are {List(named)}.";
    }

    private static string List(IEnumerable<string> items) => string.Join(", ", items);
}
