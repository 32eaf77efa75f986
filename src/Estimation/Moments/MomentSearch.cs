using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>A point, with what is known there that does not depend on the weight.</summary>
/// <param name="At">The evaluation.</param>
/// <param name="Covariance">The moments' sampling covariance.</param>
/// <param name="Slopes">The derivatives of the errors, if they have been taken.</param>
internal sealed record Position(Trial At, double[,] Covariance, ErrorSlopes? Slopes = null);

/// <summary>The end of a search under one weight, and the verdict on it.</summary>
/// <param name="End">Where it ended.</param>
/// <param name="Stop">Why the optimizer stopped.</param>
/// <param name="Distance">The Gauss-Newton step that remains, in standard errors.</param>
/// <param name="IsStationary">Whether that step is negligible.</param>
/// <param name="Flat">The directions in which the objective is flat there.</param>
internal sealed record Fit(Position End, SearchStop Stop, double Distance, bool IsStationary, FlatDirections Flat)
{
    public bool Converged => IsStationary && Flat.Involved.Length == 0;
}

/// <summary>Minimizes a problem's objective under a given weight, and checks the result in one way for every optimizer.</summary>
internal sealed class MomentSearch(
    MomentProblem problem,
    SearchSpace space,
    EstimationOptions options,
    CancellationToken cancellation
)
{
    /// <summary>The longest remaining step, in standard errors, of a converged estimate that fits the data.</summary>
    public const double Tolerance = 0.005;

    private int evaluations;

    public MomentProblem Problem => problem;

    public SearchSpace Space => space;

    public EstimationOptions Options => options;

    public int Evaluations => evaluations;

    /// <summary>How often each unit counts, in a bootstrap replicate.</summary>
    public int[]? Counts { get; init; }

    /// <summary>Solves this problem, or a redrawn copy of it. Null on failure.</summary>
    public Trial? Solve(double[] x, object? near, MomentProblem? copy = null) =>
        Counted(x, () => (copy ?? problem).Evaluate(space.ToParameters(x), (MomentValues?)near));

    public double[,] Covariance(Trial at) =>
        SamplingCovariance.Of(
            problem,
            space.ToParameters(at.X),
            (MomentValues)at.State!,
            options.CenterCovariance,
            Counts
        );

    /// <summary>The root of the first step's weight. The covariance at the start is asked for only if it is needed.</summary>
    public double[,] FirstRoot(Func<double[,]> covariance) =>
        options.Weighting == Weighting.Identity ? Dense.Identity(problem.MomentNames.Count)
        : options.FirstWeight is { } weight ? WeightRoots.Given(weight, problem.MomentNames.Count)
        : WeightRoots.Diagonal(covariance());

    /// <summary>The root of the weight of a later step.</summary>
    public double[,] NextRoot(double[,] covariance)
    {
        var root =
            options.Weighting == Weighting.Diagonal
                ? WeightRoots.Diagonal(covariance)
                : WeightRoots.Efficient(covariance);
        RequireEnough(root.Rows());
        return root;
    }

    public void RequireEnough(int independentMoments)
    {
        if (independentMoments < Math.Max(space.Free.Length, 1))
        {
            throw new InputException(
                $"Only {independentMoments} of the {problem.MomentNames.Count} moments are independent and vary in the data, "
                    + $"for {space.Free.Length} free parameters. Add moments or fix parameters."
            );
        }
    }

    /// <summary>The objective under a weight, done when the remaining step is below <paramref name="tolerance"/> standard errors.</summary>
    public LeastSquares Objective(double[,] root, Yardstick yardstick, double tolerance, bool endsOnCentral = true) =>
        new(
            (x, near) => Solve(x, near) is { } trial ? (trial.Outputs, trial.State) : null,
            root,
            space.Box,
            (x, residuals, jacobian) =>
                yardstick.Length(x, residuals, jacobian, yardstick.Movable(x, residuals, jacobian))
                / (tolerance * yardstick.Misfit(residuals)),
            options.Threads
        )
        {
            EndsOnCentral = endsOnCentral,
            ProbeErrors = ProbeErrors,
        };

    public Fit Minimize(Position from, double[,] root, Action<Trial> watch)
    {
        var budget = options.MaxIterations;
        for (var round = 0; ; round++)
        {
            // The search aims well inside the check, so that the optimizers agree with room to spare.
            var objective = Objective(root, new Yardstick(root, from.Covariance, space.Box), Tolerance / 10);
            (objective.Known, objective.Watch, objective.Slack) = (from.Slopes, watch, 7);
            var start = objective.Reweigh(from.At);
            var result = options.Optimizer switch
            {
                Optimizer.Bfgs => Bfgs.Minimize(objective, start, budget),
                Optimizer.NelderMead => NelderMead.Minimize(objective, start, budget),
                _ => LevenbergMarquardt.Minimize(objective, start, budget),
            };
            var at = SettleOnBounds(objective, result.Best);
            objective.Sharpen();
            var moved = !at.X.SequenceEqual(start.X);
            from = new Position(at, moved ? Covariance(at) : from.Covariance, objective.Slopes(at));
            var fit = Check(objective, from, root, result.Stop);
            budget -= result.Iterations;

            // The search measured in the standard errors of its start, which may have been far too large.
            if (fit.IsStationary || !moved || budget <= 0 || round == 2)
            {
                return fit;
            }
        }
    }

    /// <summary>The flat directions among some coordinates, or null where derivatives cannot be taken.</summary>
    public FlatDirections? Flat(
        LeastSquares objective,
        Trial at,
        double[,] root,
        Yardstick yardstick,
        int[] coordinates
    )
    {
        double[,]? Standardised() =>
            objective.Jacobian(at) is { } jacobian ? yardstick.Standardise(at.X, jacobian) : null;

        if (Standardised() is { } rough && FlatDirections.RuledOut(rough, coordinates))
        {
            return FlatDirections.None;
        }

        objective.Sharpen();
        return
            Standardised() is { } first
            && FiniteDifferences.Central(objective, at, options.Threads, 0.37 * FiniteDifferences.CentralStep)
                is { } second
            ? FlatDirections.Find(first, yardstick.Standardise(at.X, root.Times(second)), coordinates)
            : null;
    }

    /// <summary>How far apart two points are, in the standard errors of the first.</summary>
    public double Separation(Position a, double[] x, double[,] root)
    {
        if (a.Slopes is null)
        {
            return a.At.X.SequenceEqual(x) ? 0 : double.PositiveInfinity;
        }

        var jacobian = root.Times(a.Slopes.Values);
        return new Yardstick(root, a.Covariance, space.Box).Length(
            a.At.X,
            jacobian.Times(x.Minus(a.At.X)),
            jacobian,
            Dense.Indices(x.Length)
        );
    }

    private double[]?[] ProbeErrors(double[][] points, object? centre)
    {
        var probe = problem.Probes([.. points.Select(space.ToParameters)], (MomentValues)centre!, options.Threads);
        return Workers.Map(points.Length, options.Threads, i => Counted(points[i], () => probe(i))?.Outputs);
    }

    private Trial? Counted(double[] x, Func<MomentValues?> evaluate)
    {
        cancellation.ThrowIfCancellationRequested();
        Interlocked.Increment(ref evaluations);
        var values = evaluate();
        if (values is not null && values.Errors.Length != problem.MomentNames.Count)
        {
            throw new InputException(
                $"The problem names {problem.MomentNames.Count} moments but returned {values.Errors.Length}. "
                    + "Give each moment one name."
            );
        }

        return values is not null && double.IsFinite(values.Errors.Norm())
            ? new Trial(x, 0, values.Errors, values)
            : null;
    }

    private Fit Check(LeastSquares objective, Position end, double[,] root, SearchStop stop)
    {
        var (at, yardstick) = (end.At, new Yardstick(root, end.Covariance, space.Box));
        if (end.Slopes is not null)
        {
            var (residuals, jacobian) = (objective.Residuals(at), root.Times(end.Slopes.Values));
            var movable = yardstick.Movable(at.X, residuals, jacobian);

            // On a bound a slope of zero proves nothing either way, so look a little inside.
            int[] idle =
            [
                .. Dense
                    .Indices(at.X.Length)
                    .Where(i =>
                        space.Box.OnBound(at.X, i)
                        && !FlatDirections.RuledOut(yardstick.Standardise(at.X, jacobian), [i])
                    ),
            ];
            int[] coordinates =
            [
                .. movable.Except(idle).Concat(idle.Where(i => !RisesInward(objective, at, i))).Order(),
            ];
            if (Flat(objective, at, root, yardstick, coordinates) is { } flat)
            {
                var distance = yardstick.Length(at.X, residuals, jacobian, [.. coordinates.Except(flat.Redundant)]);
                var anySlope = coordinates.Length == 0 || flat.Redundant.Length < coordinates.Length;
                return new Fit(
                    end,
                    stop,
                    distance,
                    anySlope && distance <= Tolerance * yardstick.Misfit(residuals),
                    flat
                );
            }
        }

        return new Fit(end, SearchStop.NoDerivatives, double.PositiveInfinity, false, FlatDirections.None);
    }

    private bool RisesInward(LeastSquares objective, Trial at, int i) =>
        Enumerable
            .Range(0, 3)
            .Select(power =>
            {
                var step = new double[at.X.Length];
                step[i] =
                    (at.X[i] <= space.Box.Lower[i] ? 0.01 : -0.01) * Math.Pow(10, power) * space.Box.Size(at.X, i);
                return (objective.Evaluate(space.Box.Move(at.X, step), at)?.Value ?? at.Value) - at.Value;
            })
            .FirstOrDefault(rise => Math.Abs(rise) > 10 * Optimizers.Objective.Noise(at)) > 0;

    /// <summary>A simplex can end a hair inside a bound that it is pressing against.</summary>
    private Trial SettleOnBounds(LeastSquares objective, Trial at)
    {
        var box = space.Box;
        var x = Dense.Vector(box.Count, i => at.X[i] - box.Lower[i] < 1e-7 ? box.Lower[i]
            : box.Upper[i] - at.X[i] < 1e-7 ? box.Upper[i]
            : at.X[i]);
        return
            !x.SequenceEqual(at.X)
            && objective.Evaluate(x, at) is { } settled
            && settled.Value <= at.Value + Optimizers.Objective.Noise(at)
            ? settled
            : at;
    }
}
