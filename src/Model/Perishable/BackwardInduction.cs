using System.Numerics.Tensors;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// The game in discrete time, with at most one sale a step. It is the speed baseline, and its limit is what
/// <see cref="DynamicSolver"/> finds.
/// </summary>
internal static class BackwardInduction
{
    // The stage games need no more, since the steps in time leave a larger error.
    private const double StageTolerance = 1e-5;

    /// <summary>Null if a stage game could not be solved.</summary>
    public static SeasonOutcomes? Solve(Season season, int stepsPerPeriod)
    {
        var flow = new ValueFlow(season, Regime.Competition, StageTolerance);
        var values = flow.Table.AtDeadline();
        var rates = new double[values.Length];
        foreach (var period in season.Periods.Reverse())
        {
            for (var step = 0; step < stepsPerPeriod; step++)
            {
                if (flow.Rates(period, values, rates) is not null)
                {
                    return null;
                }

                TensorPrimitives.MultiplyAdd(rates, period.Length / stepsPerPeriod, values, values);
            }
        }

        return flow.Table.Outcomes(values);
    }
}
