using System.Numerics.Tensors;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The mean utilities δ, about a given mean, at which the purchases' expected product counts N(δ) are the observed ones
/// n: docs/negotiated-prices.md (10). Both add up to the number of purchases, so one equation follows from the others.
/// The equations are therefore written N(δ) − n + c (mean δ − meanUtility) = 0, whose last term fixes the level.
/// </summary>
internal sealed class ShareInversion
{
    // A product that a bootstrap sample lacks keeps this part of a purchase, and so a finite mean utility.
    private const double SmallestCount = 0.01;

    // In log counts. The gradient takes the inversion to be exact, so it is solved nearly to rounding.
    private const double Tolerance = 1e-11;

    // Newton's method needs a handful. The rest are for the contraction that brings a poor start near.
    private const int MostIterations = 80;

    // With a log count further off than this, Berry's contraction is safer than Newton's step.
    private const double LargestErrorForNewton = 1;

    // A Jacobian is costly, so it is kept while each step divides the error by at least this.
    private const double GoodProgress = 8;

    // In logit units. Shares are far from linear over a longer step.
    private const double LongestStep = 2;

    private readonly ProjectSweep sweep;
    private readonly double[] observed;

    public ShareInversion(ProjectSweep sweep)
    {
        this.sweep = sweep;
        var counts = new double[sweep.Data.Industry.Products.Count];
        foreach (var (purchase, count) in sweep.Counts.Index())
        {
            counts[sweep.Data.Chosen[purchase]] += count;
        }

        // The padded counts are scaled back to the number of purchases.
        var padded = Array.ConvertAll(counts, count => Math.Max(count, SmallestCount));
        var total = counts.Sum();
        var paddedTotal = padded.Sum();
        observed = Array.ConvertAll(padded, count => count * total / paddedTotal);
    }

    /// <summary>
    /// Returns the primitives with the solved mean utilities, or null on failure. Each iteration has these steps:
    /// <list type="number">
    /// <item>Compute the gaps between observed and expected log counts, and stop if they are within tolerance.</item>
    /// <item>Far off, take a step of Berry's contraction. Otherwise take Newton's step, with a Jacobian that is renewed
    /// only when progress slows.</item>
    /// <item>Take the mean out of the step, so that the mean utilities keep theirs.</item>
    /// </list>
    /// </summary>
    public Primitives? Solve(Primitives primitives, Matrix<double>? inverseJacobian, int threads)
    {
        var logitUnit = primitives.Bargain.MoneyPerLogitUnit;
        var lastError = double.PositiveInfinity;
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            var expected = ExpectedCounts(primitives, threads);
            var gaps = Dense.Vector(observed.Length, j => Math.Log(observed[j] / expected[j]));

            // This comes first, since the largest gap would pass over a NaN.
            if (!gaps.All(double.IsFinite))
            {
                return null;
            }

            var error = gaps.Max(Math.Abs);
            if (error < Tolerance)
            {
                return primitives;
            }

            double[] step;
            if (error > LargestErrorForNewton)
            {
                inverseJacobian = null;
                step = Dense.Vector(gaps.Length, j => gaps[j] * logitUnit);
            }
            else
            {
                var progressIsSlow = error > lastError / GoodProgress;
                if (inverseJacobian is null || progressIsSlow)
                {
                    inverseJacobian = InverseJacobian(primitives, threads);
                }

                step = NewtonStep(inverseJacobian, expected, gaps, LongestStep * logitUnit);
            }

            primitives = MovedAboutMean(primitives, step);
            lastError = error;
        }

        return null;
    }

    /// <summary>The inverse of the equations' slopes in the mean utilities.</summary>
    public Matrix<double> InverseJacobian(Primitives primitives, int threads)
    {
        var products = observed.Length;
        var slopes = sweep.Sum(primitives, products * products, threads, (view, sums) =>
            view.Choice.AddConditionalJacobian(view.Count, sums)
        );
        var throughLevel = LevelWeight(primitives) / products;
        var jacobian = Matrix<double>.Build.Dense(products, products, (j, k) =>
            slopes[(j * products) + k] + throughLevel
        );
        return jacobian.Inverse();
    }

    /// <summary>
    /// The slopes of each given combination of the equations in every parameter. Those in the mean utilities are left
    /// at zero.
    /// </summary>
    public double[][] Slopes(Primitives primitives, double[][] combinations, int threads)
    {
        var parameters = sweep.Map.Count;
        var sums = sweep.Sum(primitives, combinations.Length * parameters, threads, (view, gradients) =>
        {
            // A purchase adds Shares/Inside to N. By the quotient rule, a combination of those has the slope of
            // Σ weight × share, over Inside, for weights that are the combination less its mean under those shares.
            var choice = view.Choice;
            var weights = new double[observed.Length];
            foreach (var (c, combination) in combinations.Index())
            {
                var mean = TensorPrimitives.Dot<double>(combination, choice.Shares) / choice.Inside;
                TensorPrimitives.Subtract(combination, mean, weights);
                choice.AddGradient(weights, view.Count / choice.Inside, gradients.AsSpan(c * parameters, parameters));
            }
        });

        var slopes = sums.Chunk(parameters).ToArray();
        foreach (var (c, combination) in combinations.Index())
        {
            slopes[c][NegotiatedParameters.MeanUtility] = -LevelWeight(primitives) * combination.Sum();
            slopes[c].AsSpan(sweep.Map.Deltas).Clear();
        }

        return slopes;
    }

    /// <summary>The Jacobian is that of counts, so each gap in logs is first turned into a gap in counts.</summary>
    private static double[] NewtonStep(Matrix<double> inverseJacobian, double[] expected, double[] gaps, double longest)
    {
        var countGaps = Vector<double>.Build.Dense(gaps.Length, j => expected[j] * gaps[j]);
        var step = inverseJacobian * countGaps;
        return [.. step.Select(move => Math.Clamp(move, -longest, longest))];
    }

    private static Primitives MovedAboutMean(Primitives primitives, double[] step)
    {
        var meanStep = step.Average();
        var moved = Dense.Vector(step.Length, j => primitives.MeanUtilities[j] + step[j] - meanStep);
        return primitives with { MeanUtilities = moved };
    }

    private double[] ExpectedCounts(Primitives primitives, int threads) =>
        sweep.Sum(primitives, observed.Length, threads, (view, sums) =>
            TensorPrimitives.MultiplyAdd(view.Choice.Shares, view.Count / view.Choice.Inside, sums, sums)
        );

    /// <summary>The constant c, which makes the level's slope about as large as the others.</summary>
    private double LevelWeight(Primitives primitives) => observed.Average() * primitives.Bargain.InverseScale;
}
