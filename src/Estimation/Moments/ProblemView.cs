using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Another problem, seen with other parameters, moments or counts of its units. Whatever a view does not override is
/// the inner problem's.
/// </summary>
internal abstract class ProblemView(MomentProblem inner) : MomentProblem
{
    public override IReadOnlyList<Parameter> Parameters => inner.Parameters;

    public override IReadOnlyList<string> MomentNames => inner.MomentNames;

    public override int Units => inner.Units;

    public override IReadOnlyList<double>? DataMoments => inner.DataMoments;

    public override int[]? Clusters => inner.Clusters;

    public override double[]? SamplingWeights => inner.SamplingWeights;

    internal override bool HasObservations => inner.HasObservations;

    internal override bool IsTestable => inner.IsTestable;

    internal override bool RefitsFirstStep => inner.RefitsFirstStep;

    internal override bool StartIsBlind => inner.StartIsBlind;

    internal override bool HasOwnSlopes => inner.HasOwnSlopes;

    protected MomentProblem Inner => inner;

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        EvaluateOnThreads(parameters.ToArray(), near, threads: 1);

    internal override MomentValues? EvaluateOnThreads(double[] parameters, MomentValues? near, int threads) =>
        InnerPoint(parameters) is { } point
            ? Seen(point, inner.EvaluateOnThreads(point, near is null ? null : InnerValues(near), threads))
            : null;

    internal override Func<int, MomentValues?> Probes(double[][] points, MomentValues centre, ProbeEffort effort)
    {
        double[][] innerPoints = [.. points.Select(InnerPoint).OfType<double[]>()];
        if (innerPoints.Length < points.Length)
        {
            return base.Probes(points, centre, effort);
        }

        var probe = inner.Probes(innerPoints, InnerValues(centre), effort);
        return i => Seen(innerPoints[i], probe(i));
    }

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink) =>
        inner.Contributions(InnerPoint(parameters.ToArray()), InnerValues(values), sink);

    public override MomentProblem Resample(int[] counts) => Over(inner.Resample(counts));

    public override MomentProblem? Redraw(ulong seed) => inner.Redraw(seed) is { } redrawn ? Over(redrawn) : null;

    internal override SimulatedUnits? Simulated(MomentValues values) => inner.Simulated(InnerValues(values));

    internal override IEnumerable<Rung> LadderFrom(double[] parameters, MomentValues values, bool isWide) =>
        inner.LadderFrom(InnerPoint(parameters)!, InnerValues(values), isWide);

    internal override string? CautionOf(Parameter parameter, double[] estimate) => inner.CautionOf(parameter, estimate);

    /// <summary>The same view of a resampled or redrawn copy of the inner problem.</summary>
    protected abstract MomentProblem Over(MomentProblem copy);

    /// <summary>The inner problem's parameters at a point of this one; null if it has none there.</summary>
    protected virtual double[]? InnerPoint(double[] parameters) => parameters;

    /// <summary>This problem's errors, from the inner one's evaluation at its own point.</summary>
    protected virtual double[] ErrorsOf(double[] point, MomentValues values) => values.Errors;

    private static MomentValues InnerValues(MomentValues values) => (MomentValues)values.WarmStart!;

    private MomentValues? Seen(double[] point, MomentValues? values) =>
        values is null ? null : new MomentValues(ErrorsOf(point, values), WarmStart: values);
}
