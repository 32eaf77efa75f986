using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Offers;

/// <summary>Each unit's moments. A block of units shares one array, since there may be millions.</summary>
internal sealed class ObservedRows
{
    // A block is measured in a few milliseconds.
    private const int UnitsPerBlock = 4096;

    private readonly double[][] blocks;
    private readonly int width;

    public ObservedRows(IOfferMoments moments, OfferSample sample, OfferScales scales, int threads)
    {
        width = moments.Names.Count;
        Count = sample.Buyers.Length;
        double[][] Measure(Range units) => moments.Observed(sample.Data, sample.Buyers[units]);

        // The allowance for controls needs all rows at once.
        var corrected = ControlCorrection.AppliesTo(sample)
            ? ControlCorrection.Apply(Measure(..), sample, scales)
            : null;
        blocks = Workers.Map((Count + UnitsPerBlock - 1) / UnitsPerBlock, threads, block =>
        {
            var units = (block * UnitsPerBlock)..Math.Min((block + 1) * UnitsPerBlock, Count);
            return Joined(corrected?[units] ?? Measure(units));
        });
    }

    public int Count { get; }

    public ReadOnlySpan<double> this[int unit] =>
        blocks[unit / UnitsPerBlock].AsSpan(unit % UnitsPerBlock * width, width);

    private double[] Joined(double[][] rows)
    {
        var block = GC.AllocateUninitializedArray<double>(rows.Length * width);
        for (var row = 0; row < rows.Length; row++)
        {
            rows[row].CopyTo(block.AsSpan(row * width));
        }

        return block;
    }
}
