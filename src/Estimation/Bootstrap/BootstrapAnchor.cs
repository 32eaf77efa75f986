using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>One step of the original fit, in the parameters' own units.</summary>
/// <param name="Values">Its estimate.</param>
/// <param name="Jacobian">The errors' derivatives there, moments by free parameters. Null if they could not be taken.</param>
internal sealed record AnchorStep(double[] Values, double[][]? Jacobian);

/// <summary>All that a replicate takes from the original fit, as plain finite numbers that survive a file.</summary>
/// <param name="Origin">Where the first weight was taken.</param>
/// <param name="First">The first step.</param>
/// <param name="Final">The last step.</param>
/// <param name="Covariance">The moments' covariance at the estimate, which sets the units of the tolerance.</param>
/// <param name="CovarianceIsFixed">Whether that covariance is the same at all parameters, so that a first step is needless.</param>
internal sealed record BootstrapAnchor(
    double[] Origin,
    AnchorStep First,
    AnchorStep Final,
    double[][] Covariance,
    bool CovarianceIsFixed
)
{
    /// <summary>The errors at the estimate, net of simulation error. The J test recentres on them.</summary>
    public double[]? Centre { get; init; }

    /// <summary>The errors' covariance over simulation draws; null if nothing is simulated.</summary>
    public double[][]? Simulation { get; init; }

    public static BootstrapAnchor Of(SearchSpace space, EstimationSteps steps, double[] centre, double[,]? simulation)
    {
        AnchorStep Step(Position end)
        {
            var units = space.Slopes(end.At.X);
            return new(
                space.ToParameters(end.At.X),
                end.Slopes?.Values is { } g
                    ? Rows(Dense.Matrix(g.Rows(), g.Columns(), (k, c) => g[k, c] / units[c]))
                    : null
            );
        }

        // Evidence only if the two points differ in every parameter, by enough for a dependence to show.
        var (origin, final) = (steps.Origin, steps.Best.End);
        var (a, b, moments) = (origin.Covariance, final.Covariance, Dense.Indices(final.Covariance.Rows()));
        var isFixed =
            origin.At.X.Minus(final.At.X).All(d => Math.Abs(d) > 1e-5)
            && moments.All(i =>
                moments.All(j => Math.Abs(a[i, j] - b[i, j]) <= 1e-11 * Math.Sqrt(b[i, i]) * Math.Sqrt(b[j, j]))
            );
        return new(space.ToParameters(origin.At.X), Step(steps.First.End), Step(final), Rows(b), isFixed)
        {
            Centre = centre,
            Simulation = simulation is null ? null : Rows(simulation),
        };
    }

    private static double[][] Rows(double[,] a) =>
        [.. Dense.Indices(a.Rows()).Select(i => Dense.Vector(a.Columns(), j => a[i, j]))];
}
