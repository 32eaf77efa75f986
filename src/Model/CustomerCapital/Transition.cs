using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.OdeSolvers;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>A surprise that multiplies v or w by 1 + <paramref name="Size"/>, and whose log then fades at the rate <paramref name="Reversion"/>.</summary>
internal sealed record Impulse(Shocked On, double Size, double Reversion)
{
    public double FactorAt(double time) => Math.Pow(1 + Size, Math.Exp(-Reversion * time));
}

/// <summary>
/// The economy after an impulse, without aggregate risk. Conduct does not depend on the distribution, and free entry gives Γ from the
/// surplus in closed form. So the surplus is integrated back from the far future, and then the sellers forward, with nothing to iterate.
/// </summary>
internal static class Transition
{
    /// <summary>The pieces of the horizon.</summary>
    public const int Intervals = 80;

    // In states times steps: some minutes.
    private const double MostWork = 2e9;

    /// <summary>The population and U at evenly spaced times from 0. Null if the shocked economy has no equilibrium, or moves too fast to follow.</summary>
    public static (Population Population, double InactiveValue)[]? After(
        Population start,
        Impulse impulse,
        double horizon,
        CancellationToken cancellation = default
    )
    {
        var (economy, interval) = (start.States.Economy, horizon / Intervals);

        // What is left of the shock by then is below 1e-7 of it.
        var end = Math.Max(
            Intervals,
            impulse.Reversion == 0 ? 0 : (int)Math.Min(1e9, Math.Ceiling(16 / impulse.Reversion / interval))
        );
        if (
            PolicyIteration.Solve(economy.After(impulse.On, impulse.FactorAt(end * interval)), start.Conduct)
                is not { } last
            || PolicyIteration.Solve(economy.After(impulse.On, 1 + impulse.Size), start.Conduct) is not { } hit
            || Math.Ceiling(interval * Math.Max(Pace(start.Conduct), Pace(hit))) is var steps
                && !(steps * end * start.States.Count < MostWork)
        )
        {
            return null;
        }

        double[] Integrate(double[] from, int first, int next, Func<double, double[], double[]> change)
        {
            cancellation.ThrowIfCancellationRequested();
            var path = RungeKutta.FourthOrder(
                Vector<double>.Build.Dense(from),
                first * interval,
                next * interval,
                (int)steps + 1,
                (time, values) => Vector<double>.Build.Dense(change(time, values.AsArray()))
            );
            return path[^1].AsArray();
        }

        // The surplus table, followed by U.
        var values = new double[Intervals + 1][];
        double[] current = [.. last.Surplus, last.InactiveValues()[0]];
        for (var k = end; k >= 0; k--)
        {
            values[Math.Min(k, Intervals)] = current;
            current =
                k == 0
                    ? current
                    : Integrate(current, k, k - 1, (time, now) =>
                        ValueChange(start.States, impulse.On, impulse.FactorAt(time), now)
                    );
        }

        var (path, sellers) = (new (Population, double)[Intervals + 1], start.Sellers);
        for (var k = 0; k <= Intervals; k++)
        {
            var states = new SellerStates(economy.After(impulse.On, impulse.FactorAt(k * interval)));
            path[k] = (Population.Around(ConductAt(states, values[k]), sellers), values[k][^1]);
            if (k < Intervals)
            {
                // To first order the surplus is linear in the shock, so it is interpolated in the shock and not in time.
                var (before, after, since) = (values[k], values[k + 1], k * interval);
                sellers = Integrate(sellers, k, k + 1, (time, now) =>
                {
                    var share =
                        impulse.Reversion == 0
                            ? 0
                            : (1 - Math.Exp(-impulse.Reversion * (time - since)))
                                / (1 - Math.Exp(-impulse.Reversion * interval));
                    var conduct = ConductAt(states, states.Table(i => before[i] + (share * (after[i] - before[i]))));
                    return Population.Flows(conduct, Population.WithEntrants(conduct, now));
                });
            }
        }

        return path;
    }

    // The fastest rate at which anything adjusts: a seller's events, or entry, which absorbs any buyers who are freed.
    private static double Pace(SearchEquilibrium conduct)
    {
        var (states, economy) = (conduct.States, conduct.Economy);
        var finding =
            states.OverEntrants(0, i => conduct.Growth[i]) / states.OverEntrants(0, i => conduct.Tightness[i]);
        return conduct.Growth.Max()
            + (economy.Sizes * economy.SeparationRate)
            + economy.ExitRate
            + economy.DiscountRate
            + states.Productivity.Rates.Max(rates => rates.Sum())
            + (finding * (1 + conduct.Tightness.Max()));
    }

    // Free entry is κ = (1 − γ)(γ/Γ)^(γ/(1 − γ)) E J₁^(1/(1 − γ)).
    private static SearchEquilibrium ConductAt(SellerStates states, double[] surplus)
    {
        var gamma = states.Economy.MatchingElasticity;
        var prize = states.OverEntrants(0, i => Math.Pow(Math.Max(0, surplus[i + states.Width]), 1 / (1 - gamma)));
        return new SearchEquilibrium(
            states,
            surplus,
            [gamma * Math.Pow((1 - gamma) * prize / states.Economy.EntryCost, (1 - gamma) / gamma)]
        );
    }

    private static double[] ValueChange(SellerStates states, Shocked on, double factor, double[] values)
    {
        var (economy, width, conduct, shocks, change) = (
            states.Economy,
            states.Width,
            ConductAt(states, values),
            states.ShockDrift(values),
            new double[values.Length]
        );
        var (gain, utility, dearer) = (
            conduct.SearchGains[0],
            economy.After(on, factor).Utility,
            on == Shocked.Cost ? factor - 1 : 0
        );
        for (var i = width; i < states.Count; i++)
        {
            var (n, cost) = (i / width, states.Costs[i] + (dearer * (states.Costs[i] - economy.FixedCost)));
            var search =
                conduct.Growth[i] > 0
                    ? (conduct.Growth[i] * (values[i + width] - values[i])) - (gain * conduct.Tightness[i])
                    : 0;
            change[i] =
                ((economy.DiscountRate + economy.ExitRate) * values[i])
                - (n * (utility + economy.SearchCost - gain))
                + cost
                - (n * economy.SeparationRate * (values[i - width] - values[i]))
                - search
                - shocks[i];
        }

        change[^1] = (economy.DiscountRate * values[^1]) + economy.SearchCost - gain;
        return change;
    }
}
