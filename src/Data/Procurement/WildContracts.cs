using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Procurement;

/// <summary>Finds wild values among contracts.</summary>
internal static class WildContracts
{
    /// <param name="data">The contracts as they were read.</param>
    /// <param name="setsAside">Whether a contract with a wild value is left out.</param>
    /// <param name="fewestOfAKind">How many contracts an estimate needs of each type with each outcome.</param>
    /// <param name="sizes">What its covariates say of each contract's size; null without any.</param>
    public static ContractData Screen(ContractData data, bool setsAside, int fewestOfAKind, double[]? sizes = null)
    {
        var rows = data.Rows;
        int[] kinds = [.. rows.Select(row => (2 * row.Outcome) + (row.IsFixedPrice ? 1 : 0))];

        // An amount is far out only if it is so for a project of its size.
        double SizeOf(int row) => sizes?[row] ?? 1;
        double[] PerSize(Func<ContractRow, double> amount) => [.. rows.Select((row, i) => amount(row) / SizeOf(i))];
        Outlier AtOwnSize(Outlier one) =>
            one with
            {
                Value = one.Value * SizeOf(one.Row),
                Usual = one.Usual * SizeOf(one.Row),
            };

        var basePrices = Outliers.ByRatio("base_price", PerSize(row => row.BasePrice), nearZeroMatters: false);
        var adjustments = Outliers.ByDifference("adjustment", PerSize(row => row.Adjustment));
        Outlier[] found =
        [
            .. Outliers.ByDifference("bids", [.. rows.Select(row => (double)row.Bids)]),
            .. basePrices.SparingTraitsOf(kinds).Select(AtOwnSize),
            .. adjustments.SparingTraitsOf(kinds).Select(AtOwnSize),
            .. data.Covariates.SelectMany((name, k) => FarCovariates(name, [.. rows.Select(row => row.Covariates[k])])),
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

    // The rarer of two values is not far out, however rare it is.
    private static Outlier[] FarCovariates(string name, double[] values) =>
        values.Distinct().Count() > 2 ? Outliers.ByDifference(name, values).OnlyNamed() : [];
}
