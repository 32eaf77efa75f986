namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The source's algorithm, as a cross-check. It has three loops, one inside another:
/// <list type="number">
/// <item>Go round the aggregate states until no Γ moves. One state's Γ is out of date once another's has moved.</item>
/// <item>In each state, bisect on Γ until entry just pays.</item>
/// <item>At each Γ, iterate on the joint surplus until it meets <see cref="JointValueEquation"/>.</item>
/// </list>
/// </summary>
internal sealed class ValueIteration
{
    // The relative error of the value equation and of Γ. It is well below what EquilibriumCheck asks for.
    private const double Tolerance = 1e-11;

    // Γ is known only to the tolerance above, so rounds cannot be asked to agree as closely.
    private const double RoundTolerance = 10 * Tolerance;

    // Past these limits the iteration counts as failed.
    private const int MostSweeps = 1_000_000;
    private const int MostRounds = 500;

    private readonly SellerStates states;
    private readonly CancellationToken cancellation;

    // The top of the bracket on Γ: twice the most that a buyer can gain in a year, which is v + c.
    private readonly double highestGain;

    // The current Γ and U by aggregate state, and the table of W.
    private readonly double[] gains;
    private readonly double[] joint;
    private double[] inactive = [];

    private ValueIteration(Economy economy, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        states = new SellerStates(economy);
        highestGain = 2 * (states.Utilities.Max() + economy.SearchCost);
        gains = [.. states.Utilities.Select(_ => highestGain / 4)];
        joint = new double[states.Count];
    }

    /// <summary>Null if it fails.</summary>
    public static SearchEquilibrium? Solve(Economy economy, CancellationToken cancellation = default) =>
        new ValueIteration(economy, cancellation).GoRound();

    private SearchEquilibrium? GoRound()
    {
        for (var round = 1; round <= MostRounds; round++)
        {
            var before = gains.ToArray();
            for (var state = 0; state < gains.Length; state++)
            {
                if (!TryBisect(state))
                {
                    return null;
                }
            }

            if (gains.Length == 1 || GainsAreCloseTo(before))
            {
                var surplus = states.Table(i => joint[i] - (states.SizeOf(i) * inactive[states.StateOf(i)]));
                return new SearchEquilibrium(states, surplus, gains, round);
            }
        }

        return null;
    }

    private bool GainsAreCloseTo(double[] before) =>
        gains.Zip(before).All(pair => Math.Abs(pair.First - pair.Second) < RoundTolerance * pair.First);

    private bool TryBisect(int state)
    {
        var low = 0.0;
        var high = highestGain;
        while (high - low > Tolerance * high)
        {
            gains[state] = (low + high) / 2;
            inactive = new SearchEquilibrium(states, joint, gains).InactiveValues();
            var equation = new JointValueEquation(states, inactive, gains);
            var entryNeverPays = gains[state] < Tolerance * highestGain;
            if (entryNeverPays || !TryIterate(equation))
            {
                return false;
            }

            // docs/customer-capital.md (5). The more that buyers must be left, the less entry pays.
            if (EntrantsReturn(equation, state) > states.Economy.EntryCost)
            {
                low = gains[state];
            }
            else
            {
                high = gains[state];
            }
        }

        return true;
    }

    private double EntrantsReturn(JointValueEquation equation, int state) => states.OverEntrants(state, place =>
        {
            var (rate, promise) = equation.Offer(joint, place);
            return rate * (joint[place + states.Width] - promise);
        });

    private bool TryIterate(JointValueEquation equation)
    {
        var shockRates = new double[states.Width];
        foreach (var jump in states.Jumps)
        {
            shockRates[jump.From] += jump.Rate;
        }

        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (excess, rates) = equation.At(joint);
            var largestError = 0.0;
            for (var place = states.Width; place < joint.Length; place++)
            {
                joint[place] += excess[place] / (rates[place] + shockRates[place % states.Width]);
                var error = Math.Abs(excess[place]) / (states.Utilities[0] + Math.Abs(joint[place]));
                largestError = Math.Max(largestError, error);
            }

            if (double.IsNaN(largestError))
            {
                return false;
            }

            if (largestError <= Tolerance)
            {
                return true;
            }
        }

        return false;
    }
}
