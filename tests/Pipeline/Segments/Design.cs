namespace Counteroffer.Pipeline.Tests.Segments;

/// <summary>A small model, and how a second segment differs from it.</summary>
/// <param name="File">The main file that it simulates.</param>
internal sealed record Design(string Pipeline, string InB, string[] Differing, string File, string? UnitColumn)
{
    public static Design Of(string kind) =>
        kind switch
        {
            TwoSegments.Contracts => new(
                """
                { "simulate": { "contracts": 4000, "projectCostSd": 10, "costChangeSd": 5 },
                  "estimate": { "fixed": ["lowCostShareSpread", "solicitationCostSd"] },
                  "model": { "kind": "procurement", "lowCostShare": 0.55, "lowCostShareSpread": 0.8, "lowCost": 300,
                    "costGap": 60, "liquidity": 0.04, "searchCost": 12, "solicitationCost": 14, "solicitationCostSd": 8,
                    "outcomes": [{ "name": "a", "costChange": 0, "highCostChance": 0.45, "lowCostChance": 0.6 },
                                 { "name": "b", "costChange": 20, "highCostChance": 0.3, "lowCostChance": 0.28 },
                                 { "name": "c", "costChange": 70, "highCostChance": 0.25, "lowCostChance": 0.12 }] } }
                """,
                // Another outcome is the commonest here.
                """
                { "seed": 2, "simulate": { "contracts": 3000 }, "model": { "lowCost": 350, "searchCost": 8,
                    "outcomes": [{ "name": "a", "costChange": 0, "highCostChance": 0.2, "lowCostChance": 0.3 },
                                 { "name": "b", "costChange": 20, "highCostChance": 0.55, "lowCostChance": 0.58 },
                                 { "name": "c", "costChange": 70, "highCostChance": 0.25, "lowCostChance": 0.12 }] } }
                """,
                ["lowCost", "searchCost", "lowCostChance", "highCostChance"],
                "contracts.csv",
                UnitColumn: null
            ),
            TwoSegments.Panel => new(
                """
                { "simulate": { "firms": 600, "periods": 3 },
                  "estimate": { "sobolPoints": 8, "moments": ["entryRate", "averageSize", "averageMarkup"],
                    "fixed": ["entryCost", "costCurvature", "searchCost", "productivityReversion",
                              "productivityVolatility"] },
                  "model": { "kind": "customer-capital", "sizes": 30, "productivityPoints": 3, "entryCost": 0.4,
                    "separationRate": 0.25, "costCurvature": 1.2, "costScale": 0.5, "searchCost": 0.9,
                    "productivityReversion": 0.3, "productivityVolatility": 0.12 } }
                """,
                """{ "seed": 2, "simulate": { "firms": 400 }, "model": { "costScale": 0.6 } }""",
                ["costScale"],
                "firms.csv",
                "firm"
            ),
            TwoSegments.Seasons => new(
                """
                { "simulate": { "markets": 120 }, "estimate": { "arrivalDegree": 1, "alphaDays": 4 },
                  "model": { "kind": "perishable-goods", "horizon": 8, "periods": 8, "alpha": 1.2, "nesting": 0.3,
                    "arrivals": { "logPolynomial": [1, 0.8] },
                    "products": [{ "name": "P", "firm": "F", "capacity": 5, "delta": 1.2 },
                                 { "name": "Q", "firm": "G", "capacity": 4, "delta": 1 }] } }
                """,
                // A shorter season with the same arrivals on each day, and another rival.
                """
                { "seed": 2, "simulate": { "markets": 80 },
                  "model": { "horizon": 6, "periods": 6, "alpha": 0.8, "arrivals": { "logPolynomial": [1, 0.6] },
                    "products": [{ "name": "P", "firm": "F", "capacity": 4, "delta": 1.2 },
                                 { "name": "R", "firm": "H", "capacity": 3, "delta": 0.7 }] } }
                """,
                ["alpha"],
                "bookings.csv",
                "market"
            ),
            _ => new(
                """
                { "estimate": { "draws": 30 },
                  "model": { "kind": "negotiated-prices", "protocol": "take-it-or-leave-it",
                    "industry": { "products": 6, "sellers": 3, "plants": 3, "markets": 12, "projects": 1200 },
                    "tastes": { "north*red": 0.1 }, "transport": { "distance": 0.15 },
                    "costs": { "constant": 0.75, "gas": 0.9, "plant": 0.04 },
                    "inverseScale": 5, "nesting": 0.6, "costSd": 0.07, "meanUtility": 1.25, "meanUtilitySd": 0.05 } }
                """,
                """{ "model": { "costSd": 0.12, "meanUtility": 1.1 } }""",
                ["costSd", "meanUtility"],
                "purchases.csv",
                UnitColumn: null
            ),
        };
}
