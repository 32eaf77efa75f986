using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>Where a search ended.</summary>
/// <param name="Free">The searched parameters that do not rest on a bound.</param>
/// <param name="Distance">The Newton step that remains, in standard errors.</param>
/// <param name="Flat">The parameters along which the likelihood does not change.</param>
internal sealed record LikelihoodEnd(Trial At, Information Information, int[] Free, double Distance, string[] Flat)
{
    public LikelihoodPoint Point => (LikelihoodPoint)At.State!;

    public bool Converged => Distance <= ConvergenceCheck.Tolerance && Flat.Length == 0;
}

/// <summary>Minus the log-likelihood, over the searched parameters in scaled coordinates.</summary>
internal sealed class LikelihoodSearch(
    LikelihoodProblem problem,
    SearchSpace space,
    EstimationOptions options,
    IProgress<string>? progress,
    CancellationToken cancellation
) : Objective(space.Box)
{
    // The information is costly to compute, so it is renewed only this often.
    private const int IterationsPerRound = 25;

    // BFGS stops once it expects a smaller rise in the log-likelihood. A step of s standard errors gives s²/2, so these
    // are about 0.0014 standard errors for an estimate, and 0.02 for a bootstrap replicate.
    private const double FullTolerance = 1e-6;
    private const double QuickTolerance = 2e-4;

    // A small ridge keeps a direction without information, such as a spread of zero, from stopping the step.
    private const double Ridge = 1e-2;

    // A start can be unlucky, so a flat direction must be confirmed at a point nearby, whatever the run's seed.
    private const double NearbyReach = 0.05;
    private const ulong NearbySeed = 0;

    // Below these, a coordinate's information and an eigenvalue on the correlation scale may be mere rounding.
    private const double NoInformation = 1e-12;
    private const double NullEigenvalue = 1e-11;

    // A coordinate takes part in a flat direction if its entry in that unit vector is larger than this.
    private const double LeastPart = 0.01;

    public LikelihoodSearch(
        LikelihoodProblem problem,
        EstimationOptions options,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
        : this(problem, SpaceOf(problem), options, progress, cancellation) { }

    public SearchSpace Space => space;

    public int Evaluations { get; private set; }

    public override Trial? Evaluate(double[] x, Trial? near)
    {
        cancellation.ThrowIfCancellationRequested();
        Evaluations++;
        var point = problem.Evaluate(Space.ToParameters(x), near?.State as LikelihoodPoint, options.Threads);
        if (point is null || !double.IsFinite(point.LogLikelihood))
        {
            return null;
        }

        return new Trial(x, -point.LogLikelihood, Outputs: [], point);
    }

    public override double[]? Gradient(Trial at)
    {
        progress?.Report(FormattableString.Invariant($"log-likelihood {-at.Value:F3} after {Evaluations} evaluations"));
        var slopes = problem.Gradient((LikelihoodPoint)at.State!, options.Threads);
        var units = Space.Slopes(at.X);
        var gradient = Dense.Vector(units.Length, c => -slopes[Space.Free[c]] * units[c]);
        return gradient.All(double.IsFinite) ? gradient : null;
    }

    /// <summary>
    /// Searches in rounds. Each runs BFGS from the information at its start, and then judges where that ended.
    /// </summary>
    /// <returns>Null if the likelihood is zero at the start.</returns>
    public LikelihoodEnd? From(double[] start, bool refuseFlat)
    {
        if (Evaluate(start, near: null) is not { } at)
        {
            return null;
        }

        var end = Judge(at);
        if (refuseFlat && end.Flat.Length > 0)
        {
            RefuseIfFlatNear(at);
        }

        var iterationsLeft = options.MaxIterations;
        while (iterationsLeft > 0 && !end.Converged)
        {
            var iterations = Math.Min(iterationsLeft, IterationsPerRound);
            var curvature = Scaled(end.Information.Matrix, end.At, Ridge);
            var result = Bfgs.Minimize(this, end.At, iterations, curvature, FullTolerance);
            var improved = result.Best.Value < end.At.Value;
            if (!improved && result.Best.X.SequenceEqual(end.At.X))
            {
                break;
            }

            end = Judge(result.Best);
            iterationsLeft -= Math.Max(result.Iterations, 1);
        }

        return end;
    }

    /// <summary>A search to about 0.02 standard errors, on a curvature from elsewhere. Null if it fails.</summary>
    public double[]? Quickly(double[] start, double[,]? information)
    {
        if (information is null || Evaluate(Space.Nearest(start), near: null) is not { } at)
        {
            return null;
        }

        var result = Bfgs.Minimize(this, at, options.MaxIterations, Scaled(information, at, Ridge), QuickTolerance);
        return result.Stop == SearchStop.ToleranceMet ? ((LikelihoodPoint)result.Best.State!).Values : null;
    }

    /// <summary>Derived parameters are not searched, so to the search they are fixed.</summary>
    private static SearchSpace SpaceOf(LikelihoodProblem problem) =>
        new([.. problem.Parameters.Select((p, i) => problem.IsDerived(i) ? p with { IsFixed = true } : p)]);

    private void RefuseIfFlatNear(Trial start)
    {
        if (Evaluate(Space.Perturb(start.X, NearbyReach, NearbySeed), start) is not { } nearby)
        {
            return;
        }

        var flat = Judge(nearby).Flat;
        if (flat.Length > 0)
        {
            throw new InputException(
                $"The data do not identify {string.Join(", ", flat)}: they can change without changing the likelihood. "
                    + "Fix or remove one or more of them."
            );
        }
    }

    /// <summary>The information in the coordinates of the search, with a ridge added to its diagonal.</summary>
    private double[,] Scaled(double[,] information, Trial at, double ridge)
    {
        var units = Space.Slopes(at.X);
        return Dense.Matrix(units.Length, units.Length, (a, b) =>
            (information[Space.Free[a], Space.Free[b]] * units[a] * units[b]) + (a == b ? ridge : 0)
        );
    }

    /// <summary>Measures how far a point is from a maximum, and whether the likelihood is flat there.</summary>
    private LikelihoodEnd Judge(Trial at)
    {
        var information = problem.Information((LikelihoodPoint)at.State!, options.Threads);
        var gradient = Gradient(at);
        var step = gradient is null
            ? null
            : QuadraticModel.Step(Scaled(information.Matrix, at, Ridge), gradient, Box, at.X);
        var movable = Box.Movable(at.X, step);
        var curvature = Scaled(information.Matrix, at, ridge: 0).Block(movable);
        var flat = FlatAmong(curvature);

        // docs/estimator.md (4), with V the inverse of the information, so that d′V⁻¹d = slopes′ V slopes.
        var distance = double.PositiveInfinity;
        if (flat.Length == 0 && curvature.Cholesky() is { } factor)
        {
            var slopes = Dense.Vector(movable.Length, k => gradient?[movable[k]] ?? double.NaN);
            distance = Math.Sqrt(factor.SolveFactored(slopes).Dot(slopes));
        }

        int[] free = [.. movable.Select(coordinate => Space.Free[coordinate])];
        string[] flatNames = [.. flat.Select(k => Space.Name(movable[k]))];
        return new LikelihoodEnd(at, information, free, distance, flatNames);
    }

    /// <summary>The rows without any information or, if there are none, those in a flat combination.</summary>
    private static int[] FlatAmong(double[,] curvature)
    {
        var diagonal = curvature.Diagonal();
        var size = diagonal.Length;
        bool IsInformed(int k) => diagonal[k] > NoInformation && double.IsFinite(diagonal[k]);

        int[] uninformed = [.. Dense.Indices(size).Where(k => !IsInformed(k))];
        if (uninformed.Length > 0 || size == 0)
        {
            return uninformed;
        }

        var correlation = Dense.Matrix(size, size, (a, b) => curvature[a, b] / Math.Sqrt(diagonal[a] * diagonal[b]));
        var (values, vectors) = correlation.Eigen();
        int[] flatDirections = [.. Dense.Indices(size).Where(d => values[d] < NullEigenvalue)];
        return [.. Dense.Indices(size).Where(k => flatDirections.Any(d => Math.Abs(vectors[k, d]) > LeastPart))];
    }
}
