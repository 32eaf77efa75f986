using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>One step of the original fit, in the parameters' own units.</summary>
/// <param name="Values">Its estimate.</param>
/// <param name="Jacobian">
/// The errors' derivatives there, moments by free parameters. Null if they could not be taken.
/// </param>
internal sealed record AnchorStep(double[] Values, double[][]? Jacobian);

/// <summary>All that a replicate takes from the original fit, as plain finite numbers that survive a file.</summary>
/// <param name="Origin">Where the first weight was taken.</param>
/// <param name="First">The first step.</param>
/// <param name="Final">The last step.</param>
/// <param name="Covariance">The moments' covariance at the estimate, which sets the units of the tolerance.</param>
/// <param name="CovarianceIsFixed">
/// Whether that covariance is the same at all parameters, so that a first step is needless.
/// </param>
internal sealed record BootstrapAnchor(
    double[] Origin,
    AnchorStep First,
    AnchorStep Final,
    double[][] Covariance,
    bool CovarianceIsFixed
)
{
    // Two covariances are the same if they agree to rounding, on the correlation scale. That is evidence only if
    // their points differ in every coordinate, by enough for a dependence to show.
    private const double SameCovariance = 1e-11;
    private const double LeastMove = 1e-5;

    /// <summary>The errors at the estimate, net of simulation error. The J test recentres on them.</summary>
    public double[]? Centre { get; init; }

    /// <summary>The errors' covariance over simulation draws; null if nothing is simulated.</summary>
    public double[][]? Simulation { get; init; }

    /// <summary>
    /// The model's own covariance, if the weight came from it. Every replicate then keeps that weight.
    /// </summary>
    public double[][]? ModelCovariance { get; init; }

    /// <summary>The bounds that the estimate had to add, if any. Every replicate keeps them.</summary>
    public SolvableEdge[]? Edges { get; init; }

    public static BootstrapAnchor Of(MomentSearch search, EstimationSteps steps, double[] centre, double[,]? simulation)
    {
        var space = search.Space;
        var final = steps.Best.End;
        return new BootstrapAnchor(
            space.ToParameters(steps.Origin.At.X),
            StepAt(space, steps.First.End),
            StepAt(space, final),
            Rows(final.Covariance),
            ShowFixedCovariance(steps.Origin, final)
        )
        {
            Centre = centre,
            Edges = search.Edges.Length == 0 ? null : search.Edges,
            ModelCovariance = steps.Model is null ? null : Rows(steps.WeightCovariance),
            Simulation = simulation is null ? null : Rows(simulation),
        };
    }

    private static AnchorStep StepAt(SearchSpace space, Position end)
    {
        var jacobian = end.Slopes is null ? null : Rows(space.PerUnitOfParameter(end.Slopes.Values, end.At.X));
        return new AnchorStep(space.ToParameters(end.At.X), jacobian);
    }

    private static bool ShowFixedCovariance(Position origin, Position final)
    {
        var differEverywhere = origin.At.X.Minus(final.At.X).All(move => Math.Abs(move) > LeastMove);
        return differEverywhere && origin.Covariance.IsCloseTo(final.Covariance, SameCovariance);
    }

    private static double[][] Rows(double[,] a) =>
        [.. Dense.Indices(a.Rows()).Select(i => Dense.Vector(a.Columns(), j => a[i, j]))];
}
