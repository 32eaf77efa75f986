using System.Numerics.Tensors;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>
/// The stationary state when customers search for better sellers: the source's E.1. Conduct now depends on how many
/// sellers there are of each kind, so the two are found together. An iteration has three steps:
/// <list type="number">
/// <item>Clear the markets, given the surplus, Γ and the sellers (<see cref="Ladder"/>).</item>
/// <item>Find the surplus that this conduct leads to, and move Γ towards free entry.</item>
/// <item>Find the stationary sellers under it.</item>
/// </list>
/// A point is the table of J over (n + 1)(v + c), then that of the shares of sellers, and then log Γ.
/// </summary>
internal sealed class SwitchingSolver
{
    // The largest move of any entry of a point at which it stops, and at which a step on the way there does.
    private const double Tolerance = 1e-10;
    private const double ToleranceOnTheWay = 1e-3;

    // Past these limits the iteration counts as failed.
    private const int MostIterations = 300;
    private const int MostAttempts = 30;

    // The share of each move that is taken, and how many past moves speed that up.
    private const double Damping = 0.5;
    private const int Memory = 12;

    // Searchers at this intensity are few beside buyers without a seller, so the usual equilibrium is a good start.
    // From there the intensity rises by at most this factor at a time.
    private const double FirstIntensity = 0.01;
    private const double LongestStride = 3;

    // A failed stride is tried again at half its length, in logs, until it is shorter than this.
    private const double ShortestStride = 1.05;

    // Γ moves by at most this share of itself in an iteration.
    private const double LargestMove = 0.2;

    private readonly SellerStates states;
    private readonly double money;
    private readonly CancellationToken cancellation;
    private double[] logGains;

    private SwitchingSolver(SearchEquilibrium start, int rungs, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        states = start.States;
        money = states.Economy.Utility + states.Economy.SearchCost;

        // While customers hardly search, R is the best that any seller's usual offer leaves them, about Γ(1 − b/a).
        var gain = start.SearchGains[0];
        logGains = [.. Enumerable.Range(0, rungs).Select(rung => Math.Log(gain * (1 - ((double)rung / rungs))))];
    }

    /// <summary>Null if none is found.</summary>
    /// <param name="start">The equilibrium in which customers do not search, without aggregate risk.</param>
    public static SwitchingEquilibrium? Solve(
        SearchEquilibrium start,
        Switching switching,
        CancellationToken cancellation = default
    )
    {
        var solver = new SwitchingSolver(start, switching.Rungs, cancellation);
        var point = solver.PointOf(start.Surplus, Population.Stationary(start).Sellers, start.SearchGains[0]);
        var reached = FirstIntensity / LongestStride;
        var stride = LongestStride;
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            var intensity = Math.Min(switching.Intensity, stride * reached);
            var isLast = intensity == switching.Intensity;
            var gainsBefore = solver.logGains;
            var step = switching with { Intensity = intensity };
            if (solver.Iterate(point, step, isLast ? Tolerance : ToleranceOnTheWay) is not var (next, ladder))
            {
                solver.logGains = gainsBefore;
                stride = Math.Sqrt(intensity / reached);
                if (attempt == 0 || stride < ShortestStride)
                {
                    return null;
                }

                continue;
            }

            if (isLast)
            {
                return new SwitchingEquilibrium(solver.states, solver.SurplusIn(next), ladder);
            }

            point = next;
            reached = intensity;
        }

        return null;
    }

    /// <summary>The table of the rates at which a seller loses a customer, for whatever reason.</summary>
    public static double[] Losses(SellerStates states, Ladder ladder) =>
        states.Table(place => states.SizeOf(place) * (states.Economy.SeparationRate + ladder.SwitchingRates[place]));

    /// <summary>The stationary table of sellers, for one who tries to enter.</summary>
    public static double[] Sellers(SellerStates states, Ladder ladder)
    {
        var arrivals = new double[states.Count];
        for (var z = 0; z < states.Width; z++)
        {
            arrivals[states.Width + z] = states.Entrants[z] * ladder.Growth[z];
        }

        var chain = new SizeChain(states, ladder.Growth, states.Economy.ExitRate, Losses(states, ladder));
        var sellers = chain.Stock(arrivals);
        states.Entrants.CopyTo(sellers, 0);
        return sellers;
    }

    private (double[] Point, Ladder Ladder)? Iterate(double[] start, Switching switching, double tolerance)
    {
        var point = start.ToArray();
        var move = new double[point.Length];
        var anderson = new Anderson(Memory, known: []);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] gains = [point[^1], .. logGains[1..]];
            var ladder = Ladder.Of(states, switching, SurplusIn(point), point[states.Count..^1], gains);
            if (ladder is null)
            {
                return null;
            }

            logGains = ladder.Markets.LogGains;
            var step = Improved(ladder, Math.Exp(point[^1]));
            TensorPrimitives.Subtract(step, point, step);
            if (Math.Abs(TensorPrimitives.MaxMagnitude<double>(step)) < tolerance)
            {
                return (point, ladder);
            }

            TensorPrimitives.Multiply(step, Damping, step);
            anderson.Accelerate(point, step, move);
            TensorPrimitives.Add(point, move, point);
        }

        return null;
    }

    // docs/customer-capital.md (13), with conduct held, and Newton's step in Γ as in PolicyIteration.
    private double[] Improved(Ladder ladder, double gain)
    {
        var economy = states.Economy;
        var chain = new SizeChain(
            states,
            ladder.Growth,
            economy.DiscountRate + economy.ExitRate,
            Losses(states, ladder)
        );
        double Flow(int place) =>
            (states.SizeOf(place) * (money - gain + ladder.Received[place]))
            - states.Costs[place]
            - ladder.Promised[place];

        var surplus = chain.Value(states.Table(Flow));
        var tied = chain.Value(ladder.TiedBuyers);
        var width = states.Width;
        var profit = states.OverEntrants(0, i => (ladder.Growth[i] * surplus[i + width]) - ladder.Promised[i]);
        var slope = states.OverEntrants(0, i => (ladder.Growth[i] * tied[i + width]) + ladder.TiedBuyers[i]);
        var rise = Math.Clamp((profit - economy.EntryCost) / slope, -LargestMove * gain, LargestMove * gain);
        TensorPrimitives.MultiplyAdd(tied, -rise, surplus, surplus);
        return PointOf(surplus, Sellers(states, ladder), gain + rise);
    }

    private double[] PointOf(double[] surplus, double[] sellers, double gain)
    {
        var total = sellers.Sum();
        return
        [
            .. surplus.Select((value, place) => value / ScaleAt(place)),
            .. sellers.Select(measure => measure / total),
            Math.Log(gain),
        ];
    }

    private double[] SurplusIn(double[] point) =>
        [.. point.Take(states.Count).Select((value, place) => ScaleAt(place) * value)];

    private double ScaleAt(int place) => (1 + states.SizeOf(place)) * money;
}
