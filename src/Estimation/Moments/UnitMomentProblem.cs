using System.Numerics.Tensors;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Writes one unit's moments, which have mean zero at the true parameters. A value that is not finite marks a failure.
/// </summary>
public delegate void UnitMoments(ReadOnlySpan<double> parameters, int unit, Span<double> moments);

/// <summary>A problem given by a moment function alone.</summary>
/// <param name="parameters">The unknowns.</param>
/// <param name="momentNames">One name for each moment.</param>
/// <param name="units">The number of observations.</param>
/// <param name="moments">The moment function. It is called from several threads.</param>
/// <param name="clusters">Each unit's cluster, if units are not independent.</param>
public sealed class UnitMomentProblem(
    IReadOnlyList<Parameter> parameters,
    IReadOnlyList<string> momentNames,
    int units,
    UnitMoments moments,
    int[]? clusters = null
) : MomentProblem
{
    private readonly UnitMoments function = moments ?? throw new ArgumentNullException(nameof(moments));

    /// <inheritdoc/>
    public override IReadOnlyList<Parameter> Parameters { get; } = [.. parameters];

    /// <inheritdoc/>
    public override IReadOnlyList<string> MomentNames { get; } = [.. momentNames];

    /// <inheritdoc/>
    public override int Units => units;

    /// <inheritdoc/>
    public override int[]? Clusters => clusters;

    /// <summary>Each unit's sampling weight, positive and on any scale. By default all count alike.</summary>
    public double[]? UnitWeights { get; init; }

    /// <inheritdoc/>
    public override double[]? SamplingWeights => UnitWeights;

    /// <summary>How often each unit counts, in a bootstrap replicate.</summary>
    private int[]? Counts { get; init; }

    /// <inheritdoc/>
    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near)
    {
        var sum = new double[MomentNames.Count];
        var row = new double[MomentNames.Count];
        var total = 0.0;
        for (var unit = 0; unit < units; unit++)
        {
            var count = MassOf(unit, Counts);
            if (count > 0)
            {
                Array.Clear(row);
                function(parameters, unit, row);
                TensorPrimitives.MultiplyAdd(row, count, sum, sum);
                total += count;
            }
        }

        TensorPrimitives.Divide(sum, total, sum);
        return sum.All(double.IsFinite) ? new MomentValues(sum) : null;
    }

    /// <inheritdoc/>
    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var row = new double[MomentNames.Count];
        for (var unit = 0; unit < units; unit++)
        {
            Array.Clear(row);
            function(parameters, unit, row);
            sink(unit, row);
        }
    }

    /// <inheritdoc/>
    public override MomentProblem Resample(int[] counts) =>
        new UnitMomentProblem(Parameters, MomentNames, units, function, clusters)
        {
            UnitWeights = UnitWeights,
            Counts = counts,
        };
}
