using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>
/// Minimizes a problem's objective under a given weight, and counts how often the model is solved. Points x are in the
/// coordinates of the <see cref="SearchSpace"/>, and a weight W is given by its root A, with W = A′A.
/// </summary>
internal sealed class MomentSearch(
    MomentProblem problem,
    SearchSpace space,
    EstimationOptions options,
    CancellationToken cancellation
)
{
    // The search aims well inside the convergence check, so that the optimizers agree with room to spare.
    private const double Aim = ConvergenceCheck.Tolerance / 10;

    // A search that has stopped closing in may end at this many times its aim, which still passes the check.
    private const double Slack = 7;

    // A search measures in the standard errors of its start, which may be far too large. So one that fails the check
    // begins again from its end, up to this many rounds in all.
    private const int MaxRounds = 3;

    // A simplex can end this little inside a bound that it is pressing against.
    private const double HairFromBound = 1e-7;

    // A look for another minimum needs only to come within this many standard errors of it.
    private const double RoughAim = 0.1;

    // From so many parameters on, derivatives are most of the work, and a search takes pains to save on them.
    private const int ManyParameters = 12;

    // Rough derivatives serve until the minimum is within this many standard errors, times the misfit.
    private const double NearEnough = 1;

    private int evaluations;

    public MomentProblem Problem => problem;

    public SearchSpace Space => space;

    public EstimationOptions Options => options;

    public int Evaluations => evaluations;

    /// <summary>How often each unit counts, in a bootstrap replicate.</summary>
    public int[]? Counts { get; init; }

    /// <summary>The bounds of the space that are not the problem's own.</summary>
    public SolvableEdge[] Edges { get; init; } = [];

    public Clustering? Clustering { get; } = Clustering.Of(problem, options.Edition);

    public bool WeightIgnoresClusters => Clustering is { AreFew: true };

    /// <summary>Whether it closes in on rough derivatives, and ends on forward ones.</summary>
    public bool SavesOnSlopes { get; } =
        problem.HasOwnSlopes && space.Free.Length >= ManyParameters && options.Edition != Edition.First;

    /// <summary>Solves this problem, or a redrawn copy of it. Null on failure.</summary>
    public Trial? Solve(double[] x, object? near, MomentProblem? copy = null) =>
        Counted(x, () =>
            (copy ?? problem).EvaluateOnThreads(
                space.ToParameters(x),
                (MomentValues?)near,
                SavesOnSlopes ? options.Threads : 1
            )
        );

    public IEnumerable<Rung> LadderFrom(Trial at, bool isWide) =>
        problem.LadderFrom(space.ToParameters(at.X), (MomentValues)at.State!, isWide);

    /// <summary>The moments' sampling covariance at a solved point, as a weight needs it.</summary>
    public double[,] Covariance(Trial at)
    {
        if (!WeightIgnoresClusters)
        {
            return Covariance(at, ClusterUse.Plain);
        }

        var whole = Covariance(at, ClusterUse.Ignored);
        return problem.Clusters is null
            ? whole
            : Clustering!.Within(whole, Covariance(at, ClusterUse.MeansAlone), problem.Units);
    }

    public double[,] Covariance(Trial at, ClusterUse clusters)
    {
        var values = (MomentValues)at.State!;
        var parameters = space.ToParameters(at.X);
        return SamplingCovariance.Of(problem, parameters, values, options.CenterCovariance, Counts, clusters);
    }

    /// <summary>The errors' derivatives by forward differences. Null on failure.</summary>
    /// <param name="among">The coordinates wanted; null for all. The other columns are zero.</param>
    public double[,]? ForwardSlopes(Trial at, IReadOnlyCollection<int>? among = null)
    {
        var root = Dense.Identity(at.Outputs.Length);
        var objective = new LeastSquares(Errors, root, space.Box, (_, _, _) => 0)
        {
            ProbeErrors = Probes(isRough: false),
        };
        return FiniteDifferences.Forward(objective, at, options.Threads, among);
    }

    public Position WithSlopes(Position point) =>
        point with
        {
            Slopes = ForwardSlopes(point.At) is { } slopes ? new(point.At.X, slopes, IsCentral: false) : null,
        };

    /// <summary>A short and rough search, whose end is not judged.</summary>
    public Position Explore(Trial start, double[,] root, double[,] covariance, int mostIterations)
    {
        if (SavesOnSlopes)
        {
            return CloseIn(new Position(start, covariance), root, mostIterations, watch: null).End;
        }

        var objective = ObjectiveUnder(
            root,
            new Yardstick(root, covariance, space.Box),
            RoughAim,
            endsOnCentral: false
        );
        var result = LevenbergMarquardt.Minimize(objective, objective.Reweigh(start), mostIterations);
        return new Position(result.Best, covariance);
    }

    /// <summary>The first part of a search that <see cref="SavesOnSlopes"/>. It keeps the start's covariance.</summary>
    public Approach CloseIn(Position from, double[,] root, int mostIterations, Action<Trial>? watch)
    {
        var objective = ObjectiveUnder(
            root,
            new Yardstick(root, from.Covariance, space.Box),
            NearEnough,
            isRough: true
        );
        objective.Known = from.Slopes;
        objective.Watch = watch;
        var secant = new SecantTerm(space.Box);
        var result = LevenbergMarquardt.CloseIn(objective, objective.Reweigh(from.At), mostIterations, secant);
        var hasMoved = !result.Best.X.SequenceEqual(from.At.X);
        return new Approach(hasMoved ? new Position(result.Best, from.Covariance) : from, secant, result.Iterations);
    }

    /// <summary>The objective of docs/estimator.md (1) under one weight.</summary>
    /// <param name="tolerance">
    /// A search is done once the remaining step is below this many standard errors, times the misfit.
    /// </param>
    /// <param name="endsOnCentral">Whether only central differences may end the search.</param>
    public LeastSquares ObjectiveUnder(
        double[,] root,
        Yardstick yardstick,
        double tolerance,
        bool endsOnCentral = true,
        bool isRough = false
    )
    {
        double Remaining(double[] x, double[] residuals, double[,] jacobian)
        {
            var movable = yardstick.Movable(x, residuals, jacobian);
            var distance = yardstick.Length(x, residuals, jacobian, movable);
            return distance / (tolerance * yardstick.Misfit(residuals));
        }

        return new LeastSquares(Errors, root, space.Box, Remaining, options.Threads)
        {
            EndsOnCentral = endsOnCentral,
            ForwardIsSharp = SavesOnSlopes && !isRough,
            ProbeErrors = Probes(isRough),
        };
    }

    /// <summary>
    /// One search under one weight. Each round of it has three steps:
    /// <list type="number">
    /// <item>Run the optimizer.</item>
    /// <item>Take the covariance and central differences where it ended.</item>
    /// <item>Judge that point, in one way for every optimizer (<see cref="ConvergenceCheck"/>).</item>
    /// </list>
    /// </summary>
    /// <param name="watch">Told of each iteration.</param>
    /// <param name="keepsCovariance">Whether the start's covariance serves at the end too.</param>
    /// <param name="approach">How the search came to <paramref name="from"/>, if it has already closed in.</param>
    public Fit Minimize(
        Position from,
        double[,] root,
        Action<Trial> watch,
        bool keepsCovariance = false,
        Approach? approach = null
    )
    {
        var iterationsLeft = options.MaxIterations - (approach?.Iterations ?? 0);
        for (var round = 1; ; round++)
        {
            var objective = ObjectiveUnder(
                root,
                new Yardstick(root, from.Covariance, space.Box),
                SavesOnSlopes ? Aim * Slack : Aim
            );
            objective.Known = from.Slopes;
            objective.Watch = watch;
            objective.Slack = SavesOnSlopes ? 1 : Slack;
            var start = objective.Reweigh(from.At);
            var result = RunOptimizer(objective, start, iterationsLeft, round == 1 ? approach?.Secant : null);
            iterationsLeft -= result.Iterations;

            var at = SettleOnBounds(objective, result.Best);
            var moved = !at.X.SequenceEqual(start.X) || (round == 1 && approach is not null);
            var covariance = moved && !keepsCovariance ? Covariance(at) : from.Covariance;
            objective.Sharpen();
            var end = new Position(at, covariance, objective.Slopes(at));

            var yardstick = new Yardstick(root, covariance, space.Box);
            var fit = new ConvergenceCheck(objective, root, yardstick, options.Threads).Judge(end, result.Stop);
            var mayGoOn = moved && result.Stop != SearchStop.Blocked && iterationsLeft > 0 && round < MaxRounds;
            if (fit.IsStationary || !mayGoOn)
            {
                return fit;
            }

            from = end;
        }
    }

    /// <summary>How far apart two points are, in the standard errors of the first.</summary>
    public double Separation(Position from, double[] x, double[,] root)
    {
        if (from.Slopes is null)
        {
            return from.At.X.SequenceEqual(x) ? 0 : double.PositiveInfinity;
        }

        var jacobian = root.Times(from.Slopes.Values);
        var changeInResiduals = jacobian.Times(x.Minus(from.At.X));
        var yardstick = new Yardstick(root, from.Covariance, space.Box);
        return yardstick.Length(from.At.X, changeInResiduals, jacobian, Dense.Indices(x.Length));
    }

    private SearchResult RunOptimizer(LeastSquares objective, Trial start, int maxIterations, SecantTerm? secant) =>
        options.Optimizer switch
        {
            Optimizer.Bfgs => Bfgs.Minimize(objective, start, maxIterations),
            Optimizer.NelderMead => NelderMead.Minimize(objective, start, maxIterations),
            _ => LevenbergMarquardt.Minimize(objective, start, maxIterations, secant),
        };

    /// <summary>Moves a point onto the bounds that it all but touches, unless the objective is worse there.</summary>
    private Trial SettleOnBounds(LeastSquares objective, Trial at)
    {
        var x = Dense.Vector(space.Box.Count, i => SnapToBound(at.X[i], space.Box.Lower[i], space.Box.Upper[i]));
        if (x.SequenceEqual(at.X))
        {
            return at;
        }

        var settled = objective.Evaluate(x, at);
        return settled is not null && settled.Value <= at.Value + Objective.Noise(at) ? settled : at;
    }

    private static double SnapToBound(double value, double lower, double upper)
    {
        if (value - lower < HairFromBound)
        {
            return lower;
        }

        return upper - value < HairFromBound ? upper : value;
    }

    private (double[] Errors, object? State)? Errors(double[] x, object? near) =>
        Solve(x, near) is { } trial ? (trial.Outputs, trial.State) : null;

    private Func<double[][], object?, double[]?[]> Probes(bool isRough) =>
        (points, centre) =>
        {
            var effort = new ProbeEffort(options.Threads, isRough, IsForMeans: true);
            var probe = problem.Probes([.. points.Select(space.ToParameters)], (MomentValues)centre!, effort);
            return Workers.Map(points.Length, options.Threads, i => Counted(points[i], () => probe(i))?.Outputs);
        };

    /// <summary>Every solution passes through here. The trial's value stays zero until a weight is applied.</summary>
    private Trial? Counted(double[] x, Func<MomentValues?> evaluate)
    {
        cancellation.ThrowIfCancellationRequested();
        Interlocked.Increment(ref evaluations);
        if (evaluate() is not { } values)
        {
            return null;
        }

        if (values.Errors.Length != problem.MomentNames.Count)
        {
            throw new InputException(
                $"The problem names {problem.MomentNames.Count} moments but returned {values.Errors.Length}. "
                    + "Give each moment one name."
            );
        }

        return double.IsFinite(values.Errors.Norm()) ? new Trial(x, Value: 0, values.Errors, values) : null;
    }
}
