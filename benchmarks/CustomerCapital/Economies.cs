using BenchmarkDotNet.Attributes;
using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Benchmarks.CustomerCapital;

/// <summary>
/// The default customer-capital economy from a cold start, on one thread. Both methods meet the same checks.
/// </summary>
public class Economies
{
    [Benchmark]
    public double ByPolicyIteration() => PolicyIteration.Solve(new Economy())!.SearchGains[0];

    [Benchmark]
    [Against(nameof(ByPolicyIteration))]
    public double ByValueIteration() => ValueIteration.Solve(new Economy())!.SearchGains[0];

    [Benchmark]
    [Against(nameof(ByPolicyIteration))]
    public double WithTenTimesTheSizes() => PolicyIteration.Solve(new Economy { Sizes = 1000 })!.SearchGains[0];
}
