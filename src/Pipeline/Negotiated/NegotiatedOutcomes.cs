using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Counterfactuals;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The outcomes of negotiated and of uniform prices, by name.</summary>
internal static class NegotiatedOutcomes
{
    public static IReadOnlyList<OutcomeInfo> Totals { get; } =
    [
        new("meanPrice", "mean price") { IsHeadline = true },
        new("meanMarkup", "mean markup"),
        new("margin", "profit over revenue"),
        new("insideShare", "share of projects that buy"),
        new("buyerSurplus", "buyer surplus") { IsHeadline = true },
        new("profit", "profit") { IsHeadline = true },
        new("welfare", "welfare"),
    ];

    public static IEnumerable<OutcomeInfo> BySeller(IEnumerable<string> sellers)
    {
        foreach (var name in sellers)
        {
            yield return new OutcomeInfo($"profit[{name}]", $"profit on the products of {name}") { IsMain = false };
            yield return new OutcomeInfo($"share[{name}]", $"share of the products of {name}") { IsMain = false };
        }
    }

    public static Dictionary<string, double> Of(Industry industry, Trade trade)
    {
        var outcomes = new Dictionary<string, double>
        {
            ["meanPrice"] = trade.MeanPrice,
            ["meanMarkup"] = trade.Profit / trade.Units,
            ["margin"] = trade.Revenue > 0 ? trade.Profit / trade.Revenue : double.NaN,
            ["insideShare"] = trade.Shares.Sum(),
            ["buyerSurplus"] = trade.BuyerSurplus,
            ["profit"] = trade.Profit,
            ["welfare"] = trade.BuyerSurplus + trade.Profit,
        };
        foreach (var (f, seller) in industry.Sellers.Index())
        {
            outcomes[$"profit[{seller.Name}]"] = trade.OfSeller(trade.Profits, f);
            outcomes[$"share[{seller.Name}]"] = trade.OfSeller(trade.Shares, f);
        }

        return outcomes;
    }

    /// <summary>What an outcome is a mean over, in the average project.</summary>
    public static double MassOf(string key, Trade trade) =>
        key switch
        {
            "meanPrice" or "meanMarkup" => trade.Units,
            "margin" => trade.Revenue,
            _ => 1,
        };

    /// <summary>Why the prices are no equilibrium; null if nothing says so.</summary>
    public static string? Objection(
        UniformPrices prices,
        ProjectSample sample,
        Ownership ownership,
        bool tryDeviations = true
    )
    {
        if (!prices.Converged)
        {
            return "uniform prices did not converge "
                + Invariant($"(residual {prices.Residual:0.0e0} after {prices.Iterations} iterations).");
        }

        if (tryDeviations && PriceDeviations.AnyPays(sample, ownership, prices.Prices))
        {
            return "the uniform prices found meet the first-order conditions, "
                + "but a seller would gain by a larger change, so they are no equilibrium.";
        }

        return null;
    }
}
