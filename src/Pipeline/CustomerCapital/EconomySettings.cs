using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The <c>model</c> block. Every key has a default.</summary>
/// <param name="Sizes">Null if the data may decide.</param>
internal sealed record EconomySettings(Economy Economy, Measurement Measurement, int? Sizes)
{
    public const int MostSizes = 20_000;

    // Of the factorised matrix: 0.4 GB.
    private const double MostEntries = 5e7;

    /// <summary>The keys that are plain numbers, which a scenario may also multiply.</summary>
    public static IReadOnlyDictionary<
        string,
        (NumberRange Range, Func<Economy, double> Of, Func<Economy, double, Economy> With)
    > Numbers { get; } =
        new Dictionary<string, (NumberRange, Func<Economy, double>, Func<Economy, double, Economy>)>
        {
            ["entryCost"] = (NumberRange.Positive, e => e.EntryCost, (e, x) => e with { EntryCost = x }),
            ["separationRate"] = (NumberRange.Positive, e => e.SeparationRate, (e, x) => e with { SeparationRate = x }),
            ["costCurvature"] = (
                NumberRange.Between(1, 10),
                e => e.CostCurvature,
                (e, x) => e with { CostCurvature = x }
            ),
            ["costScale"] = (NumberRange.Positive, e => e.CostScale, (e, x) => e with { CostScale = x }),
            ["searchCost"] = (NumberRange.NotNegative, e => e.SearchCost, (e, x) => e with { SearchCost = x }),
            ["productivityReversion"] = (
                NumberRange.Positive,
                e => e.ProductivityReversion,
                (e, x) => e with { ProductivityReversion = x }
            ),
            ["productivityVolatility"] = (
                NumberRange.NotNegative,
                e => e.ProductivityVolatility,
                (e, x) => e with { ProductivityVolatility = x }
            ),
            ["discountRate"] = (NumberRange.Positive, e => e.DiscountRate, (e, x) => e with { DiscountRate = x }),
            ["exitRate"] = (NumberRange.NotNegative, e => e.ExitRate, (e, x) => e with { ExitRate = x }),
            ["matchingElasticity"] = (
                NumberRange.Between(0.05, 0.95),
                e => e.MatchingElasticity,
                (e, x) => e with { MatchingElasticity = x }
            ),
            ["utility"] = (NumberRange.Positive, e => e.Utility, (e, x) => e with { Utility = x }),
            ["fixedCost"] = (NumberRange.NotNegative, e => e.FixedCost, (e, x) => e with { FixedCost = x }),
        };

    public static EconomySettings Read(SettingsBlock model)
    {
        var (sizes, step) = (
            model.OptionalInteger("sizes", 2, MostSizes),
            model.OptionalNumber("tauchenStep", NumberRange.Positive)
        );
        var economy = Numbers.Aggregate(new Economy(), (known, key) =>
            key.Value.With(known, model.Number(key.Key, key.Value.Of(known), key.Value.Range))
        );
        economy = economy with
        {
            ProductivityScalesOutput = model.Choice("productivityScales", "cost", ("cost", false), ("output", true)),
            EntrantsAreMedian = model.Choice("entrants", "stationary", ("stationary", false), ("median", true)),
            Sizes = sizes ?? economy.Sizes,
            ProductivityPoints = Odd(model, "productivityPoints", economy.ProductivityPoints, 1, 51),
            TauchenStep = step,
            Risk = model.OptionalBlock("aggregate") is not { } aggregate
                ? AggregateRisk.None
                : new(
                    Target(aggregate),
                    Chain(
                        model,
                        aggregate.Number("reversion", NumberRange.Positive),
                        aggregate.Number("volatility", NumberRange.Positive),
                        Odd(aggregate, "points", 5, 3, 15),
                        step
                    )
                ),
        };
        var measurement = new Measurement(
            model.Number("period", 1, NumberRange.Positive),
            model.Choice("markupOver", "marginal-cost", ("marginal-cost", false), ("average-cost", true)),
            model.Choice("momentScale", "log", ("log", false), ("level", true))
        );
        Chain(model, economy.ProductivityReversion, economy.ProductivityVolatility, economy.ProductivityPoints, step);
        return economy.Sizes > MostSizesFor(economy)
            ? throw model.Error(
                "sizes",
                $"is {economy.Sizes}, but with this many shock values at most {MostSizesFor(economy)} fit in memory. Use fewer of either."
            )
            : new(economy, measurement, sizes);
    }

    public static int MostSizesFor(Economy economy) =>
        (int)Math.Min(MostSizes, MostEntries / Math.Pow(economy.ProductivityPoints * economy.Risk.Chain.Count, 2));

    public static Shocked Target(SettingsBlock shock) =>
        shock.Choice("on", null, ("demand", Shocked.Demand), ("cost", Shocked.Cost));

    /// <summary>How a chain misses the process that it stands for, or null.</summary>
    public static string? ChainFault(MarkovChain chain, double reversion, double volatility) =>
        chain.Count > 1
        && chain.Implied() is var implied
        && !(
            Math.Abs((implied.Reversion / reversion) - 1) < 0.1 && Math.Abs((implied.Volatility / volatility) - 1) < 0.1
        )
            ? Invariant(
                $"Tauchen's chain has reversion {implied.Reversion:G3} and volatility {implied.Volatility:G3}, not {reversion:G3} and {volatility:G3}. Change \"tauchenStep\", add points, or leave the step out."
            )
            : null;

    private static int Odd(SettingsBlock block, string key, int fallback, int least, int most) =>
        block.Integer(key, fallback, least, most) is var points && points % 2 == 1
            ? points
            : throw block.Error(
                key,
                $"is {points}, but must be odd, so that one point is the median. Use {points + 1}."
            );

    // With too short a step the chain all but stops, and with too long a one it overshoots.
    private static MarkovChain Chain(
        SettingsBlock model,
        double reversion,
        double volatility,
        int points,
        double? step
    ) =>
        MarkovChain.Of(reversion, volatility, points, step) is var chain
        && !(reversion * step > 1)
        && (chain.Count == 1 || chain.Implied().Volatility > volatility / 2)
            ? chain
            : throw model.Error(
                "tauchenStep",
                Invariant(
                    $"does not suit a shock with reversion {reversion} on {points} points. Try {4.5 / reversion / Math.Max(4.5, Math.Pow(points - 1, 2)):G2}, or leave it out."
                )
            );
}
