using System.Globalization;

namespace Counteroffer.Data.Tables;

/// <summary>A column of numbers (NaN where blank) or of labels. A fault in it matters only once the column is used.</summary>
internal sealed record FrameColumn(string Name, double[]? Numbers, string[]? Labels = null)
{
    /// <summary>The message for its first cell that cannot be read.</summary>
    public string? Fault { get; init; }

    /// <summary>The message for its first blank cell.</summary>
    public string? Blank { get; init; }

    public FrameColumn Complete() => (Fault ?? Blank) is { } message ? throw new InputException(message) : this;

    public string Text(int row) =>
        Labels?[row] ?? (double.IsNaN(Numbers![row]) ? "" : Numbers[row].ToString("R", CultureInfo.InvariantCulture));
}

/// <summary>A whole table in memory, because any of its columns may enter the model.</summary>
internal sealed record Frame(string Source, int Count, IReadOnlyList<FrameColumn> Columns)
{
    public FrameColumn? Find(string name) =>
        Columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public double[] Numbers(string name) => Find(name)!.Complete().Numbers!;

    public string[] Labels(string name) => Find(name)!.Complete().Labels!;

    public Frame With(params FrameColumn[] columns) =>
        this with
        {
            Columns =
            [
                .. Columns.Select(old => columns.FirstOrDefault(column => column.Name == old.Name) ?? old),
                .. columns.Where(column => Find(column.Name) is null),
            ],
        };

    public Frame Take(int[] rows) =>
        new(
            Source,
            rows.Length,
            [
                .. Columns.Select(column =>
                    column with
                    {
                        Numbers = Pick(column.Numbers, rows),
                        Labels = Pick(column.Labels, rows),
                    }
                ),
            ]
        );

    public string Csv() =>
        string.Concat(
            Enumerable
                .Range(-1, Count + 1)
                .Select(row =>
                    string.Join(
                        ',',
                        Columns.Select(column =>
                            row < 0 ? CsvText.Field(column.Name)
                            : column.Labels is null ? column.Text(row)
                            : CsvText.Field(column.Text(row))
                        )
                    ) + "\n"
                )
        );

    private static T[]? Pick<T>(T[]? values, int[] rows) =>
        values is null ? null : [.. rows.Select(row => values[row])];
}
