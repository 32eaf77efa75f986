using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Numerics;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014). Stored results depend on this stream, and
/// <see cref="Random"/> does not promise to keep its own from one .NET version to the next.
/// </summary>
internal sealed class SeededRandom(ulong seed)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private readonly ulong origin = Mix(seed);

    /// <summary>How many draws have been taken or skipped. Every method takes one.</summary>
    public long Drawn { get; private set; }

    /// <summary>
    /// The seed of an independent stream that depends only on <paramref name="seed"/> and <paramref name="index"/>.
    /// </summary>
    public static ulong Derive(ulong seed, long index) =>
        Mix(Mix(seed + Increment) ^ Mix((ulong)index * Increment + 1));

    /// <summary>A bijection in which every input bit moves every output bit.</summary>
    public static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    public ulong NextBits()
    {
        Drawn++;
        return Mix(origin + ((ulong)Drawn * Increment));
    }

    public void Skip(long draws) => Drawn += draws;

    /// <summary>Uniform on the open interval (0, 1).</summary>
    public double NextUniform() => ((NextBits() >> 12) + 0.5) / (1UL << 52);

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>An item's index, by chances that add up to one. The last takes whatever rounding leaves.</summary>
    public int NextIndex<T>(IReadOnlyList<T> items, Func<T, double> chance)
    {
        var left = NextUniform();
        var index = 0;
        for (; index < items.Count - 1; index++)
        {
            left -= chance(items[index]);
            var fallsLater = left > 0;
            if (!fallsLater)
            {
                break;
            }
        }

        return index;
    }

    public double NextNormal() => Normal.InvCDF(0, 1, NextUniform());

    /// <summary>The wait for an event whose rate is one.</summary>
    public double NextExponential() => -Math.Log(NextUniform());

    /// <summary>A logit taste shock.</summary>
    public double NextGumbel() => -Math.Log(NextExponential());
}
