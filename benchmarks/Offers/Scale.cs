using BenchmarkDotNet.Attributes;
using Counteroffer.Data.Offers;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>The whole command on many buyers of the eight-firm market.</summary>
[Slow]
public class Scale
{
    private static readonly Lazy<string> Large = new(() => Write(100_000));
    private static readonly Lazy<string> Huge = new(() => Write(1_000_000));

    [Benchmark]
    public void EstimateHundredThousand() => Command.Run("estimate", Large.Value);

    [Benchmark]
    [Against(nameof(EstimateHundredThousand))]
    [Against(nameof(Studies.ReferenceSolve))]
    public void EstimateMillion()
    {
        var peakBytes = Command.Run("estimate", Huge.Value);
        Console.WriteLine($"Peak memory: {peakBytes >> 20} MB");
    }

    private static string Write(int buyers)
    {
        var path = Path.Combine(Command.Scratch, $"{buyers}.csv");
        OfferWriter.Write(path, Markets.Buyers(buyers));
        return path;
    }
}
