using System.Numerics.Tensors;

namespace Counteroffer.Model.Perishable;

/// <summary>Integrates every state's values back from the deadline, by Dormand and Prince's adaptive fifth-order method.</summary>
internal static class DynamicSolver
{
    private const double Tight = 1e-7;

    // How many times in a season every game is searched for a second equilibrium.
    private const int Probes = 10;

    // The last row gives the solution, and the rates there start the next step.
    private static readonly double[][] Weights =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    private static readonly double[] ErrorWeights =
    [
        71.0 / 57600,
        0,
        -71.0 / 16695,
        71.0 / 1920,
        -17253.0 / 339200,
        22.0 / 525,
        -1.0 / 40,
    ];

    /// <summary>The memory that a solve needs.</summary>
    public static double Bytes(Season season) =>
        sizeof(double)
        * (
            (10 * ValueTable.Size(season))
            + (Inventories.Size(season) * (season.Periods.Count + 3) * (season.Goods.Count + season.Firms.Count + 1))
        );

    /// <param name="season">What is sold, and to whom.</param>
    /// <param name="regime">Who sets prices.</param>
    /// <param name="tolerance">For one step's error in a value, as a share of that value plus its unit (1/α for money, the capacity for units).</param>
    /// <param name="threads">They do not change the result.</param>
    /// <param name="cancellation">Stops the solve.</param>
    public static DynamicSolution Solve(
        Season season,
        Regime regime,
        double tolerance = Tight,
        int threads = 1,
        CancellationToken cancellation = default
    )
    {
        // Rough steps can put a game past a fold that the true values never reach, so only tight ones may report it.
        var solution = Integrate(season, regime, tolerance, threads, cancellation);
        return solution.Breakdown is not null && tolerance > Tight
            ? Integrate(season, regime, Tight, threads, cancellation)
            : solution;
    }

    private static DynamicSolution Integrate(
        Season season,
        Regime regime,
        double tolerance,
        int threads,
        CancellationToken cancellation
    )
    {
        var flow = new ValueFlow(season, regime, tolerance, threads, cancellation);
        var table = flow.Table;
        var values = table.AtDeadline();
        var (next, snapshots) = (new double[values.Length], new Snapshot[season.Periods.Count]);
        double[][] rates = [.. ErrorWeights.Select(_ => new double[values.Length])];
        var (steps, worst, length) = (0, 0.0, 0.1 / season.Periods[^1].Arrivals);
        for (var p = snapshots.Length - 1; p >= 0; p--)
        {
            var (period, left) = (season.Periods[p], season.Periods[p].Length);
            var prices = new double[table.States.Count * season.Goods.Count];
            if (flow.Rates(period, values, rates[0]) is { } broken)
            {
                return Broken(
                    p,
                    left,
                    broken,
                    "the stage game has no regular equilibrium near the one that holds just after"
                );
            }

            while (left > 0)
            {
                // Equal steps to the period's start, so that the last is no sliver.
                var h = left / Math.Max(1, Math.Ceiling(left / length));
                int? failed = null;
                for (var s = 0; s < Weights.Length && failed is null; s++)
                {
                    Advance(flow, values, rates, Weights[s], h, next);
                    failed = flow.Rates(
                        period,
                        next,
                        rates[s + 1],
                        s == Weights.Length - 1 && h == left ? prices : null
                    );
                }

                var (error, where) = failed is { } state
                    ? (double.PositiveInfinity, state)
                    : LargestError(flow, next, rates, h, 1 / period.Alpha);
                length = h * Math.Clamp(0.9 * Math.Pow(tolerance / error, 0.2), 0.2, 4);
                if (error <= tolerance)
                {
                    (values, next, rates[0], rates[^1]) = (next, values, rates[^1], rates[0]);
                    (left, steps, worst) = (left - h, steps + 1, Math.Max(worst, error));
                }
                else if (!(h * (period.Arrivals + season.Goods.Sum(good => good.OutsideRate)) > 1e-7))
                {
                    return Broken(
                        p,
                        left,
                        where,
                        "the stage game loses uniqueness: its equilibrium folds, and prices would have to jump"
                    );
                }
            }

            if (
                p % ((snapshots.Length + Probes - 1) / Probes) == 0
                && flow.Rates(period, values, rates[1], probe: true) is { } twofold
            )
            {
                return Broken(p, 0, twofold, "the stage game has more than one equilibrium");
            }

            snapshots[p] = new Snapshot(prices, table.ByFirm(values));
        }

        return new DynamicSolution(season, table.States, snapshots, table.Outcomes(values), null, steps, worst);

        DynamicSolution Broken(int period, double after, int state, string reason) =>
            new(
                season,
                table.States,
                [],
                null,
                new Breakdown(season.Start(period) + after, table.States.Stocks(state), reason),
                steps,
                worst
            );
    }

    // A block's column at a time, so that the sum stays in the cache.
    private static void Advance(
        ValueFlow flow,
        double[] values,
        double[][] rates,
        double[] weights,
        double h,
        double[] next
    ) =>
        flow.ForBlocks(
            (_, first, length) =>
            {
                for (var column = 0; column < flow.Table.Columns; column++)
                {
                    var start = flow.Table.Start(column) + first;
                    Combine(values.AsSpan(start, length), rates, start, weights, h, next.AsSpan(start, length));
                }

                return true;
            }
        );

    private static (double Error, int State) LargestError(
        ValueFlow flow,
        double[] values,
        double[][] rates,
        double h,
        double money
    ) =>
        flow.ForBlocks(
                (_, first, length) =>
                {
                    Span<double> errors = stackalloc double[length],
                        scales = stackalloc double[length];
                    var largest = (Error: 0.0, State: first);
                    for (var column = 0; column < flow.Table.Columns; column++)
                    {
                        var start = flow.Table.Start(column) + first;
                        errors.Clear();
                        Combine(errors, rates, start, ErrorWeights, h, errors);
                        TensorPrimitives.Abs(values.AsSpan(start, length), scales);
                        TensorPrimitives.Add(scales, flow.Table.Unit(column, money), scales);
                        TensorPrimitives.Divide(errors, scales, errors);
                        if (!(Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors)) <= largest.Error))
                        {
                            var worst = TensorPrimitives.IndexOfMaxMagnitude<double>(errors);
                            largest = (
                                double.IsNaN(errors[worst]) ? double.PositiveInfinity : Math.Abs(errors[worst]),
                                first + worst
                            );
                        }
                    }

                    return largest;
                }
            )
            .Max();

    private static void Combine(
        ReadOnlySpan<double> from,
        double[][] rates,
        int start,
        double[] weights,
        double h,
        Span<double> sum
    )
    {
        for (var k = 0; k < weights.Length; k++)
        {
            if (weights[k] != 0)
            {
                TensorPrimitives.MultiplyAddEstimate(
                    rates[k].AsSpan(start, sum.Length),
                    h * weights[k],
                    k == 0 ? from : sum,
                    sum
                );
            }
        }
    }
}
