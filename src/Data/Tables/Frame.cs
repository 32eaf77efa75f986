using System.Text;

namespace Counteroffer.Data.Tables;

/// <summary>A whole table in memory, because any of its columns may enter the model.</summary>
internal sealed record Frame(string Source, int Count, IReadOnlyList<FrameColumn> Columns)
{
    /// <summary>For each row, where it stands in its file; null if the table was not read from one.</summary>
    public long[]? Lines { get; init; }

    public FrameColumn? Find(string name) => Named(Columns, name);

    public double[] Numbers(string name) => Find(name)!.Complete().Numbers!;

    public string[] Labels(string name) => Find(name)!.Complete().Labels!;

    /// <summary>Each given column replaces the one of its name in any case, or else is added at the end.</summary>
    public Frame With(params FrameColumn[] columns)
    {
        var keptOrReplaced = Columns.Select(old => Named(columns, old.Name) ?? old);
        var added = columns.Where(column => Find(column.Name) is null);
        return this with { Columns = [.. keptOrReplaced, .. added] };
    }

    /// <summary>The table with only these rows, in this order. A row may come more than once.</summary>
    public Frame Take(int[] rows) =>
        new(Source, rows.Length, [.. Columns.Select(column => column.Take(rows))])
        {
            Lines = Lines is null ? null : Array.ConvertAll(rows, row => Lines[row]),
        };

    public string Csv()
    {
        var text = new StringBuilder();
        var names = Columns.Select(column => CsvText.Field(column.Name));
        text.AppendJoin(',', names).Append('\n');
        for (var row = 0; row < Count; row++)
        {
            var fields = Columns.Select(column => CsvField(column, row));
            text.AppendJoin(',', fields).Append('\n');
        }

        return text.ToString();
    }

    private static FrameColumn? Named(IEnumerable<FrameColumn> columns, string name) =>
        columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    // Only labels are users' text, which may need quotes or a guard.
    private static string CsvField(FrameColumn column, int row) =>
        column.Labels is null ? column.Text(row) : CsvText.Field(column.Text(row));
}
