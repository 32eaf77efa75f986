using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>A sample, and where its parameters are among those of all segments.</summary>
internal sealed record PlacedSweep(ProjectSweep Sweep, int[] Places)
{
    public NegotiatedParameters Map => Sweep.Map;

    public Primitives PrimitivesAt(double[] values) => Map.Primitives(Array.ConvertAll(Places, place => values[place]));
}

/// <summary>
/// The mean utilities δ, about a given mean, at which the purchases' expected product counts N(δ) are the observed ones
/// n: docs/negotiated-prices.md (10). Both add up to the number of purchases, so one equation follows from the others.
/// The equations are therefore written N(δ) − n + c (mean δ − meanUtility) = 0, whose last term fixes the level.
/// Segments that share δ add up their counts, and δ then has the mean of their meanUtility.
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

    private readonly PlacedSweep[] samples;
    private readonly double[] observed;

    /// <param name="samples">Those that share the mean utilities, and so their catalogue.</param>
    public ShareInversion(PlacedSweep[] samples)
    {
        this.samples = samples;
        Places = samples[0].Places[samples[0].Map.Deltas..];
        RequireLinked(samples);

        // The padded counts are scaled back to the number of purchases.
        var counts = InCatalogue(sample => ProductCounts.Observed(sample.Sweep));
        var padded = Array.ConvertAll(counts, count => count > 0 ? count : SmallestCount);
        var total = counts.Sum();
        var paddedTotal = padded.Sum();
        observed = Array.ConvertAll(padded, count => count * total / paddedTotal);
    }

    /// <summary>Where the mean utilities are among all parameters.</summary>
    public int[] Places { get; }

    /// <summary>
    /// Solves for the mean utilities among the values, from those that are there. Each iteration has these steps:
    /// <list type="number">
    /// <item>Compute the gaps between observed and expected log counts, and stop if they are within tolerance.</item>
    /// <item>Far off, take a step of Berry's contraction. Otherwise take Newton's step, with a Jacobian that is renewed
    /// only when progress slows.</item>
    /// <item>Take the mean out of the step, so that the mean utilities keep theirs.</item>
    /// </list>
    /// </summary>
    /// <returns>False on failure.</returns>
    public bool Solve(double[] values, Matrix<double>? inverseJacobian, int threads)
    {
        var level = samples.Average(sample => values[sample.Places[NegotiatedParameters.MeanUtility]]);
        Move(values, new double[Places.Length], level);
        var logitUnit = samples.Min(sample => sample.PrimitivesAt(values).Bargain.MoneyPerLogitUnit);
        var lastError = double.PositiveInfinity;
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            var expected = InCatalogue(one => ProductCounts.Expected(one.Sweep, one.PrimitivesAt(values), threads));
            var gaps = Dense.Vector(observed.Length, j => Math.Log(observed[j] / expected[j]));

            // This comes first, since the largest gap would pass over a NaN.
            if (!gaps.All(double.IsFinite))
            {
                return false;
            }

            var error = gaps.Max(Math.Abs);
            if (error < Tolerance)
            {
                return true;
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
                    inverseJacobian = InverseJacobian(values, threads);
                }

                step = NewtonStep(inverseJacobian, expected, gaps, LongestStep * logitUnit);
            }

            Move(values, step, level);
            lastError = error;
        }

        return false;
    }

    /// <summary>The inverse of the equations' slopes in the mean utilities, for moves that keep their mean.</summary>
    public Matrix<double> InverseJacobian(double[] values, int threads)
    {
        // This c makes the level's slope about as large as the others.
        var levelWeight = observed.Average() * samples[0].PrimitivesAt(values).Bargain.InverseScale;
        var jacobian = Matrix<double>.Build.Dense(Places.Length, Places.Length, levelWeight / Places.Length);
        foreach (var sample in samples)
        {
            var slopes = ProductCounts.Jacobian(sample.Sweep, sample.PrimitivesAt(values), threads);
            foreach (var (j, row) in sample.Map.Listed.Index())
            {
                foreach (var (k, column) in sample.Map.Listed.Index())
                {
                    jacobian[row, column] += slopes[j][k];
                }
            }
        }

        return jacobian.Inverse();
    }

    /// <summary>
    /// What the slopes of a function lose because the mean utilities move with the other parameters. One pass gives it
    /// for all of them at once, by the adjoint of the inversion.
    /// </summary>
    public double[] ThroughDeltas(double[] slopes, double[] values, Matrix<double> inverseJacobian, int threads)
    {
        var byDeltas = Vector<double>.Build.Dense(Places.Length, j => slopes[Places[j]]);
        var adjoint = inverseJacobian.TransposeThisAndMultiply(byDeltas);
        var through = new double[slopes.Length];
        foreach (var sample in samples)
        {
            var combination = Array.ConvertAll(sample.Map.Listed, place => adjoint[place]);
            var own = ProductCounts.Slopes(sample.Sweep, sample.PrimitivesAt(values), [combination], threads)[0];
            for (var k = 0; k < sample.Map.Deltas; k++)
            {
                through[sample.Places[k]] += own[k];
            }
        }

        return through;
    }

    // Shares compare only products that meet, so a chain of shared products must lead from each segment to every other.
    private static void RequireLinked(PlacedSweep[] samples)
    {
        var linked = samples[0].Map.Listed.ToHashSet();
        var others = samples.Skip(1).Select(sample => sample.Map.Listed).ToList();
        while (others.Find(linked.Overlaps) is { } next)
        {
            linked.UnionWith(next);
            others.Remove(next);
        }

        if (others.Count > 0)
        {
            throw new InputException(
                "Some segments have no product in common with the rest, so shares cannot compare their mean utilities. "
                    + "Set \"delta\" and \"meanUtility\" to \"segment\" under estimate.vary."
            );
        }
    }

    /// <summary>The Jacobian is that of counts, so each gap in logs is first turned into a gap in counts.</summary>
    private static double[] NewtonStep(Matrix<double> inverseJacobian, double[] expected, double[] gaps, double longest)
    {
        var countGaps = Vector<double>.Build.Dense(gaps.Length, j => expected[j] * gaps[j]);
        var step = inverseJacobian * countGaps;
        return [.. step.Select(move => Math.Clamp(move, -longest, longest))];
    }

    /// <summary>Adds a step to the mean utilities, and gives them this mean.</summary>
    private void Move(double[] values, double[] step, double level)
    {
        var shift = level - Places.Average(place => values[place]) - step.Average();
        foreach (var (j, place) in Places.Index())
        {
            values[place] += step[j] + shift;
        }
    }

    /// <summary>Adds up a figure of each sample's products.</summary>
    private double[] InCatalogue(Func<PlacedSweep, double[]> of)
    {
        var sums = new double[Places.Length];
        foreach (var sample in samples)
        {
            foreach (var (place, figure) in sample.Map.Listed.Zip(of(sample)))
            {
                sums[place] += figure;
            }
        }

        return sums;
    }
}
