using System.Runtime.CompilerServices;

namespace Counteroffer.Data.Wild;

/// <summary>
/// Counts distances in narrow bins. That shows how far down from the top there may be a gap, so that of millions of
/// distances only the few largest need be kept and sorted.
/// </summary>
internal sealed class DistanceCounts
{
    // A bin is a double's exponent and its next three bits. Values in neighbouring bins then differ by a factor of less
    // than 1.25, so that a gap of Fences.Gap leaves a bin empty.
    private const int BinsPerDoubling = 8;
    private const int BitsDropped = 49;
    private const int Exponents = 2048;

    private readonly IEnumerable<ReadOnlyMemory<double>> blocks;
    private readonly int[] counts = new int[Exponents * BinsPerDoubling];

    /// <param name="blocks">The distances. They are gone through once here, and once in <see cref="Largest"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DistanceCounts(IEnumerable<ReadOnlyMemory<double>> blocks)
    {
        this.blocks = blocks;
        foreach (var block in blocks)
        {
            All += block.Length;
            foreach (var distance in block.Span)
            {
                // One of a buyer's offers is his level, and a branch on which it is would often be guessed wrong.
                counts[BinOf(Math.Abs(distance))] += distance > 0 ? 1 : 0;
            }
        }

        Positive = counts.Sum();
    }

    public int All { get; }

    public int Positive { get; }

    /// <summary>The most values that may lie beyond a gap, among gaps with at most so many beyond them.</summary>
    public int MostBeyondGap(int limit)
    {
        var most = 0;
        var above = 0;
        for (var bin = counts.Length - 1; bin >= 0 && above <= limit; bin--)
        {
            // The bins of the lowest exponent reach down to zero, and may have gaps within them.
            above += counts[bin];
            if (counts[bin] == 0 || bin <= BinsPerDoubling)
            {
                most = above;
            }
        }

        return Math.Min(most, limit);
    }

    /// <summary>At least so many of the largest positive distances, or else all, in rising order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Largest(int wanted)
    {
        var lowestBin = counts.Length;
        var taken = 0;
        while (taken < Math.Min(wanted, Positive))
        {
            lowestBin--;
            taken += counts[lowestBin];
        }

        List<double> largest = new(taken);
        foreach (var block in blocks)
        {
            foreach (var distance in block.Span)
            {
                if (BinOf(distance) >= lowestBin && distance > 0)
                {
                    largest.Add(distance);
                }
            }
        }

        largest.Sort();
        return [.. largest];
    }

    private static int BinOf(double distance) => (int)(BitConverter.DoubleToInt64Bits(distance) >> BitsDropped);
}
