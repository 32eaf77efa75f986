using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Settings;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The <c>model</c> block. Every key has a default.</summary>
/// <param name="Sizes">Null if the data may decide.</param>
/// <param name="CustomerUnit">Likewise.</param>
internal sealed record EconomySettings(Economy Economy, Measurement Measurement, int? Sizes, double? CustomerUnit)
{
    private const int MostSizes = 20_000;

    // The entries of the factorised matrix, which then takes 0.4 GB.
    private const double MostEntries = 5e7;

    // On k + 1 points, a step of this number over ρk² makes a step's standard deviation half the grid's spacing.
    private const double SuitableStep = 4.5;

    public static EconomySettings Read(SettingsBlock model)
    {
        var sizes = model.OptionalInteger("sizes", min: 2, max: MostSizes);
        var step = model.OptionalNumber("tauchenStep", NumberRange.Positive);
        var unit = model.OptionalNumber("customerUnit", NumberRange.Positive);
        var economy = new Economy();
        foreach (var (key, number) in EconomyNumber.ByKey)
        {
            var value = model.Number(key, fallback: number.Get(economy), number.Range);
            economy = number.Set(economy, value);
        }

        economy = economy with
        {
            ProductivityScalesOutput = model.Choice("productivityScales", "cost", ("cost", false), ("output", true)),
            EntrantsAreMedian = model.Choice("entrants", "stationary", ("stationary", false), ("median", true)),
            Sizes = sizes ?? economy.Sizes,
            ProductivityPoints = ReadOdd(model, "productivityPoints", economy.ProductivityPoints, least: 1, most: 51),
            TauchenStep = step,
            Risk = ReadRisk(model, step),
        };
        var measurement = new Measurement(
            model.Number("period", fallback: 1, NumberRange.Positive),
            model.Choice("markupOver", "marginal-cost", ("marginal-cost", false), ("average-cost", true)),
            model.Choice("momentScale", "log", ("log", false), ("level", true))
        )
        {
            CustomerUnit = unit ?? 1,
        };

        CheckStep(
            model,
            economy.ProductivityReversion,
            economy.ProductivityVolatility,
            economy.ProductivityPoints,
            step
        );
        if (economy.Sizes > MostSizesFor(economy))
        {
            throw model.Error(
                "sizes",
                $"is {economy.Sizes}, but with this many shock values at most {MostSizesFor(economy)} fit in memory. "
                    + "Use fewer of either."
            );
        }

        return new EconomySettings(economy, measurement, sizes, unit);
    }

    /// <summary>The largest size grid that fits in memory. Each size takes a square block of shock values.</summary>
    public static int MostSizesFor(Economy economy)
    {
        var shockValues = economy.ProductivityPoints * economy.Risk.Chain.Count;
        return (int)Math.Min(MostSizes, MostEntries / Math.Pow(shockValues, 2));
    }

    public static Shocked ReadShocked(SettingsBlock shock) =>
        shock.Choice("on", null, ("demand", Shocked.Demand), ("cost", Shocked.Cost));

    private static AggregateRisk ReadRisk(SettingsBlock model, double? step)
    {
        var aggregate = model.OptionalBlock("aggregate");
        if (aggregate is null)
        {
            return AggregateRisk.None;
        }

        var on = ReadShocked(aggregate);
        var reversion = aggregate.Number("reversion", NumberRange.Positive);
        var volatility = aggregate.Number("volatility", NumberRange.Positive);
        var points = ReadOdd(aggregate, "points", fallback: 5, least: 3, most: 15);
        CheckStep(model, reversion, volatility, points, step);
        return new AggregateRisk(on, MarkovChain.Of(reversion, volatility, points, step));
    }

    private static int ReadOdd(SettingsBlock block, string key, int fallback, int least, int most)
    {
        var points = block.Integer(key, fallback, least, most);
        if (points % 2 == 0)
        {
            throw block.Error(key, $"is {points}, but must be odd, so that one point is the median. Use {points + 1}.");
        }

        return points;
    }

    // With too long a step Tauchen's chain overshoots, and with too short a one it all but stops.
    private static void CheckStep(SettingsBlock model, double reversion, double volatility, int points, double? step)
    {
        var chain = MarkovChain.Of(reversion, volatility, points, step);
        var overshoots = reversion * step > 1;
        var movesEnough = chain.Count == 1 || chain.Implied().Volatility > volatility / 2;
        if (overshoots || !movesEnough)
        {
            // The step that is suggested is at most 1/ρ, so that it does not overshoot.
            var suggested = SuitableStep / reversion / Math.Max(SuitableStep, Math.Pow(points - 1, 2));
            throw model.Error(
                "tauchenStep",
                Invariant($"does not suit a shock with reversion {reversion} on {points} points. ")
                    + Invariant($"Try {suggested:G2}, or leave it out.")
            );
        }
    }
}
