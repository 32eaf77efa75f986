using Counteroffer.Data.Wild;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>
/// Finds wild values in a panel. A whole firm is set aside, since one that lost its first row would seem an entrant.
/// </summary>
internal static class WildFirms
{
    // With fewer dates, there is no telling which of a firm's values is the odd one.
    private const int FewestDates = 3;

    /// <param name="panel">The panel as it was read.</param>
    /// <param name="source">Its file.</param>
    /// <param name="inLogs">Whether the moments take logs.</param>
    /// <param name="setsAside">Whether a firm with a wild value is left out.</param>
    public static FirmPanel Screen(FirmPanel panel, string source, bool inLogs, bool setsAside)
    {
        FirmRow[] rows = [.. panel.Rows];
        int[] firms = [.. panel.Firms.SelectMany((history, firm) => Valued(history).Select(_ => firm))];
        Outlier[] found =
        [
            .. OfCustomers(panel),
            .. Outliers.ByRatio("price", [.. rows.Select(row => row.Price)], inLogs),
            .. Outliers.ByRatio("markup", [.. rows.Select(row => row.Markup)], nearZeroMatters: false),
        ];

        var wild = found.Where(outlier => setsAside && outlier.IsWild);
        var aside = wild.Select(outlier => firms[outlier.Row]).ToHashSet();

        // Every period must keep a firm.
        var periodsLeft = rows.Where((_, row) => !aside.Contains(firms[row])).Select(row => row.Period).ToHashSet();
        aside.RemoveWhere(firm => Valued(panel.Firms[firm]).Any(row => !periodsLeft.Contains(row.Period)));

        var values = found.Select(outlier =>
            WildValue.Of(outlier, source, rows[outlier.Row].Line, aside.Contains(firms[outlier.Row]))
        );
        int[] kept = [.. Enumerable.Range(0, panel.Firms.Count).Except(aside)];
        return new FirmPanel([.. kept.Select(firm => panel.Firms[firm])])
        {
            Wild = new WildValues(values, "firm", aside.Sum(firm => Valued(panel.Firms[firm]).Length)),
            Selection = panel.Selection,
            Traits = panel.Traits.Take(kept),
            EntrantsByWhere = panel.EntrantsByWhere,
        };
    }

    private static FirmRow[] Valued(FirmRow[] history) => Array.FindAll(history, row => row.HasValues);

    private static IEnumerable<Outlier> OfCustomers(FirmPanel panel)
    {
        // Firms begin with one customer, so no size is too small for the panel.
        double[] customers = [.. panel.Rows.Select(row => row.Customers)];
        var amongAll = Outliers.ByRatio("customers", customers, nearZeroMatters: false);
        var tooLarge = amongAll.Where(outlier => outlier.Value > outlier.Usual);

        // Real firms do leap and collapse, so a size that is odd only for its own firm is kept.
        var histories = panel.Firms.Select(Valued);
        double[] ownSizes = [.. histories.SelectMany(history => Enumerable.Repeat(OwnSize(history), history.Length))];
        var withinFirm = Outliers.ByRatio("customers", customers, nearZeroMatters: true, ownSizes).OnlyNamed();
        return tooLarge.Concat(withinFirm).DistinctBy(outlier => outlier.Row);
    }

    private static double OwnSize(FirmRow[] history) =>
        history.Length < FewestDates ? double.NaN : Outliers.Median(history.Select(row => row.Customers));
}
