using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>A problem with only some of its moments.</summary>
/// <param name="whole">The problem with all of them.</param>
/// <param name="kept">The places of those that stay, in order.</param>
internal sealed class MomentSubset(MomentProblem whole, int[] kept) : ProblemView(whole)
{
    public override IReadOnlyList<string> MomentNames { get; } = Pick(whole.MomentNames, kept);

    public override IReadOnlyList<double>? DataMoments { get; } =
        whole.DataMoments is { } data ? Pick(data, kept) : null;

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var row = new double[kept.Length];
        base.Contributions(parameters, values, (unit, contribution) =>
        {
            for (var k = 0; k < kept.Length; k++)
            {
                row[k] = contribution[kept[k]];
            }

            sink(unit, row);
        });
    }

    internal override SimulatedUnits? Simulated(MomentValues values)
    {
        if (base.Simulated(values) is not { } units)
        {
            return null;
        }

        var selection = Dense.Identity(Inner.MomentNames.Count).KeepColumns(kept).Transposed();
        return new SimulatedUnits(units.Covariance.Block(kept), projection =>
            units.ExcessVariance(projection.Times(selection))
        );
    }

    protected override MomentProblem Over(MomentProblem copy) => new MomentSubset(copy, kept);

    protected override double[] ErrorsOf(double[] point, MomentValues values) => Pick(values.Errors, kept);

    private static T[] Pick<T>(IReadOnlyList<T> all, int[] places) => Array.ConvertAll(places, place => all[place]);
}
