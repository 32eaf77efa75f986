namespace Counteroffer.Estimation.Optimizers;

/// <summary>A sum of squares near one point: after a step d, its residuals are about r + Jd.</summary>
/// <param name="At">The point.</param>
/// <param name="Residuals">r.</param>
/// <param name="Jacobian">J.</param>
internal sealed record Linearisation(Trial At, double[] Residuals, double[,] Jacobian)
{
    /// <summary>Null where derivatives cannot be taken.</summary>
    public static Linearisation? Of(LeastSquares objective, Trial at) =>
        objective.Jacobian(at) is { } jacobian ? new Linearisation(at, objective.Residuals(at), jacobian) : null;
}
