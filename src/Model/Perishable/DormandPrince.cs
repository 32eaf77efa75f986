using System.Numerics.Tensors;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// Steps of Dormand and Prince's fifth-order Runge–Kutta method, for all states' values at once. A step is first tried,
/// and changes <see cref="Values"/> only if it is then accepted.
/// </summary>
internal sealed class DormandPrince
{
    // Each row of the weights combines the rates so far into the point at which the next rates are taken. The last row
    // gives the solution, and the rates there start the next step. The error weights give the gap between that solution
    // and one of fourth order.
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

    private readonly ValueFlow flow;

    // By stage of the method. The first are the rates at the current values.
    private readonly double[][] rates;
    private double[] trial;

    public DormandPrince(ValueFlow flow)
    {
        this.flow = flow;
        Values = flow.Table.AtDeadline();
        trial = new double[Values.Length];
        rates = [.. ErrorWeights.Select(_ => new double[Values.Length])];
    }

    /// <summary>Laid out by the flow's table.</summary>
    public double[] Values { get; private set; }

    /// <summary>Takes the rates under a new period's demand. Returns a state whose game failed, or null.</summary>
    public int? Enter(Period period) => flow.Rates(period, Values, rates[0]);

    /// <summary>Returns a state whose game now has a second equilibrium, or null.</summary>
    public int? Probe(Period period)
    {
        // The second stage's rates are free between steps.
        return flow.Rates(period, Values, rates[1], probe: true);
    }

    /// <summary>Returns a step's largest relative error and its state. The error is infinite if a game fails.</summary>
    /// <param name="period">Demand during the step.</param>
    /// <param name="step">Its length in time.</param>
    /// <param name="prices">Receives the prices at its end, unless it is null.</param>
    public (double Error, int State) Try(Period period, double step, double[]? prices)
    {
        for (var stage = 0; stage < Weights.Length; stage++)
        {
            MoveTrial(Weights[stage], step);
            var isLast = stage == Weights.Length - 1;
            if (flow.Rates(period, trial, rates[stage + 1], isLast ? prices : null) is { } failed)
            {
                return (double.PositiveInfinity, failed);
            }
        }

        var money = 1 / period.Alpha;
        return flow.ForBlocks((_, first, length) => LargestError(first, length, step, money)).Max();
    }

    /// <summary>Moves to the end of the step that was last tried.</summary>
    public void Accept()
    {
        (Values, trial) = (trial, Values);
        (rates[0], rates[^1]) = (rates[^1], rates[0]);
    }

    // It takes one column of one block at a time, so that the sum stays in the cache.
    private void MoveTrial(double[] weights, double step) =>
        flow.ForBlocks(
            (_, first, length) =>
            {
                for (var column = 0; column < flow.Table.Columns; column++)
                {
                    var start = flow.Table.Start(column) + first;
                    AddRates(Values.AsSpan(start, length), start, weights, step, trial.AsSpan(start, length));
                }

                // There is no result, but a block must return one.
                return true;
            }
        );

    /// <summary>Within one block of states. An error is relative to the value's size plus its unit.</summary>
    private (double Error, int State) LargestError(int first, int length, double step, double money)
    {
        Span<double> errors = stackalloc double[length];
        Span<double> scales = stackalloc double[length];
        var largest = (Error: 0.0, State: first);
        for (var column = 0; column < flow.Table.Columns; column++)
        {
            var start = flow.Table.Start(column) + first;
            errors.Clear();
            AddRates(errors, start, ErrorWeights, step, errors);
            TensorPrimitives.Abs(trial.AsSpan(start, length), scales);
            TensorPrimitives.Add(scales, flow.Table.Unit(column, money), scales);
            TensorPrimitives.Divide(errors, scales, errors);
            var error = Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors));
            if (error <= largest.Error)
            {
                continue;
            }

            var worst = TensorPrimitives.IndexOfMaxMagnitude<double>(errors);
            largest.Error = double.IsNaN(errors[worst]) ? double.PositiveInfinity : Math.Abs(errors[worst]);
            largest.State = first + worst;
        }

        return largest;
    }

    /// <summary>Sets sum = from + step × Σ weight × rates, with the rates read from a given start.</summary>
    private void AddRates(ReadOnlySpan<double> from, int start, double[] weights, double step, Span<double> sum)
    {
        for (var stage = 0; stage < weights.Length; stage++)
        {
            if (weights[stage] != 0)
            {
                var soFar = stage == 0 ? from : sum;
                var stageRates = rates[stage].AsSpan(start, sum.Length);
                TensorPrimitives.MultiplyAddEstimate(stageRates, step * weights[stage], soFar, sum);
            }
        }
    }
}
