using BenchmarkDotNet.Attributes;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>The Wright omega of 4,096 numbers, by the one kernel at two widths.</summary>
public class Kernel
{
    private readonly double[] numbers = [.. NormalStrata.Means(4096).ToArray().Select(z => (2 * z) - 2)];
    private readonly double[] odds = new double[4096];

    [Benchmark]
    public void VectorOmega() => WrightOmega.Of(numbers, odds);

    [Benchmark]
    [Against(nameof(VectorOmega))]
    public void ScalarOmega() => new Kernels.MapKernel<WrightOmega>(numbers, odds).Run<OneLane>(0, numbers.Length);
}
