using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>Judges whether a point is an isolated minimum of the objective, whichever optimizer found it.</summary>
/// <param name="root">The root of the objective's weight.</param>
internal sealed class ConvergenceCheck(LeastSquares objective, double[,] root, Yardstick yardstick, int threads)
{
    /// <summary>The longest remaining step, in standard errors, of a converged estimate that fits the data.</summary>
    public const double Tolerance = 0.005;

    // A second Jacobian shows the error of the first. Its step is no simple fraction of the usual one, so that the two
    // do not err alike.
    private const double SecondStep = 0.37 * FiniteDifferences.CentralStep;

    // From a bound we look inside by this share of a large step, and then ten times further at each further look.
    private const double FirstLookInside = 0.01;
    private const int LooksInside = 3;

    // A change in the objective counts as real once it is this many times the noise.
    private const double RealChange = 10;

    private Box Box => objective.Box;

    public Fit Judge(Position end, SearchStop stop)
    {
        if (end.Slopes is null)
        {
            return WithoutDerivatives(end);
        }

        var at = end.At;
        var residuals = objective.Residuals(at);
        var jacobian = root.Times(end.Slopes.Values);
        var coordinates = NotHeldByBounds(at, residuals, jacobian);
        if (FlatAmong(at, coordinates) is not { } flat)
        {
            return WithoutDerivatives(end);
        }

        // docs/estimator.md (4). A point at which every direction is flat is a plateau, and not a minimum.
        var distance = yardstick.Length(at.X, residuals, jacobian, [.. coordinates.Except(flat.Redundant)]);
        var isPlateau = coordinates.Length > 0 && flat.Redundant.Length >= coordinates.Length;
        var isStationary = !isPlateau && distance <= Tolerance * yardstick.Misfit(residuals);
        return new Fit(end, stop, distance, isStationary, flat);
    }

    /// <summary>The flat directions among some coordinates, or null where derivatives cannot be taken.</summary>
    public FlatDirections? FlatAmong(Trial at, int[] coordinates)
    {
        if (StandardisedJacobian(at) is { } rough && FlatDirections.RuledOut(rough, coordinates))
        {
            return FlatDirections.None;
        }

        objective.Sharpen();
        if (StandardisedJacobian(at) is not { } first)
        {
            return null;
        }

        if (FiniteDifferences.Central(objective, at, threads, SecondStep) is not { } secondSlopes)
        {
            return null;
        }

        var second = yardstick.Standardise(at.X, root.Times(secondSlopes));
        return FlatDirections.Find(first, second, coordinates);
    }

    private static Fit WithoutDerivatives(Position end) =>
        new(end, SearchStop.NoDerivatives, double.PositiveInfinity, IsStationary: false, FlatDirections.None);

    private double[,]? StandardisedJacobian(Trial at) =>
        objective.Jacobian(at) is { } jacobian ? yardstick.Standardise(at.X, jacobian) : null;

    /// <summary>The coordinates in which the objective might still fall, in rising order.</summary>
    private int[] NotHeldByBounds(Trial at, double[] residuals, double[,] jacobian)
    {
        var movable = yardstick.Movable(at.X, residuals, jacobian);
        var standardised = yardstick.Standardise(at.X, jacobian);
        List<int> coordinates = [];
        for (var i = 0; i < at.X.Length; i++)
        {
            // On a bound a slope of zero proves nothing either way, so look a little inside.
            var isLevelOnBound = Box.OnBound(at.X, i) && !FlatDirections.RuledOut(standardised, [i]);
            var isHeld = isLevelOnBound ? RisesInward(at, i) : !movable.Contains(i);
            if (!isHeld)
            {
                coordinates.Add(i);
            }
        }

        return [.. coordinates];
    }

    /// <summary>Whether the first real change in the objective, on the way in from a bound, is a rise.</summary>
    private bool RisesInward(Trial at, int coordinate)
    {
        var inward = at.X[coordinate] <= Box.Lower[coordinate] ? FirstLookInside : -FirstLookInside;
        for (var look = 0; look < LooksInside; look++)
        {
            var step = new double[at.X.Length];
            step[coordinate] = inward * Math.Pow(10, look) * Box.Size(at.X, coordinate);
            if (objective.Evaluate(Box.Move(at.X, step), at) is not { } inside)
            {
                continue;
            }

            var rise = inside.Value - at.Value;
            if (Math.Abs(rise) > RealChange * Objective.Noise(at))
            {
                return rise > 0;
            }
        }

        return false;
    }
}
