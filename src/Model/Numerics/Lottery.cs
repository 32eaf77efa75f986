namespace Counteroffer.Model.Numerics;

/// <summary>Weights laid end to end, for many draws of an index.</summary>
internal sealed class Lottery
{
    private readonly double[] ends;

    public Lottery(IEnumerable<double> weights)
    {
        var sum = 0.0;
        ends = [.. weights.Select(weight => sum += weight)];
    }

    public double Total => ends[^1];

    /// <summary>The index on which a place in (0, 1) falls.</summary>
    public int At(double place)
    {
        var found = Array.BinarySearch(ends, place * Total);
        return Math.Min(found < 0 ? ~found : found, ends.Length - 1);
    }
}
