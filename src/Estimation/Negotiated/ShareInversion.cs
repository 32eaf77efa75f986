using System.Numerics.Tensors;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The mean utilities, about a given mean, at which the purchases' expected product counts are the observed ones.
/// The equations are P(δ) − n + c (mean δ − meanUtility) = 0; the last term stands in for the one that the others imply.
/// </summary>
internal sealed class ShareInversion
{
    private readonly ProjectSweep sweep;
    private readonly double[] observed;

    public ShareInversion(ProjectSweep sweep)
    {
        // A product that a bootstrap sample lacks keeps a hundredth of a purchase, and so a finite mean utility.
        (this.sweep, observed) = (sweep, new double[sweep.Data.Industry.Products.Count]);
        foreach (var (i, count) in sweep.Counts.Index())
        {
            observed[sweep.Data.Chosen[i]] += count;
        }

        var (total, padded) = (observed.Sum(), observed.Sum(count => Math.Max(count, 0.01)));
        observed = [.. observed.Select(count => Math.Max(count, 0.01) * total / padded)];
    }

    /// <summary>The constant c.</summary>
    public double LevelWeight(Primitives primitives) => observed.Average() * primitives.Bargain.InverseScale;

    /// <summary>Newton's method on log counts. The Jacobian is renewed only when progress slows. Null on failure.</summary>
    public Primitives? Solve(Primitives primitives, Matrix<double>? inverseJacobian, int threads)
    {
        var (last, longest) = (
            double.PositiveInfinity,
            2 * primitives.Bargain.Nesting / primitives.Bargain.InverseScale
        );
        for (var iteration = 0; iteration < 80; iteration++)
        {
            var expected = sweep.Sum(primitives, observed.Length, threads, (view, sums) =>
                TensorPrimitives.MultiplyAdd(view.Choice.Shares, view.Count / view.Choice.Inside, sums, sums)
            );
            var gaps = Dense.Vector(observed.Length, j => Math.Log(observed[j] / expected[j]));
            var error = gaps.Max(Math.Abs);
            if (error < 1e-11 || !double.IsFinite(gaps.Sum()))
            {
                return error < 1e-11 ? primitives : null;
            }

            (inverseJacobian, last) = (
                error > 1 ? null
                : inverseJacobian is null || error > last / 8 ? InverseJacobian(primitives, threads)
                : inverseJacobian,
                error
            );

            // Far off, Berry's contraction is the safer step.
            var step = inverseJacobian is null
                ? Dense.Vector(gaps.Length, j => gaps[j] * longest / 2)
                : (inverseJacobian * Vector<double>.Build.Dense(gaps.Length, j => expected[j] * gaps[j]))
                    .Select(move => Math.Clamp(move, -longest, longest))
                    .ToArray();
            var mean = step.Average();
            primitives = primitives with
            {
                MeanUtilities = Dense.Vector(step.Length, j => primitives.MeanUtilities[j] + step[j] - mean),
            };
        }

        return null;
    }

    /// <summary>The inverse of the equations' slopes in the mean utilities.</summary>
    public Matrix<double> InverseJacobian(Primitives primitives, int threads)
    {
        var (n, level) = (observed.Length, LevelWeight(primitives));
        var slopes = sweep.Sum(primitives, n * n, threads, (view, sums) =>
            view.Choice.AddConditionalJacobian(view.Count, sums)
        );
        return Matrix<double>.Build.Dense(n, n, (j, k) => slopes[(j * n) + k] + (level / n)).Inverse();
    }

    /// <summary>The slopes of each given combination of the equations in every parameter but the mean utilities.</summary>
    public double[][] Slopes(Primitives primitives, double[][] combinations, int threads)
    {
        var size = sweep.Map.Names.Count;
        var sums = sweep.Sum(primitives, combinations.Length * size, threads, (view, gradients) =>
        {
            var w = new double[observed.Length];
            foreach (var (c, combination) in combinations.Index())
            {
                TensorPrimitives.Subtract(
                    combination,
                    TensorPrimitives.Dot<double>(combination, view.Choice.Shares) / view.Choice.Inside,
                    w
                );
                view.Choice.AddGradient(w, view.Count / view.Choice.Inside, gradients.AsSpan(c * size, size));
            }
        });
        return [.. combinations.Select((combination, c) => Dense.Vector(size, k => k == NegotiatedParameters.MeanUtility
                            ? -LevelWeight(primitives) * combination.Sum()
                        : k < sweep.Map.Deltas ? sums[(c * size) + k]
                        : 0))];
    }
}
