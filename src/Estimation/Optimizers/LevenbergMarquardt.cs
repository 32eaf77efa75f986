namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Levenberg-Marquardt in a trust region with bounds. Gauss-Newton leaves out Σ rᵢ∇²rᵢ and so crawls
/// when residuals are large. As in NL2SOL (Dennis, Gay and Welsch, 1981), a secant estimate of that
/// term is added when progress slows, unless it predicts worse. A Jacobian costs an evaluation for each parameter, so
/// single evaluations are spent freely to get more out of each one.
/// </summary>
internal sealed class LevenbergMarquardt
{
    private readonly LeastSquares objective;
    private double[,] secant;
    private bool useSecant;
    private double radius = 0.5;
    private int blindSteps;

    private LevenbergMarquardt(LeastSquares objective) =>
        (this.objective, secant) = (objective, new double[objective.Box.Count, objective.Box.Count]);

    private Box Box => objective.Box;

    public static SearchResult Minimize(LeastSquares objective, Trial start, int maxIterations) =>
        new LevenbergMarquardt(objective).Run(start, maxIterations);

    /// <summary>Gauss-Newton steps on a Jacobian from elsewhere, one evaluation each, for as long as they help.</summary>
    public static Trial Approach(LeastSquares objective, Trial at, double[,] jacobian)
    {
        var (hessian, transposed) = (jacobian.Gram(), jacobian.Transposed());
        for (var steps = 0; steps < 6 && objective.Remaining(at, jacobian) > 0.5; steps++)
        {
            var (step, _) = QuadraticModel.Within(
                0.5,
                hessian,
                transposed.Times(objective.Residuals(at)),
                objective.Box,
                at.X
            );
            if (objective.Evaluate(objective.Box.Move(at.X, step), at) is not { } next || next.Value >= at.Value)
            {
                break;
            }

            at = next;
        }

        return at;
    }

    private SearchResult Run(Trial at, int maxIterations)
    {
        (Trial At, double[,] Jacobian)? last = null;
        for (var iteration = 0; ; iteration++)
        {
            if (objective.Jacobian(at) is not { } jacobian)
            {
                return new(at, SearchStop.NoDerivatives, iteration);
            }

            if (last is var (before, jacobianBefore))
            {
                UpdateSecant(before, jacobianBefore, at, jacobian);
            }

            if (objective.IsMinimum(at) == true)
            {
                return new(Finish(at), SearchStop.ToleranceMet, iteration);
            }

            if (iteration >= maxIterations)
            {
                return new(at, SearchStop.IterationLimit, iteration);
            }

            jacobian = objective.Jacobian(at) ?? jacobian;
            var next = Advance(at, jacobian);
            last = next is null ? null : (at, jacobian);
            if (next is null || blindSteps > 0)
            {
                if (objective.Sharpen())
                {
                    // The two kinds of difference err differently, which a secant would take for curvature.
                    (last, radius, blindSteps) = (null, Math.Max(radius, 0.01), 0);
                }
                else if (next is null)
                {
                    return new(at, SearchStop.Stalled, iteration);
                }
            }

            at = next ?? at;
        }
    }

    /// <summary>A better point, or null if no step finds one.</summary>
    private Trial? Advance(Trial at, double[,] jacobian)
    {
        var (residuals, transposed, gaussNewton) = (objective.Residuals(at), jacobian.Transposed(), jacobian.Gram());
        var (gradient, augmented) = (transposed.Times(residuals), gaussNewton.Plus(secant));
        var (best, shrunk, switched) = ((Trial?)null, false, false);
        while (radius > 1e-13)
        {
            var hessian = useSecant ? augmented : gaussNewton;
            var (step, damping) = QuadraticModel.Within(radius, hessian, gradient, Box, at.X);
            var (length, promised) = (Box.Length(at.X, step), 2 * QuadraticModel.Gain(hessian, gradient, step));
            if (!(promised > 0) || length < 1e-15)
            {
                break;
            }

            var trial = objective.Evaluate(Box.Move(at.X, step), at);
            if (best is null && promised < Objective.Noise(at))
            {
                // The value can no longer tell better from worse, but the gradient still can.
                return trial?.Value <= at.Value + Objective.Noise(at) && ++blindSteps <= 8 ? trial : null;
            }

            if (trial is not null && at.Value - trial.Value < 0.75 * promised)
            {
                // Bend the step along a curved valley: aim again, allowing for what the linear model missed.
                var missed = objective.Residuals(trial).Minus(jacobian.Times(step));
                if (
                    QuadraticModel.Step(hessian, transposed.Times(missed), Box, at.X, damping) is { } bent
                    && Box.Length(at.X, bent.Minus(step)) < 0.5 * length
                    && QuadraticModel.Gain(hessian, new double[step.Length], bent.Minus(step)) < -0.02 * promised
                    && objective.Evaluate(Box.Move(at.X, bent), trial) is { } second
                    && second.Value < trial.Value
                )
                {
                    trial = second;
                }
            }

            var gain = at.Value - (trial?.Value ?? double.PositiveInfinity);
            if (best is not null && !(trial?.Value < best.Value))
            {
                radius /= 2;
                break;
            }

            if (gain > 1e-4 * promised)
            {
                best = trial;
                var widen = gain > 0.75 * promised;
                var again = widen && !shrunk && damping > 0 && radius < 0.5;
                radius =
                    widen ? Math.Min(Math.Max(radius, 2 * length), QuadraticModel.LongestStep)
                    : gain < 0.25 * promised ? length / 2
                    : radius;
                if (again && length > 0.4 * radius)
                {
                    continue;
                }

                break;
            }

            var other = 2 * QuadraticModel.Gain(useSecant ? gaussNewton : augmented, gradient, step);
            if (!switched && Math.Abs(other - gain) < 0.5 * Math.Abs(promised - gain))
            {
                (useSecant, switched) = (!useSecant, true);
            }
            else
            {
                (radius, shrunk) = (length / 3, true);
            }
        }

        return best;
    }

    /// <summary>A symmetric rank-one update, which can learn the negative curvature that the trust region then handles.</summary>
    private void UpdateSecant(Trial before, double[,] jacobianBefore, Trial at, double[,] jacobian)
    {
        // While the objective falls fast, Gauss-Newton is doing well and old curvature misleads.
        useSecant = at.Value >= 0.8 * before.Value;
        if (!useSecant)
        {
            Array.Clear(secant);
            return;
        }

        // The term is proportional to the residuals, so it shrinks with them.
        var (step, residuals) = (at.X.Minus(before.X), objective.Residuals(at));
        var shrink = Math.Min(
            1,
            Math.Abs(residuals.Dot(objective.Residuals(before))) / Math.Max(before.Value, double.Epsilon)
        );
        secant = secant.Plus(secant, shrink - 1);
        var miss = jacobian.Plus(jacobianBefore, -1).Transposed().Times(residuals).Minus(secant.Times(step));
        var along = miss.Dot(step);
        if (Math.Abs(along) > 1e-4 * miss.Norm() * step.Norm())
        {
            secant = Dense.Matrix(step.Length, step.Length, (i, j) => secant[i, j] + miss[i] * miss[j] / along);
        }
    }

    /// <summary>Takes the last small step if it stays within the span of the central differences, which then still hold.</summary>
    private Trial Finish(Trial at)
    {
        var jacobian = objective.Jacobian(at)!;
        if (
            QuadraticModel.Step(jacobian.Gram(), jacobian.Transposed().Times(objective.Residuals(at)), Box, at.X)
                is { } step
            && Box.Length(at.X, step) is > 0 and < FiniteDifferences.CentralStep
            && objective.Evaluate(Box.Move(at.X, step), at) is { } last
            && last.Value < at.Value
        )
        {
            objective.Known = objective.Known! with { X = last.X };
            return last;
        }

        return at;
    }
}
