using System.Numerics.Tensors;

namespace Counteroffer.Model.Numerics;

/// <summary>How a fixed-point step changed when the point moved. The change in the step has unit length.</summary>
internal sealed record Secant(double[] Move, double[] StepChange);

/// <summary>
/// Anderson acceleration of the iteration <c>x ← x + step(x)</c>. It finds the combination of past moves that would
/// best cancel the present step if the step were linear in x, makes that move, and then takes what is left of the step.
/// </summary>
/// <param name="depth">How many secants to remember.</param>
/// <param name="known">Secants from a nearby problem, newest first, to start with.</param>
internal sealed class Anderson(int depth, IEnumerable<Secant> known)
{
    // A secant adds nothing new if less than this much of its unit length lies outside the span of the newer ones.
    private const double LeastNewLength = 1e-3;

    private readonly List<Secant> secants = [.. known];

    // The secants' changes in the step, made orthonormal, and the change in x + step(x) that goes with each.
    private double[][] directions = [];
    private double[][] effects = [];

    private double[] lastPoint = [];
    private double[] lastStep = [];

    /// <summary>Newest first.</summary>
    public IReadOnlyList<Secant> Secants => secants;

    public void Forget()
    {
        secants.Clear();
        lastPoint = [];
    }

    /// <summary>The move from <paramref name="point"/> that past secants predict will end the iteration.</summary>
    public void Accelerate(ReadOnlySpan<double> point, ReadOnlySpan<double> step, Span<double> move)
    {
        Remember(point, step);
        if (directions.Length == 0)
        {
            directions = Rows(depth, point.Length);
            effects = Rows(depth, point.Length);
        }

        // This is least squares by Gram-Schmidt, newest secant first.
        step.CopyTo(move);
        var i = 0;
        while (i < secants.Count)
        {
            if (TryOrthonormalise(i))
            {
                var partOfStep = TensorPrimitives.Dot(step, directions[i]);
                TensorPrimitives.MultiplyAdd(effects[i], -partOfStep, move, move);
                i++;
            }
            else
            {
                secants.RemoveAt(i);
            }
        }
    }

    private static double[][] Rows(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => new double[length])];

    // Sets a secant's direction and effect from those of the newer ones. Returns false if it adds nothing new.
    private bool TryOrthonormalise(int i)
    {
        var direction = directions[i];
        var effect = effects[i];
        secants[i].StepChange.CopyTo(direction, 0);
        TensorPrimitives.Add(secants[i].Move, secants[i].StepChange, effect);
        for (var newer = 0; newer < i; newer++)
        {
            var overlap = TensorPrimitives.Dot<double>(direction, directions[newer]);
            TensorPrimitives.MultiplyAdd(directions[newer], -overlap, direction, direction);
            TensorPrimitives.MultiplyAdd(effects[newer], -overlap, effect, effect);
        }

        var length = TensorPrimitives.Norm<double>(direction);
        if (double.IsNaN(length) || length <= LeastNewLength)
        {
            return false;
        }

        TensorPrimitives.Divide(direction, length, direction);
        TensorPrimitives.Divide(effect, length, effect);
        return true;
    }

    private void Remember(ReadOnlySpan<double> point, ReadOnlySpan<double> step)
    {
        if (lastPoint.Length > 0)
        {
            // The last iteration's arrays are not needed again, so they become the secant's.
            var move = lastPoint;
            var stepChange = lastStep;
            TensorPrimitives.Subtract(point, lastPoint, move);
            TensorPrimitives.Subtract(step, lastStep, stepChange);
            var length = TensorPrimitives.Norm<double>(stepChange);
            if (length > 0)
            {
                TensorPrimitives.Divide(move, length, move);
                TensorPrimitives.Divide(stepChange, length, stepChange);
                secants.Insert(0, new Secant(move, stepChange));
            }
        }

        if (secants.Count > depth)
        {
            secants.RemoveRange(depth, secants.Count - depth);
        }

        lastPoint = point.ToArray();
        lastStep = step.ToArray();
    }
}
