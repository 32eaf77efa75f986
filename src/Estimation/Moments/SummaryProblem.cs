using System.Numerics.Tensors;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Sets a model's statistics against the data's. A unit contributes its influence on them, by the delta method.
/// </summary>
internal sealed class SummaryProblem : MomentProblem
{
    // A term's mean is moved by this share of the term's typical size, which works for one that averages zero too.
    private const double RelativeStep = 1e-6;

    private readonly DataSummary statistics;
    private readonly ModelSummary model;
    private readonly UnitTraits? traits;
    private readonly double[] means;
    private readonly double[] data;
    private readonly Lazy<double[][]> influence;

    public SummaryProblem(
        IReadOnlyList<Parameter> parameters,
        DataSummary statistics,
        ModelSummary model,
        UnitTraits? traits = null,
        int[]? counts = null
    )
    {
        this.traits = traits;
        Parameters = parameters;
        this.statistics = statistics;
        this.model = model;
        means = statistics.Means(unit => MassOf(unit, counts));
        data = statistics.Of(means);
        influence = new(Slopes);
    }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<string> MomentNames => statistics.Names;

    public override int Units => statistics.Units;

    public override IReadOnlyList<double> DataMoments => data;

    public override int[]? Clusters => traits?.Clusters;

    public override double[]? SamplingWeights => traits?.Weights;

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        model.Errors(data, parameters, near);

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var slopes = influence.Value;
        var floors = Dense.Vector(data.Length, statistics.Floor);
        var deviations = new double[means.Length];
        var row = new double[data.Length];

        // No statistic uses a term that the data lack, but its NaN would survive a slope of zero.
        int[] lacking = [.. Dense.Indices(means.Length).Where(term => double.IsNaN(means[term]))];
        for (var unit = 0; unit < Units; unit++)
        {
            statistics.Write(unit, deviations);
            TensorPrimitives.Subtract(deviations, means, deviations);
            foreach (var term in lacking)
            {
                deviations[term] = 0;
            }

            for (var k = 0; k < row.Length; k++)
            {
                // A floor is added with a random sign, so that it adds variance that is unrelated to the data's.
                var noise = floors[k] == 0 ? 0 : RandomSign(k, unit) * floors[k];
                row[k] = values.Errors[k] + TensorPrimitives.Dot<double>(slopes[k], deviations) + noise;
            }

            sink(unit, row);
        }
    }

    public override MomentProblem Resample(int[] counts) =>
        new SummaryProblem(Parameters, statistics, model, traits, counts);

    private static double RandomSign(int statistic, int unit) =>
        (2.0 * (SeededRandom.Derive((ulong)statistic, unit) & 1)) - 1;

    /// <summary>The derivative of each statistic by the mean of each term, indexed in that order.</summary>
    private double[][] Slopes()
    {
        var absoluteSums = AbsoluteSums();
        double[][] byTerm = [.. absoluteSums.Select((sum, term) => SlopesBy(term, RelativeStep * sum / Units))];
        return [.. Dense.Indices(data.Length).Select(k => Dense.Vector(byTerm.Length, term => byTerm[term][k]))];
    }

    /// <summary>The sum of each term's absolute values over the units.</summary>
    private double[] AbsoluteSums()
    {
        var terms = new double[means.Length];
        var sums = new double[means.Length];
        for (var unit = 0; unit < Units; unit++)
        {
            statistics.Write(unit, terms);
            TensorPrimitives.Abs(terms, terms);
            TensorPrimitives.Add(sums, terms, sums);
        }

        return sums;
    }

    /// <summary>Central differences in one term. They are zero for a term that is lacking or always zero.</summary>
    private double[] SlopesBy(int term, double step)
    {
        if (!(step > 0))
        {
            return new double[data.Length];
        }

        var changes = StatisticsWith(term, step).Minus(StatisticsWith(term, -step));
        return [.. changes.Select(change => change / (2 * step))];
    }

    private double[] StatisticsWith(int term, double shift)
    {
        double[] shifted = [.. means];
        shifted[term] += shift;
        return statistics.Of(shifted);
    }
}
