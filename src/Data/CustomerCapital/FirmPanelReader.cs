using Counteroffer.Data.Tables;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>Reads one row for each firm and period. A row is either kept or refused.</summary>
internal static class FirmPanelReader
{
    // Far above any year or count of months, and far below where sums of periods would overflow.
    private const int LatestPeriod = 1_000_000;

    public static FirmPanel Read(TableReader table, bool allowNegativePrices, CancellationToken cancellation = default)
    {
        var firms = ReadFirms(table, allowNegativePrices, cancellation);
        if (firms.Count == 0)
        {
            throw table.NoRows();
        }

        // Firms are put in the order of their names, so that the order of the rows decides nothing.
        var histories = firms
            .OrderBy(firm => firm.Key, StringComparer.Ordinal)
            .Select(firm => firm.Value.OrderBy(row => row.Period).ToArray());
        var panel = new FirmPanel([.. histories]);
        RefuseEmptyPeriods(table, panel);
        return panel;
    }

    private static Dictionary<string, List<FirmRow>> ReadFirms(
        TableReader table,
        bool allowNegativePrices,
        CancellationToken cancellation
    )
    {
        var firm = table.Column("firm");
        var period = table.Column("period");
        var customers = table.Column("customers");
        var price = table.Column("price");
        var markup = table.FindColumn("markup");
        var hasMarkups = markup >= 0;

        var firms = new Dictionary<string, List<FirmRow>>();
        var seen = new HashSet<(List<FirmRow> Firm, int Period)>();
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            var name = table.Label(firm);
            var row = new FirmRow(
                table.Count(period, 0, LatestPeriod),
                Customers(table, customers),
                Money(table, price, allowNegativePrices),
                hasMarkups ? Money(table, markup, allowNegativePrices) : double.NaN
            )
            {
                Line = table.Line,
            };
            if (!firms.TryGetValue(name, out var history))
            {
                history = [];
                firms[name] = history;
            }

            if (!seen.Add((history, row.Period)))
            {
                throw table.Error(
                    $"firm {Quoted.Text(name)} is listed twice for period {row.Period}.\n"
                        + "Keep one row for each firm and period."
                );
            }

            history.Add(row);
        }

        return firms;
    }

    private static double Customers(TableReader table, int column)
    {
        var value = table.Amount(column);
        if (value > 0)
        {
            return value;
        }

        throw table.Error(
            $"{table.Header[column]} is {table.Text(column)}, and must be above 0.\n"
                + "Correct it, or remove the row if the firm was not trading."
        );
    }

    private static double Money(TableReader table, int column, bool allowNegative)
    {
        var value = table.Amount(column);
        if (allowNegative || value > 0)
        {
            return value;
        }

        throw table.Error(
            $"{table.Header[column]} is {table.Text(column)}, and the moments take logs.\n"
                + "Correct it, or set \"momentScale\": \"level\" under \"model\"."
        );
    }

    private static void RefuseEmptyPeriods(TableReader table, FirmPanel panel)
    {
        var present = panel.Rows.Select(row => row.Period).ToHashSet();
        foreach (var period in Enumerable.Range(panel.FirstPeriod, panel.Periods))
        {
            if (!present.Contains(period))
            {
                throw table.Error(
                    0,
                    $"no row has period {period}.\nNumber the dates with consecutive whole numbers, "
                        + "and give the years between them as \"period\" under \"model\"."
                );
            }
        }
    }
}
