using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The purchases of the invented industry, and the files that <c>simulate</c> makes of them.</summary>
internal sealed class SyntheticPurchases(NegotiatedModelSettings model)
{
    public SimulationResult Write(Stage stage, RowRules rules)
    {
        var (invented, industry, primitives) = model.Invent(stage.Seed);
        var random = new SeededRandom(SeededRandom.Derive(stage.Seed, Streams.Simulation));
        var drawn = PlayEveryProject(industry, primitives, invented.Markets.Count, random, stage.Cancellation);

        var projectsThatBought = invented.Purchases.Take(drawn.Projects);
        var purchases = projectsThatBought.With(
            new FrameColumn("product", Numbers: null, [.. drawn.Chosen.Select(j => industry.Products[j].Name)]),
            new FrameColumn("price", drawn.Prices),
            new FrameColumn("transport_cost", drawn.TransportCosts)
        );
        var markets = invented.Markets.With(
            new FrameColumn("outside", [.. drawn.OutsideCounts.Select(count => (double)count)])
        );
        var map = new NegotiatedParameters(industry, model.Protocol);
        var namesOnly = rules with { Where = [] };
        var truth = SimulationResult.TrueParameters([.. map.Names.Zip(map.Vector(primitives))]);
        return SimulationResult.Write(
            stage,
            purchases.Count,
            $"Simulated {purchases.Count} purchases in a synthetic industry into purchases.csv, "
                + "with its products, markets and true parameters beside it.",
            ("purchases.csv", rules.AsRecorded(purchases).Csv()),
            ("products.csv", namesOnly.AsRecorded(invented.Products).Csv()),
            ("markets.csv", namesOnly.AsRecorded(markets).Csv()),
            truth
        );
    }

    public SimulatedPurchases PlayEveryProject(
        Industry industry,
        Primitives primitives,
        int markets,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var projects = Enumerable.Range(0, industry.Projects.Count);
        return SimulatedPurchases.Draw(industry, primitives, projects, markets, TransportError, random, cancellation);

        double TransportError() => model.Synthetic.TransportNoise * random.NextNormal();
    }
}
