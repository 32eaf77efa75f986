namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// An estimate of Σ rᵢ∇²rᵢ, for residuals r. Gauss-Newton leaves that term out of the Hessian, and so crawls when the
/// residuals are large. As in NL2SOL (Dennis, Gay and Welsch, 1981), it is added when progress slows, unless it
/// predicts worse.
/// </summary>
internal sealed class SecantTerm(Box box)
{
    // An update divides by the miss along the step, so it is skipped if the cosine between the two is below this.
    private const double LeastCosine = 1e-4;

    public double[,] Matrix { get; private set; } = new double[box.Count, box.Count];

    /// <summary>Whether the next step's Hessian includes it.</summary>
    public bool IsUsed { get; set; }

    /// <summary>
    /// A symmetric rank-one update, which can learn the negative curvature that the trust region then handles.
    /// </summary>
    public void Update(Linearisation before, Linearisation here)
    {
        // While the objective falls fast, Gauss-Newton is doing well and old curvature misleads.
        IsUsed = here.At.Value >= QuadraticModel.FastFall * before.At.Value;
        if (!IsUsed)
        {
            Array.Clear(Matrix);
            return;
        }

        // The term is proportional to the residuals, so it shrinks with them.
        var overlap = Math.Abs(here.Residuals.Dot(before.Residuals));
        var shareKept = Math.Min(1, overlap / Math.Max(before.At.Value, double.Epsilon));
        var shrunk = Matrix.Plus(Matrix, shareKept - 1);

        // The true term times the step is about the change in the Jacobian, transposed, times the residuals.
        var step = here.At.X.Minus(before.At.X);
        var observed = here.Jacobian.Minus(before.Jacobian).Transposed().Times(Unexplained(here));
        var miss = observed.Minus(shrunk.Times(step));
        var missAlongStep = miss.Dot(step);
        var isSafe = Math.Abs(missAlongStep) > LeastCosine * miss.Norm() * step.Norm();
        Matrix = isSafe
            ? Dense.Matrix(step.Length, step.Length, (i, j) => shrunk[i, j] + miss[i] * miss[j] / missAlongStep)
            : shrunk;
    }

    // The residuals that no step can remove, which at a minimum are all of them. The others only say that the point is
    // off the floor of a valley, and in a curved one they would pass for curvature along it.
    private double[] Unexplained(Linearisation here) =>
        QuadraticModel.GaussNewtonStep(here.Jacobian, here.Residuals, box, here.At.X) is { } step
            ? here.Residuals.Plus(here.Jacobian.Times(step))
            : here.Residuals;
}
