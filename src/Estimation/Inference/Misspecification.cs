using System.Numerics.Tensors;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// The covariance of an estimate about the value that fits best, when the model is wrong (Hall and Inoue, 2003). The
/// estimate solves G′Wg = 0. If g does not tend to zero, then noise in G and in W moves it too, and so does the
/// curvature of g: docs/estimator.md (12).
/// </summary>
/// <remarks>The work is in the coordinates u of <see cref="StepDirections"/>.</remarks>
internal sealed class Misspecification
{
    // The steps for each unit's slopes and for the curvature, in standard errors.
    private const double SlopeStep = 1e-3;
    private const double CurvatureStep = 0.05;

    private readonly MomentSearch search;
    private readonly EstimationSteps steps;
    private readonly Trial at;
    private readonly StepDirections directions;

    // Wg.
    private readonly double[] pull;

    private Misspecification(MomentSearch search, EstimationSteps steps, int[] fitted)
    {
        this.search = search;
        this.steps = steps;
        var end = steps.Best.End;
        at = end.At;
        directions = new StepDirections(search.Space, at.X, fitted, end.Slopes!.Values, steps.Root, end.Covariance);
        pull = steps.Root.Gram().Times(at.Outputs);
    }

    private MomentProblem Problem => search.Problem;

    /// <summary>
    /// The covariance of the fitted parameters. Null if the model fails nearby, or this is no minimum.
    /// </summary>
    /// <param name="fitted">The coordinates that were fitted, with no flat direction among them.</param>
    /// <param name="simulation">The moments' covariance over simulation draws, if any.</param>
    public static double[,]? Covariance(MomentSearch search, EstimationSteps steps, int[] fitted, double[,]? simulation)
    {
        var work = new Misspecification(search, steps, fitted);
        if (work.Hessian() is not { } hessian || hessian.Cholesky() is null || work.Influences() is not { } influences)
        {
            return null;
        }

        var noise = SamplingCovariance.OfRows(influences, search.Problem.Clusters, search.Problem.SamplingWeights);
        if (simulation is not null)
        {
            noise = noise.Plus(work.directions.Loadings.Sandwich(simulation));
        }

        var units = search.Space.Slopes(work.at.X);
        var toParameters = Dense.Matrix(fitted.Length, fitted.Length, (row, k) =>
            units[fitted[row]] * work.directions.Matrix[fitted[row], k]
        );
        return toParameters.Times(hessian.LeftInverse()).Sandwich(noise);
    }

    /// <summary>The identity, plus the second derivatives of (Wg)′g with Wg held.</summary>
    private double[,]? Hessian()
    {
        var count = directions.Coordinates.Length;
        if (Gradient(at, count) is not { } here)
        {
            return null;
        }

        // The matrix is symmetric, so column k is needed only down to its diagonal.
        double[]? Column(int k)
        {
            var (x, step) = directions.Moved(k, CurvatureStep);
            var there = search.Solve(x, at.State) is { } trial ? Gradient(trial, k + 1) : null;
            return there?.Minus(here).Select(change => change / step).ToArray();
        }

        double[]?[] columns = [.. Workers.Map(count, search.Options.Threads, i => Column(count - 1 - i)).Reverse()];
        return columns.Contains(null)
            ? null
            : Dense
                .Identity(count)
                .Plus(Dense.Matrix(count, count, (i, k) => columns[Math.Max(i, k)]![Math.Min(i, k)]));
    }

    // The slopes of (Wg)′g by the first few u. Forward differences err alike at nearby points, so their change is
    // accurate enough.
    private double[]? Gradient(Trial point, int count)
    {
        var slopes = search.ForwardSlopes(point, directions.Coordinates[..count]);
        return slopes?.Times(directions.Matrix.KeepColumns(Dense.Indices(count))).Transposed().Times(pull);
    }

    /// <summary>Each unit's part in G′Wg: through the errors, through their slopes, and through the weight.</summary>
    private double[][]? Influences()
    {
        var influences = new double[Problem.Units][];
        var pulls = new double[Problem.Units];
        Contributions(at, (unit, contribution) =>
        {
            influences[unit] = directions.Loadings.Times(contribution.ToArray());
            pulls[unit] = TensorPrimitives.Dot(contribution, pull);
        });

        var moves = directions.Coordinates.Select((_, k) => directions.Moved(k, SlopeStep)).ToArray();
        double[][] points = [.. moves.Select(move => search.Space.ToParameters(move.X))];
        var probe = Problem.Probes(points, (MomentValues)at.State!, new ProbeEffort(search.Options.Threads));
        var probes = Workers.Map(points.Length, search.Options.Threads, probe);
        foreach (var (k, move) in moves.Index())
        {
            if (probes[k] is not { } values)
            {
                return null;
            }

            Problem.Contributions(points[k], values, (unit, contribution) =>
                influences[unit][k] += (TensorPrimitives.Dot(contribution, pull) - pulls[unit]) / move.Step
            );
        }

        if (steps.WeighedAt is { } weighedAt)
        {
            AddWeightNoise(influences, weighedAt);
        }

        return influences;
    }

    // The weight is Ω⁻¹, so a change in Ω moves G′Wg by −G′W dΩ Wg. A unit with deviation ξ, in a cluster whose
    // deviations sum to s, adds ξs′/N² to Ω, or only the diagonal of that.
    private void AddWeightNoise(double[][] influences, Trial weighedAt)
    {
        var centre = search.Options.CenterCovariance ? weighedAt.Outputs : new double[pull.Length];
        var clusters = search.WeightIgnoresClusters ? null : Problem.Clusters;
        var sums = new Dictionary<int, double[]>();
        if (clusters is not null)
        {
            var weights = SamplingDesign.Normalised(Problem.SamplingWeights);
            Contributions(weighedAt, (unit, contribution) =>
            {
                var earlier = sums.GetValueOrDefault(clusters[unit]) ?? new double[pull.Length];
                sums[clusters[unit]] = earlier.Plus(contribution.ToArray().Minus(centre), weights?[unit] ?? 1);
            });
        }

        var isDiagonal = !search.Options.Weighting.IsEfficient();
        Contributions(weighedAt, (unit, contribution) =>
        {
            var own = contribution.ToArray().Minus(centre);
            var sum = clusters is null ? own : sums[clusters[unit]];
            var along = sum.Dot(pull);
            var change = Dense.Vector(own.Length, m => own[m] * (isDiagonal ? sum[m] * pull[m] : along));
            influences[unit] = influences[unit].Plus(directions.Loadings.Times(change), times: -1.0 / Problem.Units);
        });
    }

    private void Contributions(Trial point, ContributionSink sink) =>
        Problem.Contributions(search.Space.ToParameters(point.X), (MomentValues)point.State!, sink);
}
