using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// Solves for the surplus and free entry at once. Net of nU the value equation is
/// (r + δf)J = n(v + c − Γ) − C + max (θ^γ ΔJ − Γθ) + losses of customers and shocks. With θ held, J is linear in Γ and so is free entry,
/// so one banded factorisation gives both. By the envelope theorem that is Newton's method.
/// </summary>
internal static class PolicyIteration
{
    private const int MostIterations = 300;

    // The next step would be about its square.
    private const double Tolerance = 1e-9;

    /// <summary>Null if no Γ makes entry pay, or the iteration fails.</summary>
    /// <param name="economy">What to solve.</param>
    /// <param name="near">An equilibrium to start from, if it has the same grid.</param>
    public static SearchEquilibrium? Solve(Economy economy, SearchEquilibrium? near = null)
    {
        var states = new SellerStates(economy);
        return (
            near?.States.Width == states.Width
            && near.States.Count == states.Count
            && near.SearchGains.Length == states.Utilities.Length
                ? Iterate(new SearchEquilibrium(states, near.Surplus, near.SearchGains))
                : null
        )
            ?? Iterate(
                new SearchEquilibrium(
                    states,
                    new double[states.Count],
                    [.. states.Utilities.Select(utility => utility + economy.SearchCost)]
                )
            );
    }

    private static SearchEquilibrium? Iterate(SearchEquilibrium policy)
    {
        for (var iteration = 1; iteration <= MostIterations; iteration++)
        {
            var next = Improve(policy, iteration);
            var move = next
                .SearchGains.Zip(policy.SearchGains, (now, before) => Math.Abs((now / before) - 1))
                .Aggregate(Math.Max);
            for (var i = 0; i < next.Surplus.Length; i++)
            {
                move = Math.Max(
                    move,
                    Math.Abs(next.Surplus[i] - policy.Surplus[i])
                        / (Math.Abs(next.Surplus[i]) + policy.States.Utilities[0] + policy.Economy.SearchCost)
                );
            }

            if (!double.IsFinite(move) || next.SearchGains.Min() < 1e-12 * policy.States.Utilities[0])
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

    private static SearchEquilibrium Improve(SearchEquilibrium policy, int iteration)
    {
        var (states, economy, width, gains) = (policy.States, policy.Economy, policy.States.Width, policy.SearchGains);
        var chain = new SizeChain(states, policy.Growth, economy.DiscountRate + economy.ExitRate);
        var surplus = chain.Value(
            states.Table(i =>
                (i / width * (states.Utilities[states.StateOf(i)] + economy.SearchCost))
                - states.Costs[i]
                - (gains[states.StateOf(i)] * ((i / width) + policy.Tightness[i]))
            )
        );

        // How much the surplus falls with each state's Γ: the buyers that a seller ties up, in present value.
        double[][] buyers =
        [
            .. gains.Select(
                (_, state) =>
                    chain.Value(states.Table(i => states.StateOf(i) == state ? (i / width) + policy.Tightness[i] : 0))
            ),
        ];
        var slopes = Matrix<double>.Build.Dense(gains.Length, gains.Length, (state, other) =>
            states.OverEntrants(state, i =>
                (policy.Growth[i] * buyers[other][i + width]) + (state == other ? policy.Tightness[i] : 0)
            )
        );
        var profits = Vector<double>.Build.Dense(gains.Length, state =>
            states.OverEntrants(state, i =>
                (policy.Growth[i] * surplus[i + width]) - (gains[state] * policy.Tightness[i])
            ) - economy.EntryCost
        );

        // Far from the solution nobody may be trying to enter, or the step may ask for a negative Γ.
        double[] steps =
        [
            .. slopes
                .Solve(profits)
                .Select(
                    (step, state) =>
                        Math.Clamp(
                            double.IsFinite(step) ? step : double.NegativeInfinity,
                            -gains[state] / 2,
                            4 * gains[state]
                        )
                ),
        ];
        foreach (var (step, tied) in steps.Zip(buyers))
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(tied, -step, surplus, surplus);
        }

        return new SearchEquilibrium(states, surplus, [.. gains.Zip(steps, (gain, step) => gain + step)], iteration);
    }
}
