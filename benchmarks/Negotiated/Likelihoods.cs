using BenchmarkDotNet.Attributes;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Negotiated;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Benchmarks.Negotiated;

/// <summary>
/// The negotiated-prices likelihood and its analytic gradient: 3,000 projects, 16 products, 100 draws, one thread.
/// </summary>
public class Likelihoods
{
    private const string Settings = """
        { "tastes": { "north*red": 0.05 }, "random": { "red": 0.1 }, "transport": { "distance": 0.15 },
          "costs": { "constant": 0.75, "gas": 0.9, "plant": 0.04 },
          "inverseScale": 4.8, "nesting": 0.62, "costSd": 0.07, "skillBySize": 0.26, "meanUtility": 1.05 }
        """;

    private static readonly Lazy<(Func<object?> Evaluate, Func<object?> Gradient)> Steps = new(() =>
    {
        var model = new NegotiatedModelSettings(SettingsBlock.Parse(Settings, "model"));
        var (tables, industry, primitives) = model.Invent(1);
        var random = new SeededRandom(1);
        var sample = SimulatedPurchases.Draw(
            industry,
            primitives,
            Enumerable.Range(0, industry.Projects.Count),
            tables.Markets.Count,
            () => 0.03 * random.NextNormal(),
            random,
            default
        );
        var problem = new NegotiatedLikelihood(sample.In(industry), primitives.Bargain.Protocol, 100, 1);
        var values = problem.Map.Vector(primitives);
        var point = problem.Evaluate(values, null, 1)
            ?? throw new InvalidOperationException("The likelihood could not be evaluated.");
        return (() => problem.Evaluate(values, null, 1), () => problem.Gradient(point, 1));
    });

    [Benchmark]
    [Against(nameof(NegotiatedGradient))]
    public object? NegotiatedEvaluation() => Steps.Value.Evaluate();

    [Benchmark]
    public object? NegotiatedGradient() => Steps.Value.Gradient();
}
