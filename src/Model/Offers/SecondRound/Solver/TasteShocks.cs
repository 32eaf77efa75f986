using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>Adds the logit's Gumbel shock to utilities on a lattice: docs/second-round.md (1).</summary>
internal sealed class TasteShocks
{
    /// <summary>A shock is below this with a probability under 1e-14.</summary>
    public const double Lowest = -3.5;

    /// <summary>A shock is above this with a probability under 1e-11.</summary>
    public const double Highest = 26;

    // Above this the density is exp(−x) to seven digits, and sums over it need no table.
    private const double ExponentialFrom = 16;

    private static readonly ConcurrentDictionary<Fineness, TasteShocks> Known = new();

    private readonly double step;

    // Those three shocks, in points of the lattice.
    private readonly int lowest;
    private readonly int highest;
    private readonly int exponentialFrom;

    // The probability of each shock, from the lowest up.
    private readonly double[] chances;

    // The trapezoid rule's weights for a demand and its slope, from the last tabulated shock down.
    private readonly double[] wins;
    private readonly double[] winsSlope;

    private TasteShocks(Fineness fineness)
    {
        step = fineness.UtilityStep;
        lowest = (int)Math.Floor(Lowest / step);
        highest = (int)(Highest / step);
        exponentialFrom = (int)(ExponentialFrom / step);

        double Below(int shock) =>
            shock < lowest ? 0
            : shock < highest ? UnblurredBelow(shock)
            : 1;
        chances = [.. Enumerable.Range(lowest, highest - lowest + 1).Select(shock => Below(shock) - Below(shock - 1))];

        double[] shocks = [.. Enumerable.Range(lowest, exponentialFrom - lowest + 1).Reverse().Select(k => k * step)];
        wins = [.. shocks.Select(x => step * Math.Exp(-x - Math.Exp(-x)))];
        winsSlope = [.. shocks.Zip(wins, (x, weight) => weight * (1 - Math.Exp(-x)))];
    }

    public static TasteShocks For(Fineness fineness) => Known.GetOrAdd(fineness, one => new TasteShocks(one));

    /// <summary>G(u): the probability that an offer, plus its shock, is worth less than u.</summary>
    /// <param name="masses">The offer's distribution, up to a factor. Negative masses are taken as zero.</param>
    /// <param name="from">The points of the masses.</param>
    /// <param name="all">The points of the result.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Distribution(ReadOnlySpan<double> masses, Window from, Window all, Span<double> result)
    {
        using var scratch = new Scratch();
        var padded = scratch.Take(all.Count + chances.Length - 1).AsSpan();
        padded.Clear();
        TensorPrimitives.Max(masses, 0, padded[(from.First - all.First + highest)..]);
        Convolution.Of(chances, padded, result);
        var total = 0.0;
        for (var i = 0; i < result.Length; i++)
        {
            total += result[i];
            result[i] = double.MaxNative(total, 0);
        }

        Kernels.Affine(result, 1 / total, ProductTree.Floor, result);
    }

    /// <summary>
    /// The probability that an offer beats its best rival, and the derivative of that by its utility.
    /// </summary>
    /// <param name="bestRival">H, the distribution of that rival's utility.</param>
    /// <param name="all">The points of H.</param>
    /// <param name="at">The points of the results.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Demand, double[] Slope) Demand(ReadOnlySpan<double> bestRival, Window all, Window at)
    {
        var demand = new double[at.Count];
        var slope = new double[at.Count];
        var first = at.First - all.First;
        Convolution.Of(wins, bestRival[(first + lowest)..], demand);
        Convolution.Of(winsSlope, bestRival[(first + lowest)..], slope);

        // Larger shocks add the same to both. Their sum at one point follows from that at the next.
        var decay = Math.Exp(-step);
        var nearest = exponentialFrom + 1;
        var weight = step * Math.Exp(-nearest * step);
        var beyond = bestRival[^1] / (1 - decay);
        for (var i = bestRival.Length - 1 - nearest - first; i >= 0; i--)
        {
            beyond = double.MultiplyAddEstimate(beyond, decay, bestRival[first + i + nearest]);
            if (i < demand.Length)
            {
                demand[i] += weight * beyond;
                slope[i] += weight * beyond;
            }
        }

        return (demand, slope);
    }

    // A deposit blurs a price by the B-spline. Its inverse is 1 − D/6 + 7D²/240 − …, in the second difference D.
    private double UnblurredBelow(int shock)
    {
        double Below(int k) => Math.Exp(-Math.Exp(-k * step));
        double Second(int k) => Below(k - 1) - (2 * Below(k)) + Below(k + 1);
        var fourth = Second(shock - 1) - (2 * Second(shock)) + Second(shock + 1);
        return Below(shock) - (Second(shock) / 6) + (7 * fourth / 240);
    }
}
