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

    public bool Converged => Distance <= MomentSearch.Tolerance && Flat.Length == 0;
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
    // The information is dear, so it is renewed only this often.
    private const int IterationsPerRound = 25;

    public LikelihoodSearch(
        LikelihoodProblem problem,
        EstimationOptions options,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
        : this(
            problem,
            new SearchSpace([
                .. problem.Parameters.Select((p, i) => problem.IsDerived(i) ? p with { IsFixed = true } : p),
            ]),
            options,
            progress,
            cancellation
        ) { }

    public SearchSpace Space => space;

    public int Evaluations { get; private set; }

    public override Trial? Evaluate(double[] x, Trial? near)
    {
        cancellation.ThrowIfCancellationRequested();
        Evaluations++;
        return
            problem.Evaluate(Space.ToParameters(x), near?.State as LikelihoodPoint, options.Threads) is { } point
            && double.IsFinite(point.LogLikelihood)
            ? new Trial(x, -point.LogLikelihood, [], point)
            : null;
    }

    public override double[]? Gradient(Trial at)
    {
        progress?.Report(FormattableString.Invariant($"log-likelihood {-at.Value:F3} after {Evaluations} evaluations"));
        var (slopes, units) = (problem.Gradient((LikelihoodPoint)at.State!, options.Threads), Space.Slopes(at.X));
        return
            Dense.Vector(units.Length, c => -slopes[Space.Free[c]] * units[c]) is var gradient
            && gradient.All(double.IsFinite)
            ? gradient
            : null;
    }

    /// <summary>Null if the likelihood is zero at the start.</summary>
    public LikelihoodEnd? From(double[] start, bool refuseFlat)
    {
        if (Evaluate(start, null) is not { } at)
        {
            return null;
        }

        var end = Judge(at);
        if (
            refuseFlat
            && end.Flat.Length > 0
            && Evaluate(Space.Perturb(start, 0.05, 0), at) is { } other
            && Judge(other).Flat is { Length: > 0 } flat
        )
        {
            throw new InputException(
                $"The data do not identify {string.Join(", ", flat)}: they can change without changing the likelihood. Fix or remove one or more of them."
            );
        }

        for (var left = options.MaxIterations; left > 0 && !end.Converged; )
        {
            var result = Bfgs.Minimize(
                this,
                end.At,
                Math.Min(left, IterationsPerRound),
                Scaled(end.Information.Matrix, end.At),
                tolerance: 1e-6
            );
            if (!(result.Best.Value < end.At.Value) && result.Best.X.SequenceEqual(end.At.X))
            {
                break;
            }

            (end, left) = (Judge(result.Best), left - Math.Max(result.Iterations, 1));
        }

        return end;
    }

    /// <summary>A search to about 0.02 standard errors, on a curvature from elsewhere. Null if it fails.</summary>
    public double[]? Quickly(double[] start, double[,]? information) =>
        information is not null
        && Evaluate(Space.Nearest(start), null) is { } at
        && Bfgs.Minimize(this, at, options.MaxIterations, Scaled(information, at), tolerance: 2e-4)
            is { Stop: SearchStop.ToleranceMet } result
            ? ((LikelihoodPoint)result.Best.State!).Values
            : null;

    // A small ridge keeps a direction without information, such as a spread of zero, from stopping the step.
    private double[,] Scaled(double[,] information, Trial at, double ridge = 1e-2)
    {
        var units = Space.Slopes(at.X);
        return Dense.Matrix(units.Length, units.Length, (a, b) =>
            (information[Space.Free[a], Space.Free[b]] * units[a] * units[b]) + (a == b ? ridge : 0)
        );
    }

    private LikelihoodEnd Judge(Trial at)
    {
        var (information, gradient) = (problem.Information((LikelihoodPoint)at.State!, options.Threads), Gradient(at));
        var step = gradient is null ? null : QuadraticModel.Step(Scaled(information.Matrix, at), gradient, Box, at.X);
        int[] inside = [.. Dense.Indices(at.X.Length).Where(c => !Box.OnBound(at.X, c) || step?[c] != 0)];
        var curvature = Scaled(information.Matrix, at, ridge: 0).Block(inside);
        var flat = FlatAmong(curvature);
        var slopes = Dense.Vector(inside.Length, k => gradient?[inside[k]] ?? double.NaN);
        var distance =
            flat.Length == 0 && curvature.Cholesky() is { } factor
                ? Math.Sqrt(factor.SolveFactored(slopes).Dot(slopes))
                : double.PositiveInfinity;
        return new LikelihoodEnd(
            at,
            information,
            [.. inside.Select(c => Space.Free[c])],
            distance,
            [.. flat.Select(k => Space.Name(inside[k]))]
        );
    }

    private static int[] FlatAmong(double[,] curvature)
    {
        var diagonal = curvature.Diagonal();
        int[] idle =
        [
            .. Dense.Indices(diagonal.Length).Where(k => !(diagonal[k] > 1e-12) || !double.IsFinite(diagonal[k])),
        ];
        if (idle.Length > 0 || diagonal.Length == 0)
        {
            return idle;
        }

        var (values, vectors) = Dense
            .Matrix(diagonal.Length, diagonal.Length, (a, b) => curvature[a, b] / Math.Sqrt(diagonal[a] * diagonal[b]))
            .Eigen();
        return
        [
            .. Dense
                .Indices(diagonal.Length)
                .Where(k => Dense.Indices(values.Length).Any(e => values[e] < 1e-11 && Math.Abs(vectors[k, e]) > 0.01)),
        ];
    }
}
