using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Weights from the model's own covariance. A weight from the data's is made of the same few events as a thin moment,
/// and trusts the moment most when those events happen to be small, which biases the estimate (Altonji and Segal,
/// 1996).
/// </summary>
internal sealed class ModelWeighting(MomentSearch search, StepwiseSearch stepwise)
{
    // No search is spent on the model's covariance if J per degree of freedom is already above this under it.
    private const double PlainlyWrong = 10;

    // Where a search is costly, it gets less benefit of the doubt.
    private const double ShareIfCostly = 0.5;

    // The weight is made again until the covariance moves by less than this, on the scale of its correlations. The
    // standard errors allow for any weight, so what is left costs only a little precision.
    private const double SettledWithin = 0.25;
    private const int MostUpdates = 4;

    /// <summary>The later steps, or null if the model gives no covariance, or none that suits these data.</summary>
    public EstimationSteps? After(EstimationSteps steps)
    {
        var units = Simulate(steps.Best.End);
        if (units is null || IsPlainlyWrong(steps.Best.End, units))
        {
            return null;
        }

        // A moment that varies in the data must not lose its weight because the model says that it cannot.
        var rank = WeightRoots.Efficient(steps.Best.End.Covariance).Rows();
        for (var update = 1; WeightRoots.Efficient(units.Covariance).Rows() >= rank; update++)
        {
            steps = stepwise.NextStep(steps, step: update + 1, assumed: units.Covariance);
            if (!steps.Best.Converged || Simulate(steps.Best.End) is not { } next)
            {
                return null;
            }

            if (update == MostUpdates || units.Covariance.IsCloseTo(next.Covariance, SettledWithin))
            {
                var end = steps.Best.End with { Covariance = next.Covariance };
                return steps with { Best = steps.Best with { End = end }, Model = next };
            }

            units = next;
        }

        return null;
    }

    private SimulatedUnits? Simulate(Position at) => search.Problem.Simulated((MomentValues)at.At.State!);

    private bool IsPlainlyWrong(Position at, SimulatedUnits units)
    {
        if (at.Slopes is null)
        {
            return true;
        }

        var test = Sandwich.Test(at.At.Outputs, at.Slopes.Values, units.Covariance, simulation: null);
        var designEffect = SamplingDesign.Effect(search.Problem.SamplingWeights);

        // The test is linear in the parameters, and each of them leaves a little that a search could still remove.
        var allowed =
            PlainlyWrong * Math.Max(test?.Df ?? 0, at.At.X.Length * (search.SavesOnSlopes ? ShareIfCostly : 1));
        return test?.Statistic / designEffect > allowed;
    }
}
