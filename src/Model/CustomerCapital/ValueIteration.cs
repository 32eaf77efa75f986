namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The source's algorithm, as a cross-check: value iteration on the joint surplus inside bisection on free entry.
/// With aggregate shocks one state's bracket says nothing once another's value has moved, so states are bisected in turn until none moves.
/// </summary>
internal static class ValueIteration
{
    private const double Tolerance = 1e-11;
    private const int MostSweeps = 1_000_000,
        MostRounds = 500;

    /// <summary>Null if it fails.</summary>
    public static SearchEquilibrium? Solve(Economy economy, CancellationToken cancellation = default)
    {
        var states = new SellerStates(economy);
        var (joint, highest) = (new double[states.Count], 2 * (states.Utilities.Max() + economy.SearchCost));
        double[] gains = [.. states.Utilities.Select(_ => highest / 4)];
        for (var round = 1; round <= MostRounds; round++)
        {
            var (before, inactive) = (gains.ToArray(), gains);
            for (var state = 0; state < gains.Length; state++)
            {
                for (var (low, high) = (0.0, highest); high - low > Tolerance * high; )
                {
                    gains[state] = (low + high) / 2;
                    inactive = new SearchEquilibrium(states, joint, gains).InactiveValues();
                    if (
                        gains[state] < Tolerance * highest
                        || Iterate(states, joint, inactive, gains, cancellation) is not { } values
                    )
                    {
                        return null;
                    }

                    joint = values;
                    var profit = states.OverEntrants(state, i =>
                        Offer(states, joint, inactive, gains, i) is var (rate, promise)
                            ? rate * (joint[i + states.Width] - promise)
                            : 0
                    );
                    (low, high) = profit > economy.EntryCost ? (gains[state], high) : (low, gains[state]);
                }
            }

            if (
                gains.Length == 1
                || gains.Zip(before).All(pair => Math.Abs(pair.First - pair.Second) < 10 * Tolerance * pair.First)
            )
            {
                return new SearchEquilibrium(
                    states,
                    states.Table(i => joint[i] - (i / states.Width * inactive[states.StateOf(i)])),
                    gains,
                    round
                );
            }
        }

        return null;
    }

    /// <summary>The best promise to a new customer, and the rate at which it brings one.</summary>
    public static (double Rate, double Promise) Offer(
        SellerStates states,
        double[] joint,
        double[] inactive,
        double[] gains,
        int place
    )
    {
        var (state, gamma) = (states.StateOf(place), states.Economy.MatchingElasticity);
        var gain =
            place + states.Width < joint.Length
                ? gamma * (joint[place + states.Width] - joint[place] - inactive[state])
                : 0;
        return (gain > 0 ? Math.Pow(gain / gains[state], gamma / (1 - gamma)) : 0, inactive[state] + gain);
    }

    /// <summary>For each state, the value equation's right side less its left, and the rate at which the state is left or discounted.</summary>
    public static (double[] Excess, double[] Rates) Equation(
        SellerStates states,
        double[] joint,
        double[] inactive,
        double[] gains
    )
    {
        var (economy, width, excess, rates) = (
            states.Economy,
            states.Width,
            states.ShockDrift(joint),
            new double[states.Count]
        );
        for (var i = width; i < joint.Length; i++)
        {
            var (n, state, (rate, promise)) = (i / width, states.StateOf(i), Offer(states, joint, inactive, gains, i));
            excess[i] +=
                (n * (states.Utilities[state] + ((economy.ExitRate + economy.SeparationRate) * inactive[state])))
                - states.Costs[i]
                + (n * economy.SeparationRate * (joint[i - width] - joint[i]))
                + (rate > 0 ? rate * (joint[i + width] - joint[i] - promise) : 0)
                - ((economy.DiscountRate + economy.ExitRate) * joint[i]);
            rates[i] = economy.DiscountRate + economy.ExitRate + (n * economy.SeparationRate) + rate;
        }

        return (excess, rates);
    }

    private static double[]? Iterate(
        SellerStates states,
        double[] start,
        double[] inactive,
        double[] gains,
        CancellationToken cancellation
    )
    {
        var (joint, shocks) = (start.ToArray(), new double[states.Width]);
        Array.ForEach(states.Jumps, jump => shocks[jump.From] += jump.Rate);
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            var ((excess, rates), largest) = (Equation(states, joint, inactive, gains), 0.0);
            for (var i = states.Width; i < joint.Length; i++)
            {
                joint[i] += excess[i] / (rates[i] + shocks[i % states.Width]);
                largest = Math.Max(largest, Math.Abs(excess[i]) / (states.Utilities[0] + Math.Abs(joint[i])));
            }

            if (!(largest > Tolerance))
            {
                return double.IsNaN(largest) ? null : joint;
            }
        }

        return null;
    }
}
