namespace Counteroffer.Model.Offers.Checks;

/// <summary>
/// The evidence that a solution of the first-order conditions is an equilibrium, and how exact it is.
/// </summary>
/// <param name="MarkupError">An estimate of the largest relative error in a markup.</param>
internal sealed record Certificate(Deviation BestDeviation, double MarkupError, OtherStarts OtherStarts)
{
    /// <summary>Beyond this error a solution is not reported as an equilibrium at all.</summary>
    public const double LargestMarkupError = 1e-2;

    public double LargestGain => BestDeviation.Gain;

    public bool Certified =>
        LargestGain <= Deviation.Tolerance
        && BestDeviation.JumpLoss <= Deviation.JumpTolerance
        && MarkupError <= LargestMarkupError;

    /// <param name="equilibrium">A solution that converged.</param>
    /// <param name="markupError">Its distance from a solution on other draws and grids.</param>
    /// <param name="seed">For draws that the solver has not seen.</param>
    /// <param name="cancellation">Stops the checks.</param>
    public static Certificate Of(
        Equilibrium equilibrium,
        double markupError,
        ulong seed,
        CancellationToken cancellation = default
    )
    {
        var bestDeviation = equilibrium.BestDeviation(seed, cancellation);
        var otherStarts = OtherStarts.Of(equilibrium.Restarts(seed, cancellation));
        return new Certificate(bestDeviation, markupError, otherStarts);
    }
}
