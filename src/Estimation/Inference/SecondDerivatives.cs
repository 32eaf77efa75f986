using System.Numerics.Tensors;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Inference;

/// <summary>
/// The second derivatives of every moment's error, by differences of Jacobians. They are taken along directions u in
/// which G′WG is the identity, since finite differences are poor along a narrow ridge. Direction k moves only the first
/// k coordinates, and the derivatives are symmetric, so the Jacobian for direction k needs only those columns.
/// </summary>
internal sealed class SecondDerivatives
{
    private readonly StepDirections directions;

    // At [k], the change in the errors' slopes by u per unit of u_k, moment after moment.
    private readonly double[][] changes;

    private SecondDerivatives(StepDirections directions, double[][] changes)
    {
        this.directions = directions;
        this.changes = changes;
    }

    private int Count => changes.Length;

    private int Moments => changes[0].Length / Count;

    /// <summary>Null if the model fails nearby.</summary>
    /// <param name="standardErrors">The length of each step.</param>
    public static SecondDerivatives? Of(MomentSearch search, Trial at, StepDirections directions, double standardErrors)
    {
        if (search.ForwardSlopes(at, directions.Coordinates) is not { } here)
        {
            return null;
        }

        double[,]? ChangeAlong(int k)
        {
            var (x, step) = directions.Moved(k, standardErrors);
            var there = search.Solve(x, at.State) is { } trial
                ? search.ForwardSlopes(trial, directions.Coordinates[..(k + 1)])
                : null;
            var change = there?.Minus(here).Times(directions.Matrix);
            return change is null ? null : Dense.Matrix(change.Rows(), k + 1, (moment, j) => change[moment, j] / step);
        }

        // The longest jobs go first.
        var count = directions.Coordinates.Length;
        double[,]?[] triangle =
        [
            .. Workers.Map(count, search.Options.Threads, i => ChangeAlong(count - 1 - i)).Reverse(),
        ];
        if (triangle.Contains(null))
        {
            return null;
        }

        double Entry(int k, int moment, int j) => triangle[Math.Max(j, k)]![moment, Math.Min(j, k)];
        double[] Change(int k) => Dense.Vector(here.Rows() * count, i => Entry(k, i / count, i % count));
        return new SecondDerivatives(directions, [.. Dense.Indices(count).Select(Change)]);
    }

    /// <summary>The Hessian by u of a weighted sum of the errors.</summary>
    public double[,] OfSum(double[] weights)
    {
        double[] Row(double[] change)
        {
            var row = new double[Count];
            foreach (var (moment, weight) in weights.Index())
            {
                TensorPrimitives.MultiplyAdd(change.AsSpan(moment * Count, Count), weight, row, row);
            }

            return row;
        }

        double[][] rows = [.. changes.Select(Row)];
        return Dense.Matrix(Count, Count, (k, j) => rows[k][j]);
    }

    /// <summary>The same by the search's coordinates.</summary>
    public double[,] OfSumByCoordinates(double[] weights) => directions.Inverse.Transposed().Sandwich(OfSum(weights));

    /// <summary>How the errors' Jacobian changes over a step, all in the search's coordinates.</summary>
    public double[,] ChangeInSlopes(double[] step)
    {
        var change = new double[changes[0].Length];
        RowProducts.AddCombination(changes, directions.Inverse.Times(step), change);
        return Dense.Matrix(Moments, Count, (moment, j) => change[(moment * Count) + j]).Times(directions.Inverse);
    }
}
