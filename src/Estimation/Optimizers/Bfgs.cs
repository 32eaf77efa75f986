namespace Counteroffer.Estimation.Optimizers;

/// <summary>BFGS with bounds: the exact bounded step of the quadratic model, backtracking, and Powell's damped update.</summary>
internal static class Bfgs
{
    /// <summary>Searches from <paramref name="start"/>.</summary>
    /// <param name="objective">What to minimize.</param>
    /// <param name="start">An evaluated point inside the bounds.</param>
    /// <param name="maxIterations">The most steps to take.</param>
    /// <param name="initialHessian">The curvature to start from, where the objective offers none.</param>
    /// <param name="tolerance">Where the objective has no test of its own, stop when the model promises a smaller fall than this.</param>
    public static SearchResult Minimize(
        Objective objective,
        Trial start,
        int maxIterations,
        double[,]? initialHessian = null,
        double tolerance = 1e-12
    )
    {
        var (box, at, blindSteps, isFresh) = (objective.Box, start, 0, true);
        var hessian = objective.Hessian(at) ?? initialHessian;
        (Trial At, double[] Gradient)? last = null;
        for (var iteration = 0; ; iteration++)
        {
            var verdict = objective.IsMinimum(at);
            if (objective.Gradient(at) is not { } gradient)
            {
                return new(at, SearchStop.NoDerivatives, iteration);
            }

            if (last is var (before, gradientBefore))
            {
                // While a sum of squares falls fast, Gauss-Newton beats any update (Fletcher and Xu, 1987).
                var local = at.Value < 0.8 * before.Value ? objective.Hessian(at) : null;
                hessian = local ?? Update(hessian, at.X.Minus(before.X), gradient.Minus(gradientBefore));
                isFresh = local is not null;
            }

            var model = hessian ?? Dense.Diagonal(Dense.Vector(box.Count, _ => 10 * gradient.Norm()));
            var (step, _) = QuadraticModel.Within(QuadraticModel.LongestStep / 2, model, gradient, box, at.X);
            var small = verdict is null && QuadraticModel.Gain(model, gradient, step) <= tolerance;
            if (verdict == true || (small && (hessian is not null || step.Norm() == 0)))
            {
                return new(at, SearchStop.ToleranceMet, iteration);
            }

            if (iteration >= maxIterations)
            {
                return new(at, SearchStop.IterationLimit, iteration);
            }

            var (next, blind) = Backtrack(objective, at, step, -gradient.Dot(step));
            next = blind && ++blindSteps > 8 + box.Count ? null : next;
            last = next is null ? null : (at, gradient);
            if ((next is null || blind) && objective.Sharpen())
            {
                last = null;
            }
            else if (next is null)
            {
                if (isFresh)
                {
                    return new(at, SearchStop.Stalled, iteration);
                }

                (hessian, isFresh) = (objective.Hessian(at) ?? initialHessian, true);
            }

            at = next ?? at;
        }
    }

    /// <summary>A better point along the step. It is blind if the promised fall is too small for the value to confirm.</summary>
    private static (Trial? Next, bool Blind) Backtrack(Objective objective, Trial at, double[] step, double promised)
    {
        for (var share = 1.0; promised > 0 && share * objective.Box.Length(at.X, step) > 1e-14; )
        {
            var trial = objective.Evaluate(objective.Box.Move(at.X, step, share), at);
            var gain = at.Value - (trial?.Value ?? double.PositiveInfinity);
            if (share * promised < Objective.Noise(at))
            {
                return (gain >= -Objective.Noise(at) ? trial : null, true);
            }

            if (gain > 1e-4 * share * promised)
            {
                return (trial, false);
            }

            share *= trial is null ? 0.3 : Math.Clamp(share * promised / (2 * (share * promised - gain)), 0.1, 0.5);
        }

        return (null, false);
    }

    private static double[,]? Update(double[,]? hessian, double[] step, double[] change)
    {
        var curvature = change.Dot(step);
        hessian ??=
            curvature > 0 ? Dense.Diagonal(Dense.Vector(step.Length, _ => change.Dot(change) / curvature)) : null;
        if (hessian?.Times(step) is not { } expected || !(expected.Dot(step) is > 0 and var assumed))
        {
            return hessian;
        }

        if (curvature < 0.2 * assumed)
        {
            change = expected.Plus(change.Minus(expected), 0.8 * assumed / (assumed - curvature));
            curvature = 0.2 * assumed;
        }

        return Dense.Matrix(step.Length, step.Length, (i, j) =>
            hessian[i, j] + change[i] * change[j] / curvature - expected[i] * expected[j] / assumed
        );
    }
}
