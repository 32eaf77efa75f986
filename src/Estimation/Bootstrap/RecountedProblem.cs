using System.Numerics.Tensors;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>
/// A resample of a problem that cannot make its own. The errors move by as much as the mean of the units'
/// contributions does when they are counted anew, which costs one pass over the units for each evaluation.
/// </summary>
internal sealed class RecountedProblem : ProblemView
{
    private readonly int[] counts;

    // Each unit's share of the resample, less its share of the data.
    private readonly double[] changes;

    public RecountedProblem(MomentProblem original, int[] counts)
        : base(original)
    {
        if (counts.Length != original.Units)
        {
            throw new ArgumentException($"Give each of the {original.Units} units one count.", nameof(counts));
        }

        this.counts = counts;
        var weights = original.SamplingWeights;
        var inData = Dense.Vector(counts.Length, unit => weights?[unit] ?? 1);
        var inResample = Dense.Vector(counts.Length, unit => counts[unit] * inData[unit]);
        changes = Shares(inResample).Minus(Shares(inData));
    }

    // The contributions do not say how much of the change is on the data's side.
    public override IReadOnlyList<double>? DataMoments => null;

    public override MomentProblem Resample(int[] counts) => Inner.Resample(counts);

    protected override MomentProblem Over(MomentProblem copy) => new RecountedProblem(copy, counts);

    protected override double[] ErrorsOf(double[] point, MomentValues values)
    {
        double[] errors = [.. values.Errors];
        Inner.Contributions(point, values, (unit, contribution) =>
            TensorPrimitives.MultiplyAdd(contribution, changes[unit], errors, errors)
        );
        return errors;
    }

    private static double[] Shares(double[] masses)
    {
        var total = masses.Sum();
        return Array.ConvertAll(masses, mass => mass / total);
    }
}
