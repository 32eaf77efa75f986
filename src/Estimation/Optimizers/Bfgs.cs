namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// BFGS with bounds. Each iteration has four steps:
/// <list type="number">
/// <item>Take the gradient, and learn curvature from its change by Powell's damped update.</item>
/// <item>Find the exact bounded step of the quadratic model.</item>
/// <item>Backtrack along that step until the objective falls.</item>
/// <item>If it does not, turn to better derivatives, then to a fresh Hessian, and then give up.</item>
/// </list>
/// </summary>
internal sealed class Bfgs
{
    // The model may be poor, so a step goes at most half as far as any optimizer's may.
    private const double Radius = QuadraticModel.LongestStep / 2;

    // With no Hessian yet, this multiple of the gradient's length as curvature gives a cautious step of length 0.1.
    private const double FirstCurvature = 10;

    // A shorter step, in units of Box.Size, is lost in rounding.
    private const double ShortestStep = 1e-14;

    // Backtracking keeps between these shares of a step, and the last share of one at whose end the objective failed.
    private const double LeastKept = 0.1;
    private const double MostKept = 0.5;
    private const double KeptAfterFailure = 0.3;

    // Powell's damping: an update leaves at least this share of the curvature along the step, so that the Hessian
    // stays positive definite.
    private const double LeastCurvature = 0.2;

    private readonly Objective objective;
    private readonly double[,]? initialHessian;
    private double[,]? hessian;

    // Whether the Hessian is free of updates, so that starting it afresh would change nothing.
    private bool isFresh;
    private int blindSteps;

    private Bfgs(Objective objective, double[,]? initialHessian)
    {
        this.objective = objective;
        this.initialHessian = initialHessian;
    }

    private Box Box => objective.Box;

    // BFGS learns one direction at a time, so it gets one more blind step for each.
    private int MaxBlindSteps => QuadraticModel.MaxBlindSteps + Box.Count;

    /// <summary>Searches from <paramref name="start"/>.</summary>
    /// <param name="objective">What to minimize.</param>
    /// <param name="start">An evaluated point inside the bounds.</param>
    /// <param name="maxIterations">The most steps to take.</param>
    /// <param name="initialHessian">The curvature to start from, where the objective offers none.</param>
    /// <param name="tolerance">
    /// Where the objective has no test of its own, stop when the model promises a smaller fall than this.
    /// </param>
    public static SearchResult Minimize(
        Objective objective,
        Trial start,
        int maxIterations,
        double[,]? initialHessian = null,
        double tolerance = 1e-12
    ) => new Bfgs(objective, initialHessian).Run(start, maxIterations, tolerance);

    private SearchResult Run(Trial at, int maxIterations, double tolerance)
    {
        StartHessianAfresh(at);
        Visited? last = null;
        for (var iteration = 0; ; iteration++)
        {
            var verdict = objective.IsMinimum(at);
            if (objective.Gradient(at) is not { } gradient)
            {
                return new(at, SearchStop.NoDerivatives, iteration);
            }

            var here = new Visited(at, gradient);
            if (last is not null)
            {
                LearnCurvature(last, here);
            }

            var model = hessian ?? ScaledIdentity(FirstCurvature * gradient.Norm());
            var (step, _) = QuadraticModel.Within(Radius, model, gradient, Box, at.X);
            if (verdict ?? PromisesLittle(model, gradient, step, tolerance))
            {
                return new(at, SearchStop.ToleranceMet, iteration);
            }

            if (iteration >= maxIterations)
            {
                return new(at, SearchStop.IterationLimit, iteration);
            }

            var (next, isBlind) = Backtrack(at, step, promised: -gradient.Dot(step));
            var isStruggling = next is null || isBlind;
            var sharpened = isStruggling && objective.Sharpen();
            if (next is null && !sharpened)
            {
                if (isFresh)
                {
                    return new(at, SearchStop.Stalled, iteration);
                }

                StartHessianAfresh(at);
            }

            // Curvature is learnt only from a move, between two gradients of the same accuracy.
            last = next is null || sharpened ? null : here;
            at = next ?? at;
        }
    }

    private void StartHessianAfresh(Trial at)
    {
        hessian = objective.Hessian(at) ?? initialHessian;
        isFresh = true;
    }

    private double[,] ScaledIdentity(double curvature) => Dense.Diagonal(Dense.Vector(Box.Count, _ => curvature));

    /// <summary>Without a Hessian the model's promise is a guess, so then only a step of zero counts.</summary>
    private bool PromisesLittle(double[,] model, double[] gradient, double[] step, double tolerance) =>
        QuadraticModel.Gain(model, gradient, step) <= tolerance && (hessian is not null || step.Norm() == 0);

    /// <summary>
    /// A better point along the step, or null. It is blind if the promised fall is too small for the value to confirm.
    /// </summary>
    private (Trial? Next, bool IsBlind) Backtrack(Trial at, double[] step, double promised)
    {
        var share = 1.0;
        while (promised > 0 && share * Box.Length(at.X, step) > ShortestStep)
        {
            var trial = objective.Evaluate(Box.Move(at.X, step, share), at);
            var gain = at.Value - (trial?.Value ?? double.PositiveInfinity);
            if (share * promised < Objective.Noise(at))
            {
                blindSteps++;
                var isNoWorse = gain >= -Objective.Noise(at);
                return (isNoWorse && blindSteps <= MaxBlindSteps ? trial : null, true);
            }

            if (gain > QuadraticModel.SufficientGain * share * promised)
            {
                return (trial, false);
            }

            if (trial is null)
            {
                share *= KeptAfterFailure;
            }
            else
            {
                // Aim for the lowest point of the parabola with the slope at the start and the values at both ends.
                var lowest = share * promised / (2 * (share * promised - gain));
                share *= Math.Clamp(lowest, LeastKept, MostKept);
            }
        }

        return (null, false);
    }

    private void LearnCurvature(Visited before, Visited here)
    {
        // While a sum of squares falls fast, Gauss-Newton beats any update (Fletcher and Xu, 1987).
        var fallsFast = here.At.Value < QuadraticModel.FastFall * before.At.Value;
        if (fallsFast && objective.Hessian(here.At) is { } gaussNewton)
        {
            hessian = gaussNewton;
            isFresh = true;
            return;
        }

        hessian = Updated(here.At.X.Minus(before.At.X), here.Gradient.Minus(before.Gradient));
        isFresh = false;
    }

    /// <summary>The Hessian after a step along which the gradient changed by <paramref name="change"/>.</summary>
    private double[,]? Updated(double[] step, double[] change)
    {
        var curvature = change.Dot(step);
        var old = hessian;
        if (old is null)
        {
            if (!(curvature > 0))
            {
                return null;
            }

            old = ScaledIdentity(change.Dot(change) / curvature);
        }

        var expectedChange = old.Times(step);
        var expectedCurvature = expectedChange.Dot(step);
        if (!(expectedCurvature > 0))
        {
            return old;
        }

        if (curvature < LeastCurvature * expectedCurvature)
        {
            var shareBelieved = (1 - LeastCurvature) * expectedCurvature / (expectedCurvature - curvature);
            change = expectedChange.Plus(change.Minus(expectedChange), shareBelieved);
            curvature = LeastCurvature * expectedCurvature;
        }

        return Dense.Matrix(step.Length, step.Length, (i, j) =>
            old[i, j] + change[i] * change[j] / curvature - expectedChange[i] * expectedChange[j] / expectedCurvature
        );
    }

    private sealed record Visited(Trial At, double[] Gradient);
}
