using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.OdeSolvers;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The economy after an impulse, without aggregate risk. Conduct does not depend on the distribution of sellers, and
/// free entry gives Γ from the surplus in closed form, so there is nothing to iterate. It has three steps:
/// <list type="number">
/// <item>Solve the stationary economy of the far future, when the shock has faded or settled.</item>
/// <item>Integrate the values back from there to time 0.</item>
/// <item>Integrate the measures of sellers forward from time 0, under the conduct that those values give.</item>
/// </list>
/// A vector of values is the table of the surplus J, followed by U.
/// </summary>
internal sealed class Transition
{
    /// <summary>The pieces of the horizon.</summary>
    public const int Intervals = 80;

    // In states times steps. This much takes some minutes.
    private const double MostWork = 2e9;

    // After this many times 1/reversion, about 1e-7 of the shock is left.
    private const double FadingTimes = 16;

    // A count of intervals must fit in an int.
    private const double MostIntervals = 1e9;

    private readonly Population start;
    private readonly Impulse impulse;
    private readonly double interval;
    private readonly int stepsPerInterval;
    private readonly CancellationToken cancellation;

    private Transition(Population start, Impulse impulse, double interval, int steps, CancellationToken cancellation)
    {
        this.start = start;
        this.impulse = impulse;
        this.interval = interval;
        this.cancellation = cancellation;
        stepsPerInterval = steps;
    }

    /// <summary>
    /// The population and U at evenly spaced times from 0.
    /// Null if the shocked economy has no equilibrium, or moves too fast to follow.
    /// </summary>
    public static (Population Population, double InactiveValue)[]? After(
        Population start,
        Impulse impulse,
        double horizon,
        CancellationToken cancellation = default
    )
    {
        var economy = start.States.Economy;
        var interval = horizon / Intervals;
        var end = Math.Max(Intervals, IntervalsToFade(impulse, interval));
        var atEnd = PolicyIteration.Solve(economy.After(impulse.On, impulse.FactorAt(end * interval)), start.Conduct);
        if (atEnd is null)
        {
            return null;
        }

        var atFullShock = PolicyIteration.Solve(economy.After(impulse.On, 1 + impulse.Size), start.Conduct);
        if (atFullShock is null)
        {
            return null;
        }

        // The integration is stable only if a step is short beside the fastest adjustment.
        var steps = Math.Ceiling(interval * Math.Max(Pace(start.Conduct), Pace(atFullShock)));
        var work = steps * end * start.States.Count;
        if (!(work < MostWork))
        {
            return null;
        }

        var transition = new Transition(start, impulse, interval, (int)steps, cancellation);
        var values = transition.ValuesBackFrom(atEnd, end);
        return transition.SellersForward(values);
    }

    private static int IntervalsToFade(Impulse impulse, double interval)
    {
        if (impulse.Reversion == 0)
        {
            return 0;
        }

        return (int)Math.Min(MostIntervals, Math.Ceiling(FadingTimes / impulse.Reversion / interval));
    }

    // The fastest rate at which anything adjusts: a seller's events, or entry, which absorbs any buyers who are freed.
    private static double Pace(SearchEquilibrium conduct)
    {
        var states = conduct.States;
        var economy = conduct.Economy;
        var sellerPace =
            conduct.Growth.Max()
            + (economy.Sizes * economy.SeparationRate)
            + economy.ExitRate
            + economy.DiscountRate
            + states.Productivity.Rates.Max(rates => rates.Sum());
        var buyersFindingRate =
            states.OverEntrants(0, i => conduct.Growth[i]) / states.OverEntrants(0, i => conduct.Tightness[i]);
        var entryPace = buyersFindingRate * (1 + conduct.Tightness.Max());
        return sellerPace + entryPace;
    }

    private static SearchEquilibrium ConductAt(SellerStates states, double[] surplus)
    {
        // docs/customer-capital.md (5), solved for Γ. The prize is E J₁^(1/(1 − γ)).
        var gamma = states.Economy.MatchingElasticity;
        var prize = states.OverEntrants(0, i => Math.Pow(Math.Max(0, surplus[i + states.Width]), 1 / (1 - gamma)));
        var gain = gamma * Math.Pow((1 - gamma) * prize / states.Economy.EntryCost, (1 - gamma) / gamma);
        return new SearchEquilibrium(states, surplus, [gain]);
    }

    private static ref double InactiveValueIn(double[] values) => ref values[^1];

    // The values at each end of every interval of the horizon.
    private double[][] ValuesBackFrom(SearchEquilibrium atEnd, int end)
    {
        double[] beyondHorizon = [.. atEnd.Surplus, atEnd.InactiveValues()[0]];
        for (var k = end; k > Intervals; k--)
        {
            beyondHorizon = Integrate(beyondHorizon, k, k - 1, ValueChange);
        }

        var values = new double[Intervals + 1][];
        values[Intervals] = beyondHorizon;
        for (var k = Intervals; k > 0; k--)
        {
            values[k - 1] = Integrate(values[k], k, k - 1, ValueChange);
        }

        return values;
    }

    // docs/customer-capital.md (1) and (2) along a transition, solved for the change per year in J and U.
    private double[] ValueChange(double time, double[] values)
    {
        var states = start.States;
        var economy = states.Economy;
        var width = states.Width;
        var factor = impulse.FactorAt(time);
        var utility = economy.After(impulse.On, factor).Utility;
        var costRise = impulse.On == Shocked.Cost ? factor - 1 : 0;

        var conduct = ConductAt(states, values);
        var gain = conduct.SearchGains[0];
        var fromShocks = states.ShockDrift(values);
        var change = new double[values.Length];
        for (var place = width; place < states.Count; place++)
        {
            var size = place / width;
            var growth = conduct.Growth[place];
            var required = (economy.DiscountRate + economy.ExitRate) * values[place];
            var fromCustomers = size * (utility + economy.SearchCost - gain);
            var cost = states.Costs[place] + (costRise * (states.Costs[place] - economy.FixedCost));
            var fromLosses = size * economy.SeparationRate * (values[place - width] - values[place]);
            var fromSearch =
                growth > 0 ? (growth * (values[place + width] - values[place])) - (gain * conduct.Tightness[place]) : 0;
            change[place] = required - fromCustomers + cost - fromLosses - fromSearch - fromShocks[place];
        }

        InactiveValueIn(change) = (economy.DiscountRate * InactiveValueIn(values)) + economy.SearchCost - gain;
        return change;
    }

    private (Population Population, double InactiveValue)[] SellersForward(double[][] values)
    {
        var path = new (Population Population, double InactiveValue)[Intervals + 1];
        var sellers = start.Sellers;
        for (var k = 0; k <= Intervals; k++)
        {
            var states = new SellerStates(start.States.Economy.After(impulse.On, impulse.FactorAt(k * interval)));
            var population = Population.Around(ConductAt(states, values[k]), sellers);
            path[k] = (population, InactiveValueIn(values[k]));
            if (k < Intervals)
            {
                sellers = SellersAfterInterval(k, states, sellers, values[k], values[k + 1]);
            }
        }

        return path;
    }

    private double[] SellersAfterInterval(int k, SellerStates states, double[] sellers, double[] before, double[] after)
    {
        double[] Flows(double time, double[] incumbents)
        {
            // To first order the surplus is linear in the shock, so it is interpolated in the shock and not in time.
            var share = ShareOfFading(time - (k * interval));
            var surplus = states.Table(place => before[place] + (share * (after[place] - before[place])));
            var conduct = ConductAt(states, surplus);
            return Population.Flows(conduct, Population.WithEntrants(conduct, incumbents));
        }

        return Integrate(sellers, k, k + 1, Flows);
    }

    // Of the shock's fading over one interval, the share that has happened this many years into it.
    private double ShareOfFading(double elapsed)
    {
        if (impulse.Reversion == 0)
        {
            return 0;
        }

        return (1 - Math.Exp(-impulse.Reversion * elapsed)) / (1 - Math.Exp(-impulse.Reversion * interval));
    }

    // Follows a vector between two times, which are counted in intervals.
    private double[] Integrate(double[] initial, int from, int to, Func<double, double[], double[]> change)
    {
        cancellation.ThrowIfCancellationRequested();
        var path = RungeKutta.FourthOrder(
            Vector<double>.Build.Dense(initial),
            from * interval,
            to * interval,
            stepsPerInterval + 1,
            (time, vector) => Vector<double>.Build.Dense(change(time, vector.AsArray()))
        );
        return path[^1].AsArray();
    }
}
