using Counteroffer.Data.Tables.Typed;
using ExcelDataReader;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>
/// Fills merged cells, whose value is stored only at their top left. A cell that is merged down a column holds for each
/// of its rows. One that is merged across columns cannot be given to any but the first.
/// </summary>
internal sealed class MergedCells(IEnumerable<CellRange> ranges)
{
    private const string Remedy = "Unmerge the cells, and give each its own value.";

    private static readonly Field MergedAcross = Field.Unreadable($"is merged with the cell to its left.\n{Remedy}");
    private static readonly Field Covered = Field.Unreadable($"has a value that a merged cell covers.\n{Remedy}");

    private readonly Queue<CellRange> ahead = new(
        ranges.Where(range => range.FromColumn >= 0).OrderBy(range => range.FromRow)
    );
    private readonly List<(CellRange Range, Field Value)> open = [];

    /// <summary>Fills the next row, which is counted from 0.</summary>
    public void Fill(int row, Field[] fields)
    {
        open.RemoveAll(merged => merged.Range.ToRow < row);
        while (ahead.Count > 0 && ahead.Peek().FromRow <= row)
        {
            var range = ahead.Dequeue();
            if (range.FromColumn < fields.Length && fields[range.FromColumn].Kind != FieldKind.Missing)
            {
                open.Add((range, fields[range.FromColumn]));
            }
        }

        foreach (var (range, value) in open)
        {
            // LibreOffice can keep the values of the cells that it merges.
            var own = fields[range.FromColumn];
            fields[range.FromColumn] = own.Kind == FieldKind.Missing || own == value ? value : Covered;
            for (var column = range.FromColumn + 1; column <= range.ToColumn && column < fields.Length; column++)
            {
                fields[column] = MergedAcross;
            }
        }
    }

    /// <summary>Whether the field only continues the one to its left, as those of a wide title do.</summary>
    public static bool IsContinuation(Field field) => field == MergedAcross;
}
