using Counteroffer.Data.Tables;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>A firm on one date.</summary>
/// <param name="Markup">NaN if the file has none.</param>
internal readonly record struct FirmRow(int Period, double Customers, double Price, double Markup);

/// <summary>Every row of a panel of firms.</summary>
/// <param name="Firms">Each one's rows, in order of time.</param>
internal sealed record FirmPanel(IReadOnlyList<FirmRow[]> Firms)
{
    private const int LatestPeriod = 1_000_000;

    public int FirstPeriod { get; } = Firms.Select(rows => rows[0].Period).DefaultIfEmpty().Min();

    public IEnumerable<FirmRow> Rows => Firms.SelectMany(rows => rows);

    public int Periods => Firms.Max(rows => rows[^1].Period) - FirstPeriod + 1;

    public bool HasMarkups => !double.IsNaN(Firms[0][0].Markup);

    /// <summary>Reads one row for each firm and period. A row is either kept or refused.</summary>
    public static FirmPanel Read(TableReader table, bool allowNegativePrices, CancellationToken cancellation = default)
    {
        var (firm, period, customers, price, markup) = (
            table.Column("firm"),
            table.Column("period"),
            table.Column("customers"),
            table.Column("price"),
            table.FindColumn("markup")
        );
        double Positive(int column) =>
            table.Amount(column) is > 0 and var value
                ? value
                : throw table.Error(
                    $"{table.Header[column]} is {table.Text(column)}, and must be above 0.\nCorrect it, or remove the row if the firm was not trading."
                );
        double Money(int column) =>
            table.Amount(column) is var value && (allowNegativePrices || value > 0)
                ? value
                : throw table.Error(
                    $"{table.Header[column]} is {table.Text(column)}, and the moments take logs.\nCorrect it, or set \"momentScale\": \"level\" under \"model\"."
                );
        var (firms, seen) = (new Dictionary<string, List<FirmRow>>(), new HashSet<(List<FirmRow>, int)>());
        while (table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            var (name, row) = (
                table.Label(firm),
                new FirmRow(
                    table.Count(period, 0, LatestPeriod),
                    Positive(customers),
                    Money(price),
                    markup < 0 ? double.NaN : Money(markup)
                )
            );
            var rows = firms.TryGetValue(name, out var known) ? known : firms[name] = [];
            rows.Add(
                seen.Add((rows, row.Period))
                    ? row
                    : throw table.Error(
                        $"firm {Quoted.Text(name)} is listed twice for period {row.Period}.\nKeep one row for each firm and period."
                    )
            );
        }

        // In the order of their names, so that the order of the rows decides nothing.
        var panel =
            firms.Count == 0
                ? throw table.NoRows()
                : new FirmPanel([
                    .. firms
                        .OrderBy(pair => pair.Key, StringComparer.Ordinal)
                        .Select(pair => pair.Value.OrderBy(row => row.Period).ToArray()),
                ]);
        return
            Enumerable
                .Range(panel.FirstPeriod, panel.Periods)
                .Except(panel.Rows.Select(row => row.Period))
                .Take(1)
                .ToArray()
                is [var empty]
            ? throw table.Error(
                0,
                $"no row has period {empty}.\nNumber the dates with consecutive whole numbers, and give the years between them as \"period\" under \"model\"."
            )
            : panel;
    }

    public IEnumerable<string> Warnings()
    {
        if (Firms.Count(rows => rows[^1].Period - rows[0].Period >= rows.Length) is > 0 and var broken)
        {
            yield return $"{broken} firms are missing in a period between two in which they appear. They do not count as entrants when they return, and no growth is measured across the gap.";
        }

        foreach (
            var warning in Outliers.Warnings(
                Rows,
                ("customers", row => row.Customers),
                ("price", row => row.Price),
                ("markup", row => row.Markup)
            )
        )
        {
            yield return warning;
        }

        if (!HasMarkups)
        {
            yield return "There is no column \"markup\", so the average markup is not among the moments.";
        }

        if (Rows.Count(row => !double.IsInteger(row.Customers)) is > 0 and var fractions)
        {
            yield return $"{fractions} rows have a fraction of a customer. They are used as they stand, but the model counts whole customers, and its results depend on that unit.";
        }
    }
}
