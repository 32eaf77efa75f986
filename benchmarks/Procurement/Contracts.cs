using BenchmarkDotNet.Attributes;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Benchmarks.Procurement;

/// <summary>Procurement's moments in the sample market, on one thread.</summary>
public class Contracts
{
    private static readonly Purchasing Market = new(
        new(300, 60, 0.04, [new("a", 0, 0.45, 0.6), new("b", 20, 0.3, 0.28), new("c", 70, 0.25, 0.12)]),
        0.55,
        0.8,
        12,
        14,
        8
    );
    private static readonly ContractMean[] Moments = [.. ContractMean.Moments(["a", "b", "c"])];

    [Benchmark]
    public double[] MomentsByQuadrature() => ContractSummary.Predicted(Market, Moments);

    /// <summary>As many contracts as the sample has, which would double the variance of an estimate.</summary>
    [Benchmark]
    [Against(nameof(MomentsByQuadrature))]
    public double[] MomentsBySimulation()
    {
        var awards = SimulatedAwards.Draw(Market, 17_000, 1);
        return [.. Moments.Select(moment => moment.Of(awards))];
    }
}
