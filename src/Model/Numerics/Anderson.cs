using System.Numerics.Tensors;

namespace Counteroffer.Model.Numerics;

/// <summary>How a fixed-point step changed when the point moved. The change in the step has unit length.</summary>
internal sealed record Secant(double[] Move, double[] StepChange);

/// <summary>Anderson acceleration of the iteration <c>x ← x + step(x)</c>.</summary>
/// <param name="depth">How many secants to remember.</param>
/// <param name="known">Secants from a nearby problem, newest first, to start with.</param>
internal sealed class Anderson(int depth, IEnumerable<Secant> known)
{
    private readonly List<Secant> secants = [.. known];
    private double[][] basis = [];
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
        if (basis.Length == 0)
        {
            basis = [.. Enumerable.Range(0, 2 * depth).Select(_ => new double[lastPoint.Length])];
        }

        // Least squares by Gram-Schmidt, newest first. An older secant that adds nothing new is dropped.
        step.CopyTo(move);
        for (var i = 0; i < secants.Count; i++)
        {
            var (direction, effect) = (basis[2 * i], basis[(2 * i) + 1]);
            secants[i].StepChange.CopyTo(direction, 0);
            TensorPrimitives.Add(secants[i].Move, secants[i].StepChange, effect);
            for (var k = 0; k < i; k++)
            {
                var overlap = TensorPrimitives.Dot<double>(direction, basis[2 * k]);
                TensorPrimitives.MultiplyAdd(basis[2 * k], -overlap, direction, direction);
                TensorPrimitives.MultiplyAdd(basis[(2 * k) + 1], -overlap, effect, effect);
            }

            var length = TensorPrimitives.Norm<double>(direction);
            if (!(length > 1e-3))
            {
                secants.RemoveAt(i--);
                continue;
            }

            TensorPrimitives.Divide(direction, length, direction);
            TensorPrimitives.Divide(effect, length, effect);
            TensorPrimitives.MultiplyAdd(effect, -TensorPrimitives.Dot(step, direction), move, move);
        }
    }

    private void Remember(ReadOnlySpan<double> point, ReadOnlySpan<double> step)
    {
        if (lastPoint.Length > 0)
        {
            TensorPrimitives.Subtract(point, lastPoint, lastPoint);
            TensorPrimitives.Subtract(step, lastStep, lastStep);
            var length = TensorPrimitives.Norm<double>(lastStep);
            if (length > 0)
            {
                TensorPrimitives.Divide(lastPoint, length, lastPoint);
                TensorPrimitives.Divide(lastStep, length, lastStep);
                secants.Insert(0, new Secant(lastPoint, lastStep));
            }
        }

        if (secants.Count > depth)
        {
            secants.RemoveRange(depth, secants.Count - depth);
        }

        (lastPoint, lastStep) = (point.ToArray(), step.ToArray());
    }
}
