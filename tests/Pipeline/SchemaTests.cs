using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

public sealed class SchemaTests
{
    // Between them, these open every block and take every branch that asks for keys of its own.
    private static readonly string[] Pipelines =
    [
        """{ "model": { "protocol": "second-round", "firms": [{ "cost": { "distribution": "sinh-arcsinh" } }] } }""",
        """{ "data": { "path": "x.csv", "segment": "kind" }, "simulate": { "segments": [{ "name": "x" }] } }""",
        """
            { "data": { "path": "x.csv", "where": { "product": 1, "year": { "min": 2000 } } },
              "solve": { "method": "reference" },
              "identify": { "box": { "alpha": [1, 2] } },
              "counterfactual": { "scenarios": [{ "name": "x", "firms": [{}] }] },
              "model": { "shoppers": {}, "lineups": [{ "firms": { "A": 1 } }],
                         "firms": [{ "cost": { "distribution": "uniform" } },
                                   { "cost": { "distribution": "quantiles", "values": [0, 1] } }] },
              "estimate": { "start": { "alpha": 1 }, "fixed": { "lambda": 1 }, "bounds": { "alpha": [1, 2] } } }
            """,
        """
            { "data": { "path": "x.csv", "products": "j.csv", "markets": "m.csv" },
              "counterfactual": { "scenarios": [{ "name": "x", "merge": ["A", "B"], "efficiency": 0.1,
                                                  "firms": [{ "name": "N", "like": "A" }] }] },
              "model": { "kind": "negotiated-prices", "tastes": { "near": 1 }, "transport": { "distance": 1 },
                         "costs": { "gas": 1 }, "random": { "red": 1 } } }
            """,
        """
            { "data": { "path": "x.csv" },
              "model": { "kind": "perishable-goods", "products": [{ "name": "A" }],
                         "arrivals": { "logPolynomial": [1] } },
              "counterfactual": { "fares": [{ "fare": 1 }],
                                  "scenarios": [{ "name": "x", "firms": [{ "name": "N", "like": "A" }] }] } }
            """,
        """
            { "data": { "path": "x.csv" },
              "model": { "kind": "customer-capital",
                         "aggregate": { "on": "cost", "reversion": 1, "volatility": 0.01 } },
              "identify": { "pairs": { "entryCost": "entryRate" } },
              "counterfactual": { "scenarios": [{ "name": "x", "factors": { "utility": 2 } }],
                                  "shocks": [{ "on": "cost", "size": 0.01 }] } }
            """,
        """
            { "data": { "path": "x.csv" },
              "model": { "kind": "procurement", "covariates": [{ "name": "x" }],
                         "outcomes": [{ "name": "x", "costChange": 0, "highCostChance": 1, "lowCostChance": 1 }] },
              "counterfactual": { "scenarios": [{ "name": "x" }] } }
            """,
    ];

    [Fact]
    public void TheSchemaHasExactlyTheKeysThatAreRead()
    {
        using var folder = new TempFolder();
        var read = Pipelines.SelectMany(text =>
            new PipelineSettings(PipelineFile.Load(folder.Write("p.json", text))).File.Root.AskedPaths()
        );
        var schema = JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "pipeline.schema.json")))!;

        // A simulated segment has a name and a share, and otherwise the keys of a scenario.
        var known = read.Select(key =>
                Regex.Replace(key, @"^simulate\.segments\[\]\.(?!name|share)", "counterfactual.scenarios[].")
            )
            .ToHashSet();

        // The data decide which parameters there are to vary by segment.
        var described = SchemaKeys.Of(schema).Except(["estimate.vary.*"]).ToHashSet();
        Assert.Equal("", string.Join(", ", known.Except(described)));
        Assert.Equal("", string.Join(", ", described.Except(known)));
    }
}
