using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>A table's first rows, column by column.</summary>
/// <param name="Columns">Those that have a name.</param>
internal sealed record TableSample(
    IReadOnlyList<string> Header,
    IReadOnlyList<SampledColumn> Columns,
    int Rows,
    bool IsWholeFile
)
{
    // These limit the sample, so that a long or wide file is guessed quickly and in little memory.
    private const int MostRows = 200_000;
    private const int MostCells = 6_000_000;

    public static TableSample Of(TableReader table, CancellationToken cancellation)
    {
        SampledColumn[] columns = [.. table.Header.Select(name => new SampledColumn(name))];
        var limit = Math.Min(MostRows, MostCells / Math.Max(1, columns.Length));
        var rows = 0;
        while (rows < limit && table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            for (var column = 0; column < columns.Length; column++)
            {
                columns[column].Add(table, column);
            }

            rows++;
        }

        if (rows == 0)
        {
            throw table.NoRows();
        }

        SampledColumn[] named = [.. columns.Where(column => !string.IsNullOrWhiteSpace(column.Name))];
        return new TableSample([.. table.Header], named, rows, IsWholeFile: rows < limit);
    }
}
