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
/// <remarks>
/// The work is in coordinates u in which G′WG is the identity, since finite differences are poor along a narrow ridge.
/// </remarks>
internal sealed class Misspecification
{
    // The steps for each unit's slopes and for the curvature, in standard errors.
    private const double SlopeStep = 1e-3;
    private const double CurvatureStep = 0.05;

    private readonly MomentSearch search;
    private readonly EstimationSteps steps;
    private readonly Trial at;
    private readonly int[] fitted;

    // The fitted coordinates by u.
    private readonly double[,] directions;

    // G′W by u, and Wg.
    private readonly double[,] loadings;
    private readonly double[] pull;

    // The standard error of each u by the usual formula.
    private readonly double[] scales;

    private Misspecification(MomentSearch search, EstimationSteps steps, int[] fitted)
    {
        this.search = search;
        this.steps = steps;
        this.fitted = fitted;
        var end = steps.Best.End;
        at = end.At;
        var weighted = steps.Root.Times(end.Slopes!.Values).KeepColumns(fitted);
        var (unit, lengths) = weighted.UnitColumns();
        var (_, singular, right) = unit.Svd();
        directions = Dense.Matrix(fitted.Length, fitted.Length, (c, k) => right[c, k] / (lengths[c] * singular[k]));
        loadings = weighted.Times(directions).Transposed().Times(steps.Root);
        pull = steps.Root.Gram().Times(at.Outputs);
        scales = [.. loadings.Sandwich(end.Covariance).Diagonal().Select(Math.Sqrt)];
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
            noise = noise.Plus(work.loadings.Sandwich(simulation));
        }

        var units = search.Space.Slopes(work.at.X);
        var toParameters = Dense.Diagonal([.. fitted.Select(c => units[c])]).Times(work.directions);
        return toParameters.Times(hessian.LeftInverse()).Sandwich(noise);
    }

    /// <summary>The identity, plus the second derivatives of (Wg)′g with Wg held.</summary>
    private double[,]? Hessian()
    {
        if (Gradient(at) is not { } here)
        {
            return null;
        }

        var columns = Workers.Map(fitted.Length, search.Options.Threads, k =>
        {
            var (x, step) = Moved(k, CurvatureStep);
            var there = search.Solve(x, at.State) is { } trial ? Gradient(trial) : null;
            return there?.Minus(here).Select(change => change / step).ToArray();
        });
        if (columns.Contains(null))
        {
            return null;
        }

        var curvature = Dense.Matrix(fitted.Length, fitted.Length, (i, k) => (columns[k]![i] + columns[i]![k]) / 2);
        return Dense.Identity(fitted.Length).Plus(curvature);
    }

    // Forward differences err alike at nearby points, so their change is accurate enough.
    private double[]? Gradient(Trial point)
    {
        var slopes = search.ForwardSlopes(point)?.KeepColumns(fitted);
        return slopes?.Times(directions).Transposed().Times(pull);
    }

    /// <summary>Each unit's part in G′Wg: through the errors, through their slopes, and through the weight.</summary>
    private double[][]? Influences()
    {
        var influences = new double[Problem.Units][];
        var pulls = new double[Problem.Units];
        Contributions(at, (unit, contribution) =>
        {
            influences[unit] = loadings.Times(contribution.ToArray());
            pulls[unit] = TensorPrimitives.Dot(contribution, pull);
        });

        var moves = Dense.Indices(fitted.Length).Select(k => Moved(k, SlopeStep)).ToArray();
        double[][] points = [.. moves.Select(move => search.Space.ToParameters(move.X))];
        var probe = Problem.Probes(points, (MomentValues)at.State!, search.Options.Threads);
        foreach (var (k, move) in moves.Index())
        {
            if (probe(k) is not { } values)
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
            influences[unit] = influences[unit].Plus(loadings.Times(change), times: -1.0 / Problem.Units);
        });
    }

    private void Contributions(Trial point, ContributionSink sink) =>
        Problem.Contributions(search.Space.ToParameters(point.X), (MomentValues)point.State!, sink);

    /// <summary>A point some standard errors along one u, and its distance in u. It keeps off the bounds.</summary>
    private (double[] X, double Step) Moved(int k, double standardErrors)
    {
        for (var step = standardErrors * scales[k]; ; step /= -2)
        {
            double[] x = [.. at.X];
            foreach (var (row, coordinate) in fitted.Index())
            {
                x[coordinate] += step * directions[row, k];
            }

            if (!fitted.Any(coordinate => search.Space.Box.OnBound(x, coordinate)))
            {
                return (x, step);
            }
        }
    }
}
