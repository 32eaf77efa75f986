namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// Bends the straight steps of a <see cref="TrustRegion"/> so that they follow a curved valley. Where markups are
/// large, α and costs lie in one that is a thousand times as long as it is wide.
/// </summary>
internal sealed class CurvedValley(LeastSquares objective)
{
    // A bend is worth an evaluation if it is shorter than the first share of the step, and matters to the model by more
    // than the second share of the promise.
    private const double LongestBend = 0.5;
    private const double LeastBendEffect = 0.02;

    // Each bend leaves a share of the miss that is about the step's length.
    private const int MostBends = 6;

    private Box Box => objective.Box;

    /// <summary>
    /// Aims again, allowing for what the linear model missed at the step's end, until the step keeps its promise.
    /// </summary>
    /// <returns>The best of the ends.</returns>
    public Trial Bend(Linearisation here, Proposal proposal, Trial end)
    {
        var x = here.At.X;
        var goodValue = here.At.Value - (TrustRegion.GoodGain * proposal.Promised);
        for (var bends = 0; bends < MostBends && end.Value > goodValue; bends++)
        {
            var step = end.X.Minus(x);
            var correctedResiduals = objective.Residuals(end).Minus(here.Jacobian.Times(step));
            var correctedGradient = here.Jacobian.Transposed().Times(correctedResiduals);
            var bentStep = QuadraticModel.Step(proposal.Hessian, correctedGradient, Box, x, proposal.Damping);
            if (bentStep is null || !IsWorthTrying(bentStep.Minus(step), proposal, x))
            {
                break;
            }

            var bent = objective.Evaluate(Box.Move(x, bentStep), end);
            if (bent is null || bent.Value >= end.Value)
            {
                break;
            }

            end = bent;
        }

        return end;
    }

    private bool IsWorthTrying(double[] bend, Proposal proposal, double[] x)
    {
        var effect = proposal.Hessian.Times(bend).Dot(bend) / 2;
        return Box.Length(x, bend) < LongestBend * proposal.Length && effect > LeastBendEffect * proposal.Promised;
    }
}
