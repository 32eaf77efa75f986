using Counteroffer.Data.Tables;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>One row of a file of target moments.</summary>
/// <param name="Se">Null if the file has no standard errors.</param>
internal sealed record TargetRow(string Name, double Value, double? Se)
{
    public static bool AreIn(TableReader table) => table.FindColumn("moment") >= 0;

    /// <summary>Every row, in the order of <paramref name="names"/>, or an error.</summary>
    /// <param name="mustBe">For a value that a moment cannot have, what it must be instead; else null.</param>
    public static TargetRow[] Read(TableReader table, IReadOnlyList<string> names, Func<string, double, string?> mustBe)
    {
        var (moment, value, se) = (table.Column("moment"), table.Column("value"), table.FindColumn("se"));
        if (
            se < 0
            && table
                .Header.Where((name, column) => column != moment && column != value && name.Length > 0)
                .FirstOrDefault()
                is { } other
        )
        {
            throw table.Error(
                0,
                $"there is a column {Quoted.Text(other)}, but none named \"se\".\nName it so if it holds standard errors, or else remove it."
            );
        }

        var rows = new Dictionary<string, TargetRow>();
        while (table.Next())
        {
            var given = table.Label(moment);
            var name = names.FirstOrDefault(known => known.Equals(given, StringComparison.OrdinalIgnoreCase))
                ?? throw table.Error(
                    $"{Quoted.Text(given)} is not a moment of this model.\nChoose among {string.Join(", ", names)}."
                );
            var row = new TargetRow(name, table.Amount(value), se < 0 ? null : table.Amount(se));
            var fault =
                !rows.TryAdd(name, row) ? $"{name} is listed twice.\nKeep one row for each moment."
                : mustBe(name, row.Value) is { } range
                    ? $"{name} is {table.Text(value)}, but must be {range}.\nCorrect it, and write a percentage as a fraction."
                : row.Se <= 0 ? $"se is {table.Text(se)}, and must be above 0.\nCorrect it."
                : row is { Se: null, Value: 0 }
                    ? $"{name} is 0, so its errors cannot be weighted by its size.\nAdd a column \"se\"."
                : null;
            if (fault is not null)
            {
                throw table.Error(fault);
            }
        }

        return rows.Count == 0 ? throw table.NoRows() : [.. names.Where(rows.ContainsKey).Select(name => rows[name])];
    }
}
