using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Procurement;

/// <summary>Finds wild values among contracts.</summary>
internal static class WildContracts
{
    /// <param name="data">The contracts as they were read.</param>
    /// <param name="setsAside">Whether a contract with a wild value is left out.</param>
    /// <param name="fewestOfAKind">How many contracts an estimate needs of each type with each outcome.</param>
    public static ContractData Screen(ContractData data, bool setsAside, int fewestOfAKind)
    {
        var rows = data.Rows;
        int[] kinds = [.. rows.Select(row => (2 * row.Outcome) + (row.IsFixedPrice ? 1 : 0))];
        double[] basePrices = [.. rows.Select(row => row.BasePrice)];
        Outlier[] found =
        [
            .. Outliers.ByDifference("bids", [.. rows.Select(row => (double)row.Bids)]),
            .. Outliers.ByRatio("base_price", basePrices, nearZeroMatters: false).SparingTraitsOf(kinds),
            .. Outliers.ByDifference("adjustment", [.. rows.Select(row => row.Adjustment)]).SparingTraitsOf(kinds),
        ];

        var aside = found.Where(outlier => setsAside && outlier.IsWild).Select(outlier => outlier.Row).ToHashSet();
        var left = kinds.Where((_, row) => !aside.Contains(row)).CountBy(kind => kind).ToDictionary();
        aside.RemoveWhere(row => left.GetValueOrDefault(kinds[row]) < fewestOfAKind);

        var values = found.Select(outlier =>
            WildValue.Of(outlier, data.Source, rows[outlier.Row].Line, aside.Contains(outlier.Row))
        );
        int[] kept = [.. Enumerable.Range(0, rows.Count).Except(aside)];
        return data with
        {
            Rows = [.. kept.Select(row => rows[row])],
            Traits = data.Traits.Take(kept),
            Wild = new WildValues(values, "contract", aside.Count),
        };
    }
}
