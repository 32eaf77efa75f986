using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>One row of a file of target moments.</summary>
/// <param name="Se">Null if the file has no standard errors.</param>
internal sealed record TargetRow(string Name, double Value, double? Se)
{
    public static bool AreIn(TableReader table, RowRules rules) =>
        rules.Columns.ContainsKey(FirmColumns.Moment) || table.FindColumn(FirmColumns.Moment.Name) >= 0;

    /// <summary>The rows that are used, in the order of <paramref name="names"/>, or an error.</summary>
    /// <param name="mustBe">For a value that a moment cannot have, what it must be instead; else null.</param>
    public static (TargetRow[] Rows, RowSelection Selection) Read(
        TableReader table,
        RowRules rules,
        IReadOnlyList<string> names,
        Func<string, double, string?> mustBe
    )
    {
        if (rules.Cluster is not null)
        {
            throw table.Error(0, "target moments have no firms to cluster.\nRemove \"cluster\" under \"data\".");
        }

        if (rules.Weight is not null || rules.Segment is not null)
        {
            throw table.Error(
                0,
                "target moments have no firms to weight or to sort into segments.\n"
                    + "Remove \"weight\" and \"segment\" under \"data\". To pick one segment's targets, use \"where\"."
            );
        }

        var moment = rules.Find(table, FirmColumns.Moment);
        var value = rules.Find(table, FirmColumns.Value);
        var se = rules.Find(table, FirmColumns.Se);
        var hasSe = se >= 0;
        int[] used = hasSe ? [moment, value, se] : [moment, value];
        if (!hasSe)
        {
            RefuseOtherColumns(table, [.. used, .. rules.Where.Select(condition => table.Column(condition.Column))]);
        }

        var needs = new RowNeeds("moment", Keys: [], [.. used.Select(column => new NeededColumn(column))])
        {
            Consequence = "Their moments are not matched.",
        };
        var rows = new Dictionary<string, TargetRow>();
        var selection = new RowScreen(table, rules, needs).ForEach(ReadRow, omit: null, CancellationToken.None);
        if (rows.Count == 0)
        {
            throw table.NoRows();
        }

        return ([.. names.Where(rows.ContainsKey).Select(name => rows[name])], selection);

        void ReadRow()
        {
            var name = KnownName(table, moment, names);
            var row = new TargetRow(name, table.Amount(value), hasSe ? table.Amount(se) : null);
            if (!rows.TryAdd(name, row))
            {
                throw table.Error($"{name} is listed twice.\nKeep one row for each moment.");
            }

            if (mustBe(name, row.Value) is { } range)
            {
                throw table.Error(
                    $"{name} is {table.Text(value)}, but must be {range}.\n"
                        + "Correct it, and write a percentage as a fraction."
                );
            }

            if (row.Se <= 0)
            {
                throw table.Error($"se is {table.Text(se)}, and must be above 0.\nCorrect it.");
            }

            if (!hasSe && row.Value == 0)
            {
                throw table.Error($"{name} is 0, so its errors cannot be weighted by its size.\nAdd a column \"se\".");
            }
        }
    }

    // A third column may well hold standard errors under another name, which must not be ignored in silence.
    private static void RefuseOtherColumns(TableReader table, int[] used)
    {
        foreach (var (column, name) in table.Header.Index())
        {
            if (!used.Contains(column) && name.Length > 0)
            {
                throw table.Error(
                    0,
                    $"there is a column {Quoted.Text(name)}, but none named \"se\".\n"
                        + "Name it so if it holds standard errors, or else remove it."
                );
            }
        }
    }

    private static string KnownName(TableReader table, int column, IReadOnlyList<string> names)
    {
        var given = table.Label(column);
        return names.FirstOrDefault(known => known.Equals(given, StringComparison.OrdinalIgnoreCase))
            ?? throw table.Error(
                $"{Quoted.Text(given)} is not a moment of this model.\nChoose among {string.Join(", ", names)}."
            );
    }
}
