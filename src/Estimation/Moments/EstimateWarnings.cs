using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Moments;

/// <summary>What a reader must know before using an estimate, in plain sentences.</summary>
internal static class EstimateWarnings
{
    // A rule of thumb.
    private const int UnitsPerMoment = 10;

    public static string Status(MomentSearch search, EstimationSteps steps) =>
        Failure(search, steps.Best) is { } failure ? $"The estimate did not converge: {failure}."
        : !steps.Settled
            ? "The estimate did not converge: it kept moving as the weight was updated. Use two-step weighting."
        : Invariant(
            $"Converged: a further step would move the estimate by {steps.Best.Distance:0.0e0} standard errors."
        );

    public static IEnumerable<string> Of(
        MomentEstimate estimate,
        MomentSearch search,
        EstimationSteps steps,
        int? redraws
    )
    {
        if (!estimate.Converged)
        {
            yield return estimate.Status;
        }

        if (!ReferenceEquals(steps.First, steps.Best) && !steps.First.IsStationary && steps.Best.IsStationary)
        {
            yield return $"The first step did not converge, so the weight depends on where it stopped: {Failure(search, steps.First)}.";
        }

        if (
            search.Problem.HasObservations
            && ProblemChecks.IndependentUnits(search.Problem) is var (units, kind)
            && units < UnitsPerMoment * estimate.Moments.Count
        )
        {
            yield return $"There are only {units} {kind} for {estimate.Moments.Count} moments. With so few, standard errors tend to be too small and the J test rejects right models.";
        }

        foreach (var p in estimate.Parameters.Where(p => p.AtBound))
        {
            yield return Invariant(
                $"{p.Name} is at its bound, {p.Estimate:G6}. It has no standard error, and the other standard errors and J treat it as fixed."
            );
        }

        foreach (
            var p in estimate.Parameters.Where((p, i) => search.Space.Parameters[i].InLogs && p.Se > 2 * p.Estimate)
        )
        {
            yield return Invariant(
                $"The data say next to nothing of {p.Name}: it must be positive, and its standard error is {p.Se / p.Estimate:0} times its size. Consider fixing it."
            );
        }

        if (steps.Starts[0] is null)
        {
            yield return "The model could not be solved at the start values, so the search began from random points around them.";
        }

        if (!estimate.StartsAgree)
        {
            yield return $"Only {estimate.Starts.Count(start => start.ReachedBest)} of {estimate.Starts.Count} starts reached the estimate, which is the lowest "
                + "point found. There may be a lower one: try more starts.";
        }

        foreach (
            var warning in Singularity(estimate, search.Options.Weighting)
                .Concat(Simulation(estimate, search.Options, redraws))
        )
        {
            yield return warning;
        }

        if (estimate.J is { PValue: < 0.001 } j)
        {
            var worst = estimate
                .Moments.Where(m => m.T is not null)
                .OrderByDescending(m => Math.Abs(m.T!.Value))
                .Take(3);
            yield return Invariant(
                $"The J test rejects the model at 0.1% (J = {j.Statistic:0.0}, {j.Df} degrees of freedom), and the standard errors assume that it is right. "
            ) + $"The worst-fitting moments are {List(worst.Select(m => Invariant($"{m.Name} (t = {m.T:0.0})")))}.";
        }
    }

    public static bool SimulationIsLarge(double[,] sampling, double[,] simulation) =>
        WeightRoots.Efficient(sampling).Sandwich(simulation).Diagonal().Average() > 1 / 3.0;

    private static string? Failure(MomentSearch search, Fit fit)
    {
        var flat =
            $"the objective is flat in {List(fit.Flat.Involved.Select(search.Space.Name))}, "
            + $"so {(fit.Flat.Involved.Length == 1 ? "it is" : "they are")} not identified at this point. Fix a parameter, or try other start values";
        var way = Invariant($"{fit.Distance:G2} standard errors short of a minimum");
        return fit switch
        {
            { Converged: true } => null,
            { Stop: SearchStop.NoDerivatives } =>
                "the model could not be solved on either side of the last point. Try other start values, or tighter bounds",
            { Stop: SearchStop.IterationLimit, IsStationary: false } =>
                $"the search reached its limit of {search.Options.MaxIterations} iterations, {way}. Raise the limit, or try other start values",
            { Flat.Involved.Length: > 0 } => flat,
            _ =>
                $"the search stalled {way}. The model may fail or have a kink nearby. Try other start values, or another optimizer",
        };
    }

    private static IEnumerable<string> Singularity(MomentEstimate estimate, Weighting weighting)
    {
        var covariance = estimate.MomentCovariance!;
        int[] constant = [.. Dense.Indices(covariance.Rows()).Where(k => covariance[k, k] == 0)];
        if (constant.Length > 0)
        {
            var role = constant.All(k => estimate.Weight![k, k] == 0)
                ? "get no weight and are left out of J"
                : "are left out of J";
            yield return $"These moments are constant in the data, so they {role}: "
                + $"{List(constant.Select(k => Invariant($"{estimate.Moments[k].Name} (data minus model {estimate.Errors![k]:G3})")))}.";
        }

        if (WeightRoots.Collinear(covariance) is { Length: > 0 } collinear)
        {
            yield return $"The moments' covariance is singular, of rank {WeightRoots.Efficient(covariance).Rows()} for {covariance.Rows()} moments, "
                + $"because these are linearly dependent: {List(collinear.Select(k => estimate.Moments[k].Name))}. The redundant combinations are left out of "
                + $"{(weighting is Weighting.TwoStep or Weighting.Iterated ? "the weight and of " : "")}J and its degrees of freedom.";
        }
    }

    private static IEnumerable<string> Simulation(MomentEstimate estimate, EstimationOptions options, int? redraws)
    {
        if (redraws < 2)
        {
            yield return "Simulation error was not measured, so the standard errors and J leave it out.";
        }

        if (redraws < options.SimulationReplicates)
        {
            yield return $"The model could be solved on only {redraws} of {options.SimulationReplicates} fresh sets of draws, so simulation error may be understated.";
        }

        if (estimate.Parameters.Where(p => p.SimulationShare > 0.25).ToArray() is { Length: > 0 } noisy)
        {
            yield return "Simulation error is a large share of the variance of "
                + $"{List(noisy.Select(p => Invariant($"{p.Name} ({100 * p.SimulationShare:0}%)")))}. More draws would shrink the standard errors.";
        }

        if (
            estimate is { J: { } j, SimulationCovariance: { } simulation }
            && redraws < 4 * j.Df
            && SimulationIsLarge(estimate.MomentCovariance!, simulation)
        )
        {
            yield return $"Simulation error in the moments is large and measured from only {redraws} replicates, so J rejects too often. Use more draws or more replicates.";
        }
    }

    private static string List(IEnumerable<string> items) => string.Join(", ", items);
}
