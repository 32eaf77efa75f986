using System.Numerics.Tensors;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Sets a model's statistics against the data's. A unit contributes its influence on them, by the delta method.</summary>
internal sealed class SummaryProblem : MomentProblem
{
    private readonly DataSummary statistics;
    private readonly ModelSummary model;
    private readonly double[] means,
        data;
    private readonly Lazy<double[][]> influence;

    public SummaryProblem(
        IReadOnlyList<Parameter> parameters,
        DataSummary statistics,
        ModelSummary model,
        int[]? counts = null
    )
    {
        (Parameters, this.statistics, this.model, means) = (parameters, statistics, model, statistics.Means(counts));
        (data, influence) = (statistics.Of(means), new(Slopes));
    }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> MomentNames => statistics.Names;

    public override int Units => statistics.Units;

    public override IReadOnlyList<double> DataMoments => data;

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        model.Errors(data, parameters, near);

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var (slopes, floors) = (influence.Value, Dense.Vector(data.Length, statistics.Floor));
        var (terms, row) = (new double[means.Length], new double[data.Length]);

        // No statistic uses a term that the data lack, but its NaN would survive a slope of zero.
        int[] lacking = [.. Dense.Indices(means.Length).Where(term => double.IsNaN(means[term]))];
        for (var unit = 0; unit < Units; unit++)
        {
            statistics.Write(unit, terms);
            TensorPrimitives.Subtract(terms, means, terms);
            foreach (var term in lacking)
            {
                terms[term] = 0;
            }

            for (var k = 0; k < row.Length; k++)
            {
                var sign = floors[k] == 0 ? 0 : (2.0 * (SeededRandom.Derive((ulong)k, unit) & 1)) - 1;
                row[k] = values.Errors[k] + TensorPrimitives.Dot<double>(slopes[k], terms) + (sign * floors[k]);
            }

            sink(unit, row);
        }
    }

    internal override MomentProblem Resample(int[] counts) => new SummaryProblem(Parameters, statistics, model, counts);

    // By statistic and then term. A term that averages zero is moved by its typical size.
    private double[][] Slopes()
    {
        var (terms, sizes) = (new double[means.Length], new double[means.Length]);
        for (var unit = 0; unit < Units; unit++)
        {
            statistics.Write(unit, terms);
            TensorPrimitives.Abs(terms, terms);
            TensorPrimitives.Add(sizes, terms, sizes);
        }

        double[] At(int term, double step) =>
            statistics.Of([.. means.Select((mean, t) => t == term ? mean + step : mean)]);
        double[][] byTerm =
        [
            .. sizes.Select(
                (size, t) =>
                    1e-6 * size / Units is > 0 and var step
                        ? [.. At(t, step).Minus(At(t, -step)).Select(change => change / (2 * step))]
                        : new double[data.Length]
            ),
        ];
        return [.. data.Select((_, k) => byTerm.Select(slopes => slopes[k]).ToArray())];
    }
}
