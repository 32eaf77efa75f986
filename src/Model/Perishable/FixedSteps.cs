namespace Counteroffer.Model.Perishable;

/// <summary>
/// Solves a season with the steps that another solve chose. Prices are then smooth in the demand, so that differences
/// between two nearby seasons give their slopes, free of the jumps that a new choice of steps would bring.
/// </summary>
internal static class FixedSteps
{
    // The stage games are solved almost to rounding, since their error is divided by a very small change.
    private const double StageTolerance = 1e-13;

    /// <summary>Competitive prices by period, and then as in a <see cref="Snapshot"/>. Null if a game fails.</summary>
    /// <param name="near">
    /// The solution of a season with the same capacities and periods, and much the same demand.
    /// </param>
    public static double[][]? Prices(Season season, DynamicSolution near)
    {
        var integrator = new DormandPrince(new ValueFlow(season, Regime.Competition, StageTolerance));
        var prices = new double[season.Periods.Count][];
        for (var p = prices.Length - 1; p >= 0; p--)
        {
            var period = season.Periods[p];
            if (integrator.Enter(period) is not null)
            {
                return null;
            }

            // Each step overwrites the prices, so those at the period's start remain.
            prices[p] = new double[near.States.Count * season.Goods.Count];
            foreach (var step in near.StepLengths[p])
            {
                if (!double.IsFinite(integrator.Try(period, step, prices[p]).Error))
                {
                    return null;
                }

                integrator.Accept();
            }
        }

        return prices;
    }
}
