using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>
/// Reads one row for each firm and period. A row with a blank value still shows that its firm was there. Without that
/// row the firm could seem to enter late, and without the whole firm, long lives would be lost more often than short.
/// </summary>
internal sealed class FirmPanelReader
{
    // Far above any year or count of months, and far below where sums of periods would overflow.
    private const int LatestPeriod = 1_000_000;

    private readonly TableReader table;
    private readonly bool allowNegativePrices;
    private readonly int firm;
    private readonly int period;
    private readonly int customers;
    private readonly int price;
    private readonly int markup;
    private readonly RowScreen screen;

    // Firms are numbered as they appear.
    private readonly Dictionary<string, int> numbers = [];
    private readonly List<List<FirmRow>> histories = [];
    private readonly HashSet<(int Firm, int Period)> seen = [];
    private readonly List<(string Firm, decimal Period)> filtered = [];

    private FirmPanelReader(TableReader table, RowRules rules, bool allowNegativePrices)
    {
        this.table = table;
        this.allowNegativePrices = allowNegativePrices;
        firm = rules.Find(table, FirmColumns.Firm);
        period = rules.Find(table, FirmColumns.Period);
        customers = rules.Find(table, FirmColumns.Customers);
        price = rules.Find(table, FirmColumns.Price);
        markup = rules.Find(table, FirmColumns.Markup);

        // A row without a date could be its firm's first, so nothing is known of when that firm entered.
        int[] values = markup >= 0 ? [customers, price, markup] : [customers, price];
        NeededColumn[] needed = [new(period), .. values.Select(index => new NeededColumn(index) { SparesUnit = true })];
        var needs = new RowNeeds("firm", [new(firm)], needed)
        {
            Consequence = "A row that lacks only values still shows that its firm was there, for the entry rate.",
        };
        screen = new RowScreen(table, rules, needs);
    }

    public static FirmPanel Read(
        TableReader table,
        RowRules rules,
        bool allowNegativePrices,
        CancellationToken cancellation = default
    )
    {
        var reader = new FirmPanelReader(table, rules, allowNegativePrices);
        var selection = reader.screen.ForEach(reader.ReadRow, reader.NoteOmission, cancellation);
        return reader.Finish() with { Selection = selection };
    }

    private void ReadRow()
    {
        var name = table.Label(firm);
        var row = new FirmRow(
            table.Count(period, 0, LatestPeriod),
            Customers(table, customers),
            Money(table, price, allowNegativePrices),
            markup >= 0 ? Money(table, markup, allowNegativePrices) : double.NaN
        );
        Add(name, row);
    }

    private void NoteOmission(Omission why)
    {
        if (why == Omission.Row)
        {
            Add(table.Label(firm), FirmRow.WithoutValues(table.Count(period, 0, LatestPeriod)));
        }
        else if (why == Omission.Where && !table.IsMissing(firm) && CellValues.Number(table.Text(period)) is { } date)
        {
            filtered.Add((table.Label(firm), date));
        }
    }

    private void Add(string name, FirmRow row)
    {
        if (numbers.TryAdd(name, numbers.Count))
        {
            histories.Add([]);
        }

        var number = numbers[name];
        if (!seen.Add((number, row.Period)))
        {
            throw table.Error(
                $"firm {Quoted.Text(name)} is listed twice for period {row.Period}.\n"
                    + "Keep one row for each firm and period."
            );
        }

        screen.Traits.Read(number, name);
        histories[number].Add(row with { Line = table.Line });
    }

    private FirmPanel Finish()
    {
        if (histories.Count == 0)
        {
            throw table.NoRows();
        }

        // Firms are put in the order of their names, so that the order of the rows decides nothing.
        int[] order = [.. numbers.OrderBy(named => named.Key, StringComparer.Ordinal).Select(named => named.Value)];
        var panel = new FirmPanel([.. order.Select(number => histories[number].OrderBy(row => row.Period).ToArray())]);
        RefuseEmptyPeriods(table, panel);
        return panel with { Traits = screen.Traits.Of(order), EntrantsByWhere = EntrantsByWhere(panel.FirstPeriod) };
    }

    /// <summary>The firms that start after the panel does, although a row that "where" removed is earlier.</summary>
    private int EntrantsByWhere(int firstPeriod)
    {
        int[] starts = [.. histories.Select(history => history.Min(row => row.Period))];
        return filtered.Where(HidesEarlierStart).DistinctBy(row => row.Firm).Count();

        bool HidesEarlierStart((string Firm, decimal Period) row) =>
            numbers.TryGetValue(row.Firm, out var number)
            && starts[number] > firstPeriod
            && row.Period < starts[number];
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
        if (panel.EmptyPeriod() is { } period)
        {
            throw table.Error(
                0,
                $"no row has period {period}.\nNumber the dates with consecutive whole numbers, "
                    + "and give the years between them as \"period\" under \"model\"."
            );
        }
    }
}
