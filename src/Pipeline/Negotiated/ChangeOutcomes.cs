using Counteroffer.Model.Negotiated;
using Counteroffer.Pipeline.Counterfactuals;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>The outcomes that exist only as a comparison of a scenario with today's sellers, by name.</summary>
internal static class ChangeOutcomes
{
    public const string Rising = "priceRises";
    public const string Falling = "priceFalls";
    public const string Saving = "offsettingSaving";
    public const string SavingPerUnit = "offsettingSavingPerUnit";

    private const string InMoney = "priceChangeP";
    private const string InPercent = "percentChangeP";

    private static readonly int[] MainPercentiles = [10, 50, 90];

    /// <summary>Who gains and loses, and by how much.</summary>
    public static IReadOnlyList<OutcomeInfo> Distribution { get; } =
    [
        // Nearly every project has some chance of a higher price after a merger, so these say little by themselves.
        new("winners", "share of projects whose expected surplus rises") { IsMain = false },
        new("losers", "share of projects whose expected surplus falls") { IsMain = false },
        new(Rising, "share of purchases whose price rises"),
        new(Falling, "share of purchases whose price falls"),
        .. PriceChanges.Percentiles.Select(level => new OutcomeInfo(
            Key(InPercent, level),
            Invariant($"price change in percent, {level}th percentile")
        )
        {
            IsMain = MainPercentiles.Contains(level),
        }),
        .. PriceChanges.Percentiles.Select(level => new OutcomeInfo(
            Key(InMoney, level),
            Invariant($"price change, {level}th percentile")
        )
        {
            IsMain = false,
        }),
    ];

    public static IReadOnlyList<OutcomeInfo> Savings { get; } =
    [
        new(Saving, "offsetting saving, as a share of cost"),
        new(SavingPerUnit, "offsetting saving on a unit") { IsMain = false },
    ];

    public static IEnumerable<(string Key, double Value)> Of(PriceChanges changes)
    {
        yield return (Rising, changes.Rising);
        yield return (Falling, changes.Falling);
        foreach (var (k, level) in PriceChanges.Percentiles.Index())
        {
            yield return (Key(InMoney, level), changes.Amounts[k]);
            yield return (Key(InPercent, level), changes.Percents[k]);
        }
    }

    private static string Key(string kind, int level) => Invariant($"{kind}{level}");
}
