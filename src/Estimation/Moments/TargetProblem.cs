using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>A moment's value from elsewhere, such as a paper's table.</summary>
/// <param name="IsSeAssumed">Whether its standard error is only a weight, and was not measured.</param>
internal sealed record Target(string Name, double Value, double Se, bool IsSeAssumed = false);

/// <summary>Sets a model's statistics against targets whose errors are independent.</summary>
internal sealed class TargetProblem(
    IReadOnlyList<Parameter> parameters,
    IReadOnlyList<Target> targets,
    ModelSummary model
) : MomentProblem
{
    private readonly double[] data = [.. targets.Select(target => target.Value)];

    public override IReadOnlyList<Parameter> Parameters => parameters;

    public override IReadOnlyList<string> MomentNames { get; } = [.. targets.Select(target => target.Name)];

    /// <summary>
    /// Two made-up units for each target, one on either side, whose covariance is exactly the targets'.
    /// </summary>
    public override int Units => 2 * targets.Count;

    public override IReadOnlyList<double> DataMoments => data;

    internal override bool HasObservations => false;

    internal override bool IsTestable => !targets.Any(target => target.IsSeAssumed);

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        model.Errors(data, parameters, near);

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        for (var unit = 0; unit < Units; unit++)
        {
            // docs/estimator.md (2): two units at ±N·se/√2 add 2(N·se/√2)²/N² = se² to their target's variance.
            var moved = unit / 2;
            var side = unit % 2 == 0 ? 1 : -1;
            var reach = side * Units * targets[moved].Se / Math.Sqrt(2);
            sink(unit, Dense.Vector(data.Length, k => values.Errors[k] + (k == moved ? reach : 0)));
        }
    }
}
