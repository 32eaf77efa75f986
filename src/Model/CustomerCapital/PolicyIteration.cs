using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// Solves the value equation and free entry at once: docs/customer-capital.md (2) and (5). An iteration has four steps:
/// <list type="number">
/// <item>Hold the tightness θ, and find the surplus J that it leads to.</item>
/// <item>Find how J falls with the buyers' gain Γ. With θ held it is linear, so the same factorisation serves.</item>
/// <item>Move Γ to where entry just pays, and J with it.</item>
/// <item>Choose θ again (<see cref="SearchEquilibrium"/>).</item>
/// </list>
/// By the envelope theorem that is Newton's method.
/// </summary>
internal static class PolicyIteration
{
    // Newton's method needs far fewer, so an iteration that lasts this long has failed.
    private const int MostIterations = 300;

    // The relative move at which it stops. The next move would be about its square.
    private const double Tolerance = 1e-9;

    // A Γ below this share of v means that entry does not pay even when buyers are free to find.
    private const double LeastGain = 1e-12;

    // Limits on a step, as multiples of Γ. Far from the solution, a full step could make Γ negative or huge.
    private const double LargestFall = 0.5;
    private const double LargestRise = 4;

    /// <summary>Null if no Γ makes entry pay, or the iteration fails.</summary>
    /// <param name="economy">What to solve.</param>
    /// <param name="near">An equilibrium to start from, if it has the same grid.</param>
    public static SearchEquilibrium? Solve(Economy economy, SearchEquilibrium? near = null)
    {
        var states = new SellerStates(economy);
        if (near is not null && HasGrid(near, states))
        {
            var solved = Iterate(new SearchEquilibrium(states, near.Surplus, near.SearchGains));
            if (solved is not null)
            {
                return solved;
            }
        }

        // From a cold start nobody searches, and buyers have the whole gain v + c.
        var noSurplus = new double[states.Count];
        double[] wholeGains = [.. states.Utilities.Select(utility => utility + economy.SearchCost)];
        return Iterate(new SearchEquilibrium(states, noSurplus, wholeGains));
    }

    private static bool HasGrid(SearchEquilibrium equilibrium, SellerStates states) =>
        equilibrium.States.Width == states.Width
        && equilibrium.States.Count == states.Count
        && equilibrium.SearchGains.Length == states.Utilities.Length;

    private static SearchEquilibrium? Iterate(SearchEquilibrium policy)
    {
        for (var iteration = 1; iteration <= MostIterations; iteration++)
        {
            var next = Improve(policy, iteration);
            var move = LargestMove(policy, next);
            var entryNeverPays = next.SearchGains.Min() < LeastGain * policy.States.Utilities[0];
            if (!double.IsFinite(move) || entryNeverPays)
            {
                return null;
            }

            if (move < Tolerance)
            {
                return next;
            }

            policy = next;
        }

        return null;
    }

    // The largest relative change in any Γ or J. A surplus near 0 is measured against v + c.
    private static double LargestMove(SearchEquilibrium before, SearchEquilibrium after)
    {
        var largest = 0.0;
        for (var state = 0; state < after.SearchGains.Length; state++)
        {
            var ratio = after.SearchGains[state] / before.SearchGains[state];
            largest = Math.Max(largest, Math.Abs(ratio - 1));
        }

        for (var place = 0; place < after.Surplus.Length; place++)
        {
            var scale = Math.Abs(after.Surplus[place]) + before.States.Utilities[0] + before.Economy.SearchCost;
            largest = Math.Max(largest, Math.Abs(after.Surplus[place] - before.Surplus[place]) / scale);
        }

        return largest;
    }

    private static SearchEquilibrium Improve(SearchEquilibrium policy, int iteration)
    {
        var states = policy.States;
        var chain = new SizeChain(states, policy.Growth, policy.Economy.DiscountRate + policy.Economy.ExitRate);
        var surplus = chain.Value(states.Table(place => SurplusFlow(policy, place)));

        // The surplus falls with a state's Γ by the present value of the buyers that a seller ties up in that state.
        var tiedBuyers = new double[policy.SearchGains.Length][];
        for (var state = 0; state < tiedBuyers.Length; state++)
        {
            tiedBuyers[state] = chain.Value(BuyersIn(policy, state));
        }

        var fullSteps = StepsToFreeEntry(policy, surplus, tiedBuyers);
        var gains = policy.SearchGains.ToArray();
        for (var state = 0; state < gains.Length; state++)
        {
            var step = Limited(fullSteps[state], gains[state]);
            gains[state] += step;
            TensorPrimitives.MultiplyAdd(tiedBuyers[state], -step, surplus, surplus);
        }

        return new SearchEquilibrium(states, surplus, gains, iteration);
    }

    // docs/customer-capital.md (2): the terms that do not involve J, which are n(v + c) − C − Γ(n + θ).
    private static double SurplusFlow(SearchEquilibrium policy, int place)
    {
        var states = policy.States;
        var size = states.SizeOf(place);
        var state = states.StateOf(place);
        var enjoyed = size * (states.Utilities[state] + policy.Economy.SearchCost);
        var forgone = policy.SearchGains[state] * (size + policy.Tightness[place]);
        return enjoyed - states.Costs[place] - forgone;
    }

    // The table of n + θ in one aggregate state, and of 0 in the others.
    private static double[] BuyersIn(SearchEquilibrium policy, int state)
    {
        var states = policy.States;
        return states.Table(place =>
            states.StateOf(place) == state ? states.SizeOf(place) + policy.Tightness[place] : 0
        );
    }

    // docs/customer-capital.md (5): the changes in Γ that leave entrants no profit in any aggregate state.
    private static Vector<double> StepsToFreeEntry(SearchEquilibrium policy, double[] surplus, double[][] tiedBuyers)
    {
        var states = policy.States;
        var gains = policy.SearchGains;

        double Profit(int state)
        {
            var expected = states.OverEntrants(state, place =>
                (policy.Growth[place] * surplus[place + states.Width]) - (gains[state] * policy.Tightness[place])
            );
            return expected - policy.Economy.EntryCost;
        }

        // How fast the profit in one state falls with the Γ of another, or of the same one.
        double Slope(int state, int other) => states.OverEntrants(state, place =>
            {
                var afterEntry = policy.Growth[place] * tiedBuyers[other][place + states.Width];
                var whileSearching = state == other ? policy.Tightness[place] : 0;
                return afterEntry + whileSearching;
            });

        var slopes = Matrix<double>.Build.Dense(gains.Length, gains.Length, Slope);
        var profits = Vector<double>.Build.Dense(gains.Length, Profit);
        return slopes.Solve(profits);
    }

    // There is no step where nobody tries to enter. Then Γ is too high, and falls as far as it may.
    private static double Limited(double step, double gain) =>
        double.IsFinite(step) ? Math.Clamp(step, -LargestFall * gain, LargestRise * gain) : -LargestFall * gain;
}
