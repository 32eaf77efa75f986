using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Inference;

/// <summary>The standard error of any function of an estimate, by central differences. A parameter without a standard error counts as known.</summary>
internal sealed class DeltaMethod
{
    private readonly (int Place, double Low, double High)[] steps;
    private readonly Func<int, int, double> covariance;

    /// <param name="estimates">Every parameter.</param>
    /// <param name="bounds">The same, for their bounds.</param>
    /// <param name="covariance">Between two of them, by place.</param>
    public DeltaMethod(
        IReadOnlyList<ParameterEstimate> estimates,
        IReadOnlyList<Parameter> bounds,
        Func<int, int, double> covariance
    )
    {
        // Steps of a tenth of a standard error are small beside the curvature, and large beside the steps of a counted share.
        this.covariance = covariance;
        steps =
        [
            .. from p in estimates.Index()
            where p.Item.Se is not null
            let step = Math.Min(
                p.Item.Se!.Value / 10,
                bounds[p.Index].InLogs ? p.Item.Estimate / 2 : double.PositiveInfinity
            )
            select (
                p.Index,
                Math.Max(bounds[p.Index].Lower, p.Item.Estimate - step),
                Math.Min(bounds[p.Index].Upper, p.Item.Estimate + step)
            ),
        ];
        Points =
        [
            .. steps.SelectMany(step =>
                new[] { step.Low, step.High }.Select(to =>
                    estimates.Select((p, i) => i == step.Place ? to : p.Estimate).ToArray()
                )
            ),
        ];
    }

    /// <summary>The parameter vectors at which a function is needed.</summary>
    public double[][] Points { get; }

    /// <param name="valueAt">The function at one of <see cref="Points"/>, by index. NaN anywhere gives NaN.</param>
    public double StandardError(Func<int, double> valueAt)
    {
        var slopes = steps
            .Select((step, k) => (step.Place, Slope: (valueAt((2 * k) + 1) - valueAt(2 * k)) / (step.High - step.Low)))
            .ToArray();
        return Math.Sqrt(
            Math.Max(0, slopes.Sum(a => slopes.Sum(b => a.Slope * b.Slope * covariance(a.Place, b.Place))))
        );
    }
}
