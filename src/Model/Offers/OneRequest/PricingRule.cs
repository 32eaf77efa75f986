using System.Runtime.CompilerServices;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>
/// A firm's initial price as a function of its cost. What is stored and interpolated is the log excess markup
/// <c>y = ln(αm − 1)</c>, which has no units. Where the firm is uncompetitive y is nearly linear, and a tiny excess
/// keeps its relative accuracy. That matters, because the excess decides whether the firm revises: docs/model.md (3).
/// A position counts the nodes of the grid from zero, and may lie between them.
/// </summary>
internal sealed class PricingRule : IPricingRule
{
    // A schedule's points are so close that a straight line between two errs less than the solver does.
    private const int SchedulePointsPerNode = 32;

    private readonly double[] coefficients;

    // How much y changes with each node's distance outwards, at the two ends of the grid.
    private readonly double lowSlope;
    private readonly double highSlope;

    public PricingRule(CostGrid grid, double alpha, ReadOnlySpan<double> logExcess)
    {
        Grid = grid;
        Alpha = alpha;
        LogExcess = logExcess.ToArray();
        coefficients = new double[4 * grid.Last];
        EvenCubic.Fit(logExcess, coefficients);
        lowSlope = logExcess[0] - logExcess[1];
        highSlope = logExcess[^1] - logExcess[^2];
    }

    public CostGrid Grid { get; }

    /// <summary>The α in the definition of the excess markup.</summary>
    public double Alpha { get; }

    /// <summary>The log excess markup at each node.</summary>
    public double[] LogExcess { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogExcessAt(double position) =>
        position >= 0 && position <= Grid.Last ? EvenCubic.At(coefficients, position) : Extrapolate(position);

    public double MarkupAt(double position) => (1 + Math.Exp(LogExcessAt(position))) / Alpha;

    public double PriceAt(double position) => Grid.CostAt(position) + MarkupAt(position);

    public double Markup(double cost) => MarkupAt(Grid.PositionOf(cost));

    public double Price(double cost) => cost + Markup(cost);

    public PriceSchedule Schedule()
    {
        var points = (SchedulePointsPerNode * Grid.Last) + 1;
        double[] positions = [.. Enumerable.Range(0, points).Select(i => (double)i / SchedulePointsPerNode)];
        var mean = Grid.Weights.Select((weight, node) => weight * PriceAt(node)).Sum();
        var variance = Grid.Weights.Select((weight, node) => weight * Math.Pow(PriceAt(node) - mean, 2)).Sum();
        return new PriceSchedule([.. positions.Select(PriceAt)], [.. positions.Select(MarkupAt)], mean, variance);
    }

    /// <summary>The cost and the price at each score. <paramref name="prices"/> may be the span of scores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offers(ReadOnlySpan<double> scores, Span<double> costs, Span<double> prices)
    {
        // The prices' span holds the positions first, and then the excess markups.
        var excesses = prices;
        Grid.Locate(scores, costs, positions: excesses);
        Excesses(positions: excesses, excesses);
        for (var i = 0; i < prices.Length; i++)
        {
            prices[i] = costs[i] + ((1 + excesses[i]) / Alpha);
        }
    }

    /// <summary>αm − 1 at each position. The two may be the same span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Excesses(ReadOnlySpan<double> positions, Span<double> excesses)
    {
        ReadOnlySpan<double> cells = coefficients;
        double last = Grid.Last;
        positions = positions[..excesses.Length];
        for (var i = 0; i < positions.Length; i++)
        {
            // The usual case repeats LogExcessAt on local variables, which is faster.
            var position = positions[i];
            excesses[i] = position >= 0 && position < last ? EvenCubic.At(cells, position) : LogExcessAt(position);
        }

        Kernels.Exp(excesses, excesses);
    }

    /// <summary>The runs of nodes over which a jump in price is spread.</summary>
    public IEnumerable<(int First, int Last)> Ramps()
    {
        bool IsSteep(int node) =>
            node < Grid.Last && Math.Log(MarkupAt(node + 1) / MarkupAt(node)) > Solver.JumpDamping.Steep;

        for (var node = 0; node < Grid.Last; node++)
        {
            var first = node;
            while (IsSteep(node))
            {
                node++;
            }

            if (node > first)
            {
                yield return (first, node);
            }
        }
    }

    /// <summary>Whether a ramp, or the interpolation's ringing beside it, bends the price at this position.</summary>
    public bool IsNearJump(double position) =>
        Ramps().Any(ramp => position > ramp.First - 1 && position < ramp.Last + 1);

    public bool Covers(double cost) => cost >= Grid.Costs[0] && cost <= Grid.Costs[^1];

    // Beyond the nodes a falling excess decays exponentially, and a rising one grows linearly.
    private double Extrapolate(double position)
    {
        var isBelow = position < 0;
        var edge = isBelow ? LogExcess[0] : LogExcess[^1];
        var change = isBelow ? -position * lowSlope : (position - Grid.Last) * highSlope;
        return edge + (change > 0 ? Math.Log(1 + change) : change);
    }
}
