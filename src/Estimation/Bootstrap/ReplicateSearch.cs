using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>Where a replicate's search under one weight ended.</summary>
/// <param name="Result">The last point at which the model was solved, and why the search stopped there.</param>
/// <param name="X">The estimate, which may lie one small step further.</param>
/// <param name="Slopes">The errors' last derivatives.</param>
internal sealed record ReplicateEnd(SearchResult Result, double[] X, double[,]? Slopes);

/// <summary>
/// Repeats the steps of an estimation on resampled data. The original fit only shortens the way: every replicate ends
/// on a Jacobian of its own, and by Levenberg-Marquardt, since the optimizers share their minimum.
/// </summary>
/// <param name="search">The search on the resampled problem.</param>
/// <param name="anchor">The original fit.</param>
/// <param name="solved">The model there.</param>
/// <param name="originalCovariance">The moments' covariance there, which sets the units of the tolerance.</param>
/// <param name="refitsFirstStep">The original problem's <see cref="MomentProblem.RefitsFirstStep"/>.</param>
internal sealed class ReplicateSearch(
    MomentSearch search,
    BootstrapAnchor anchor,
    SolvedAnchor solved,
    double[,] originalCovariance,
    bool refitsFirstStep
)
{
    // In standard errors. It adds at most 0.04% to a bootstrap variance.
    private const double Tolerance = 0.02;

    // Iterated weights can creep, so there a small step is no sign of being close.
    private const double IteratedTolerance = ConvergenceCheck.Tolerance / 5;

    // Below this misfit a Gauss-Newton step leaves a tenth of the way at most. So the search may stop ten times
    // further out, and its last step needs no evaluation to confirm it.
    private const double SmallMisfit = 2;
    private const double LastStepShortens = 10;

    private SearchSpace Space => search.Space;

    private Weighting Weighting => search.Options.Weighting;

    /// <summary>The end of the last step, and the moments' covariance for its J.</summary>
    public (ReplicateEnd End, double[,] Covariance) Run()
    {
        var at = Solve(anchor.Final.Values, solved.Final);
        if (Weighting.HasOneStep())
        {
            var only = Step(at, FirstRoot(), anchor.Final.Jacobian);
            return (only, search.Covariance(only.Result.Best));
        }

        if (anchor.ModelCovariance is { } rows)
        {
            var assumed = Dense.Matrix(rows.Length, rows.Length, (i, j) => rows[i][j]);
            return (Step(at, Weights.NextRoot(search, assumed), anchor.Final.Jacobian), assumed);
        }

        // Iterated weights take the first step too: under a wrong model it decides which fixed point they reach.
        var iterates = Weighting == Weighting.Iterated && !anchor.CovarianceIsFixed;
        var weighAt = anchor.CovarianceIsFixed ? at : FirstStep(near: at, refit: refitsFirstStep || iterates);
        for (var update = 0; update < Weights.MaxUpdates; update++)
        {
            var sampling = search.Covariance(weighAt);
            var root = Weights.NextRoot(search, sampling);
            var end = Step(at, root, update == 0 ? anchor.Final.Jacobian : null);
            var hasSettled = update > 0 && end.Result.Iterations == 0;
            if (!iterates || end.Result.Stop != SearchStop.ToleranceMet || hasSettled)
            {
                return (end, sampling);
            }

            at = end.Result.Best;
            weighAt = at;
        }

        throw new InputException("The estimate kept moving as the weight was updated.");
    }

    private Trial Solve(double[] values, Trial? near) =>
        search.Solve(Space.Nearest(values), near?.State)
        ?? throw new InputException("The model could not be solved at the original fit's values.");

    private double[,] FirstRoot() =>
        Weights.FirstRoot(search, () => search.Covariance(Solve(anchor.Origin, near: null)));

    /// <summary>The original first step's estimate or, if it is refitted, the replicate's own.</summary>
    private Trial FirstStep(Trial near, bool refit)
    {
        var original = Solve(anchor.First.Values, solved.First ?? near);
        return refit ? Step(original, FirstRoot(), anchor.First.Jacobian).Result.Best : original;
    }

    /// <summary>One search under one weight.</summary>
    /// <param name="originalJacobian">If given, the search begins with cheap steps along it.</param>
    private ReplicateEnd Step(Trial from, double[,] root, double[][]? originalJacobian)
    {
        ProblemChecks.RequireEnoughMoments(search, root);
        var yardstick = new Yardstick(root, originalCovariance, Space.Box);
        var misfit = yardstick.Misfit(root.Times(from.Outputs));
        var fitsWell = misfit < SmallMisfit && Weighting == Weighting.TwoStep;
        var endsOnCentral = misfit > Yardstick.MisfitForCentral;
        var objective = search.ObjectiveUnder(root, yardstick, ToleranceFor(misfit, fitsWell), endsOnCentral);

        var start = objective.Reweigh(from);
        if (originalJacobian is not null)
        {
            start = LevenbergMarquardt.Approach(objective, start, root.Times(PerCoordinate(originalJacobian, start.X)));
        }

        var result = LevenbergMarquardt.Minimize(objective, start, search.Options.MaxIterations);
        var best = result.Best;
        if (result.Stop == SearchStop.ToleranceMet && HasIdleParameter(objective, best))
        {
            result = result with { Stop = SearchStop.Stalled };
        }

        var slopes = objective.Known?.Values;
        var x =
            fitsWell && slopes is not null
                ? OneStepFurther(best.X, objective.Residuals(best), root.Times(slopes))
                : best.X;
        return new ReplicateEnd(result, x, slopes);
    }

    private double ToleranceFor(double misfit, bool fitsWell)
    {
        if (Weighting == Weighting.Iterated)
        {
            return IteratedTolerance;
        }

        // The objective loosens its tolerance with the misfit. That is undone here, as far as the estimate's own
        // allows.
        var tolerance = fitsWell ? LastStepShortens * Tolerance : Tolerance;
        return Math.Max(tolerance / misfit, ConvergenceCheck.Tolerance);
    }

    /// <summary>Turns a Jacobian by the free parameters into one by the coordinates at <paramref name="x"/>.</summary>
    private double[,] PerCoordinate(double[][] jacobian, double[] x)
    {
        var units = Space.Slopes(x);
        return Dense.Matrix(jacobian.Length, units.Length, (k, c) => jacobian[k][c] * units[c]);
    }

    /// <summary>Whether a parameter no longer moves any moment, and so has merely kept its original value.</summary>
    private bool HasIdleParameter(LeastSquares objective, Trial at) =>
        objective.Jacobian(at) is { } jacobian && Space.Box.Interior(at.X).Any(c => jacobian.Column(c).Norm() == 0);

    private double[] OneStepFurther(double[] x, double[] residuals, double[,] jacobian)
    {
        var step = QuadraticModel.GaussNewtonStep(jacobian, residuals, Space.Box, x);
        return step is null ? x : Space.Box.Move(x, step);
    }
}
