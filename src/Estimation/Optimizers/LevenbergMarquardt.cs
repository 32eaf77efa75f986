namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Levenberg-Marquardt in a trust region with bounds. Each iteration has four steps:
/// <list type="number">
/// <item>Take the Jacobian, and learn from its change what Gauss-Newton leaves out (<see cref="SecantTerm"/>).</item>
/// <item>Stop if the objective says that this is a minimum.</item>
/// <item>Look for a better point within the trust region (<see cref="TrustRegion"/>).</item>
/// <item>If there is none, turn to central differences, and then give up.</item>
/// </list>
/// </summary>
internal static class LevenbergMarquardt
{
    // A borrowed Jacobian is only roughly right, so it gets a few steps of moderate length. They end at half the
    // tolerance, so that the search that follows is likely to accept the point at once.
    private const int MaxApproachSteps = 6;
    private const double ApproachRadius = 0.5;
    private const double ApproachAim = 0.5;

    // On rough derivatives, steps that keep failing show the error of those, and shorter ones would fail too.
    private const int MostRoughFailures = 3;

    // Costly derivatives are not worth taking again once so many iterations have gained less than this share of the
    // value. A search that begins anew from there has a fresh trust region and secant term.
    private const int CreepingIterations = 3;
    private const double CreepingGain = 1e-6;

    /// <param name="secant">What an earlier search under the same weight has learnt, if any.</param>
    public static SearchResult Minimize(
        LeastSquares objective,
        Trial start,
        int maxIterations,
        SecantTerm? secant = null
    )
    {
        secant ??= new SecantTerm(objective.Box);
        var region = new TrustRegion(objective, secant);
        var at = start;
        Linearisation? last = null;
        List<double> values = [];
        for (var iteration = 0; ; iteration++)
        {
            if (Linearisation.Of(objective, at) is not { } here)
            {
                return new(at, SearchStop.NoDerivatives, iteration);
            }

            if (last is not null)
            {
                secant.Update(last, here);
            }

            if (objective.IsMinimum(at) == true)
            {
                return new(TakeLastStep(objective, at), SearchStop.ToleranceMet, iteration);
            }

            if (iteration >= maxIterations)
            {
                return new(at, SearchStop.IterationLimit, iteration);
            }

            values.Add(at.Value);
            if (objective.ForwardIsSharp && IsCreeping(values))
            {
                return new(at, SearchStop.Stalled, iteration);
            }

            // The test for a minimum may have turned to central differences, which give a better Jacobian.
            here = Linearisation.Of(objective, at) ?? here;
            var next = region.Advance(here);
            if (region.IsBlocked)
            {
                return new(next ?? at, SearchStop.Blocked, iteration);
            }

            var isStruggling = next is null || region.HasSteppedBlind;
            if (isStruggling && objective.Sharpen())
            {
                // The two kinds of difference err differently, which a secant would take for curvature.
                last = null;
                region.Reopen();
            }
            else if (next is null)
            {
                return new(at, SearchStop.Stalled, iteration);
            }
            else
            {
                last = here;
            }

            at = next ?? at;
        }
    }

    /// <summary>
    /// Steps on rough derivatives, for as long as they help and the minimum is still far. Nothing is judged by them.
    /// </summary>
    public static SearchResult CloseIn(LeastSquares objective, Trial at, int maxIterations, SecantTerm secant)
    {
        var region = new TrustRegion(objective, secant) { MostFailures = MostRoughFailures };
        Linearisation? last = null;
        for (var iteration = 0; iteration < maxIterations; iteration++)
        {
            if (Linearisation.Of(objective, at) is not { } here)
            {
                return new(at, SearchStop.NoDerivatives, iteration);
            }

            if (last is not null)
            {
                secant.Update(last, here);
            }

            var isNear = objective.Remaining(at, here.Jacobian) <= 1;
            var next = region.Advance(here);
            if (next is null || isNear || region.IsBlocked || region.HasSteppedBlind)
            {
                return new(next ?? at, isNear ? SearchStop.ToleranceMet : SearchStop.Stalled, iteration + 1);
            }

            last = here;
            at = next;
        }

        return new(at, SearchStop.IterationLimit, maxIterations);
    }

    /// <summary>
    /// Gauss-Newton steps on a Jacobian from elsewhere, one evaluation each, for as long as they help.
    /// </summary>
    public static Trial Approach(LeastSquares objective, Trial at, double[,] jacobian)
    {
        var hessian = jacobian.Gram();
        var transposed = jacobian.Transposed();
        for (var steps = 0; steps < MaxApproachSteps && objective.Remaining(at, jacobian) > ApproachAim; steps++)
        {
            var gradient = transposed.Times(objective.Residuals(at));
            var (step, _) = QuadraticModel.Within(ApproachRadius, hessian, gradient, objective.Box, at.X);
            var next = objective.Evaluate(objective.Box.Move(at.X, step), at);
            if (next is null || next.Value >= at.Value)
            {
                break;
            }

            at = next;
        }

        return at;
    }

    private static bool IsCreeping(List<double> values) =>
        values.Count > CreepingIterations && values[^(CreepingIterations + 1)] - values[^1] < CreepingGain * values[^1];

    /// <summary>
    /// Takes the last small step if it stays within the span of the central differences, which then still hold.
    /// </summary>
    private static Trial TakeLastStep(LeastSquares objective, Trial at)
    {
        var box = objective.Box;
        var step = QuadraticModel.GaussNewtonStep(objective.Jacobian(at)!, objective.Residuals(at), box, at.X);
        if (step is null || box.Length(at.X, step) is not (> 0 and < FiniteDifferences.CentralStep))
        {
            return at;
        }

        var last = objective.Evaluate(box.Move(at.X, step), at);
        if (last is null || last.Value >= at.Value)
        {
            return at;
        }

        objective.Known = objective.Known! with { X = last.X };
        return last;
    }
}
