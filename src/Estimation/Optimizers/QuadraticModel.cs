namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Steps d from a point x that minimize g′d + ½d′Hd within the box, for a gradient g and a Hessian H.
/// </summary>
internal static class QuadraticModel
{
    /// <summary>The longest step of any optimizer, in units of <see cref="Box.Size"/>.</summary>
    public const double LongestStep = 2;

    /// <summary>A step is accepted if the objective falls by this share of what the model promised.</summary>
    public const double SufficientGain = 1e-4;

    /// <summary>
    /// A sum of squares falls fast, so that Gauss-Newton models it well, if a step leaves less than this share.
    /// </summary>
    public const double FastFall = 0.8;

    /// <summary>
    /// A step is blind if it promises less than the objective's noise. A limit keeps a search from wandering.
    /// </summary>
    public const int MaxBlindSteps = 8;

    // A damping that is too weak is multiplied by the first, at most as often as the second: 36 powers of ten in all.
    private const double DampingGrowth = 4;
    private const int MaxGrowths = 60;

    // Bisection looks down to this share of a damping that is known to be enough, which is as good as none.
    private const double WeakestDamping = 1e-24;

    // The radius is only a rough guide. So bisection ends once its bracket is within the first ratio, or the step fills
    // the second share of the radius.
    private const double NarrowBracket = 1.1;
    private const double FullEnough = 0.9;

    // This share of the diagonal lets a singular Gauss-Newton matrix factor.
    private const double Ridge = 1e-14;

    /// <summary>The fall in the model along a step.</summary>
    public static double Gain(double[,] hessian, double[] gradient, double[] step) =>
        -gradient.Dot(step) - hessian.Times(step).Dot(step) / 2;

    /// <summary>
    /// The step under about the least damping that makes the model convex and the step no longer than the radius.
    /// </summary>
    public static (double[] Step, double Damping) Within(
        double radius,
        double[,] hessian,
        double[] gradient,
        Box box,
        double[] x
    )
    {
        double[]? StepIfShort(double damping)
        {
            var damped = Step(hessian, gradient, box, x, damping);
            return damped is not null && box.Length(x, damped) <= radius ? damped : null;
        }

        if (StepIfShort(0) is { } undamped)
        {
            return (undamped, 0);
        }

        // Find a damping that is enough, starting from the one that a model without curvature would need.
        var enough = Dense.Vector(x.Length, i => gradient[i] * box.Size(x, i)).Norm() / radius;
        var step = StepIfShort(enough);
        for (var growths = 0; step is null && growths < MaxGrowths; growths++)
        {
            enough *= DampingGrowth;
            step = StepIfShort(enough);
        }

        if (step is null)
        {
            return (new double[x.Length], enough);
        }

        // Bisect, in logs, towards the least damping that is enough.
        var tooWeak = enough * WeakestDamping;
        while (enough > NarrowBracket * tooWeak && box.Length(x, step) < FullEnough * radius)
        {
            var middle = Math.Sqrt(tooWeak) * Math.Sqrt(enough);
            if (!(middle > 0))
            {
                break;
            }

            if (StepIfShort(middle) is { } longer)
            {
                step = longer;
                enough = middle;
            }
            else
            {
                tooWeak = middle;
            }
        }

        return (step, enough);
    }

    /// <summary>The exact bounded step, or null where the damped model is not convex.</summary>
    public static double[]? Step(double[,] hessian, double[] gradient, Box box, double[] x, double damping = 0)
    {
        var damped = (double[,])hessian.Clone();
        for (var i = 0; i < x.Length; i++)
        {
            damped[i, i] += Ridge * Math.Abs(damped[i, i]) + damping / Math.Pow(box.Size(x, i), 2);

            // Any positive curvature keeps a coordinate without any effect where it is.
            if (damped[i, i] == 0 && gradient[i] == 0)
            {
                damped[i, i] = 1;
            }
        }

        return new ActiveSet(damped, gradient, box.Lower.Minus(x), box.Upper.Minus(x)).Solve();
    }

    /// <summary>The bounded step d that minimizes |r + Jd|², for residuals r and their Jacobian J.</summary>
    public static double[]? GaussNewtonStep(double[,] jacobian, double[] residuals, Box box, double[] x) =>
        Step(jacobian.Gram(), jacobian.Transposed().Times(residuals), box, x);
}
