using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// The standard error of any function of an estimate, by central differences. A parameter without a standard error
/// counts as known.
/// </summary>
internal sealed class DeltaMethod
{
    // Steps of a tenth of a standard error are small beside the curvature, and large beside the jumps of a share that
    // is counted over simulated draws.
    private const double StepsPerStandardError = 10;

    private readonly List<Difference> differences = [];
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
        this.covariance = covariance;
        List<double[]> points = [];
        foreach (var (place, parameter) in estimates.Index())
        {
            if (parameter.Se is not { } se)
            {
                continue;
            }

            var step = se / StepsPerStandardError;
            if (bounds[place].InLogs)
            {
                // The parameter must stay positive.
                step = Math.Min(step, parameter.Estimate / 2);
            }

            var low = Math.Max(bounds[place].Lower, parameter.Estimate - step);
            var high = Math.Min(bounds[place].Upper, parameter.Estimate + step);
            if (low == high)
            {
                // The standard error is below the estimate's last digit.
                continue;
            }

            differences.Add(
                new Difference(
                    place,
                    LowPoint: points.Count,
                    HighPoint: points.Count + 1,
                    parameter.Estimate - low,
                    high - parameter.Estimate
                )
            );
            points.Add(Moved(estimates, place, low));
            points.Add(Moved(estimates, place, high));
        }

        Points = [.. points, [.. estimates.Select(parameter => parameter.Estimate)]];
    }

    /// <summary>The parameter vectors at which a function is needed. The last is the estimate.</summary>
    public double[][] Points { get; }

    /// <param name="valueAt">The function at one of <see cref="Points"/>, by index; NaN where it has no value.</param>
    public double StandardError(Func<int, double> valueAt)
    {
        // Next to parameters at which the model cannot be solved, the other side must do.
        double SlopeOf(Difference difference)
        {
            var low = valueAt(difference.LowPoint);
            var high = valueAt(difference.HighPoint);
            if (double.IsNaN(high))
            {
                return (valueAt(Points.Length - 1) - low) / difference.Below;
            }

            return double.IsNaN(low)
                ? (high - valueAt(Points.Length - 1)) / difference.Above
                : (high - low) / (difference.Below + difference.Above);
        }

        var slopes = differences.Select(difference => (difference.Place, Slope: SlopeOf(difference))).ToArray();
        var variance = slopes.Sum(a => slopes.Sum(b => a.Slope * b.Slope * covariance(a.Place, b.Place)));
        return Math.Sqrt(Math.Max(0, variance));
    }

    private static double[] Moved(IReadOnlyList<ParameterEstimate> estimates, int place, double value)
    {
        double[] values = [.. estimates.Select(parameter => parameter.Estimate)];
        values[place] = value;
        return values;
    }

    /// <summary>
    /// One parameter's two places among <see cref="Points"/>, and how far its values there are from the estimate.
    /// </summary>
    private sealed record Difference(int Place, int LowPoint, int HighPoint, double Below, double Above);
}
