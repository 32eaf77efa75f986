namespace Counteroffer.Model.Numerics;

/// <summary>Weights laid end to end, for many draws of an index.</summary>
internal sealed class Lottery
{
    private readonly double[] ends;

    public Lottery(IEnumerable<double> weights)
    {
        ends = [.. weights];
        var sum = 0.0;
        for (var i = 0; i < ends.Length; i++)
        {
            sum += ends[i];
            ends[i] = sum;
        }
    }

    public double Total => ends[^1];

    /// <summary>The index on which a place in (0, 1) falls.</summary>
    public int At(double place)
    {
        var found = Array.BinarySearch(ends, place * Total);
        var firstNotBelow = found < 0 ? ~found : found;
        return Math.Min(firstNotBelow, ends.Length - 1);
    }
}
