using Counteroffer.Data.Tables.Typed;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>
/// The cells of one sheet that ExcelDataReader misreads: it gives an error or a formula without a result as an empty
/// cell, and a result that only holds the place of one as real. Rows count from 1, and columns from 0.
/// </summary>
internal sealed class SheetFaults
{
    private static readonly Field Uncalculated = Field.Unreadable(
        "is a formula that was never calculated.\n"
            + "Open the file in a spreadsheet, recalculate all formulas and save it, or write values in their place."
    );

    private readonly Dictionary<(int Row, int Column), Field> certain = [];
    private readonly HashSet<(int Row, int Column)> placeholders = [];
    private readonly HashSet<int> calculatedColumns = [];

    /// <param name="error">As the sheet shows it, such as #REF!.</param>
    public void AddError(int row, int column, string error)
    {
        var isKnown = MissingMarks.Includes(error);
        certain[(row, column)] = Field.Of(isKnown ? error : "#ERROR!");
    }

    public void AddFormulaWithoutResult(int row, int column) => certain[(row, column)] = Uncalculated;

    /// <summary>
    /// A result that libraries write when they cannot calculate. It is believed only if another formula in its column
    /// has a real one.
    /// </summary>
    public void AddPlaceholder(int row, int column) => placeholders.Add((row, column));

    public void AddResult(int column) => calculatedColumns.Add(column);

    /// <summary>What the cell really holds, or null if it is read rightly.</summary>
    public Field? At(int row, int column)
    {
        if (certain.TryGetValue((row, column), out var field))
        {
            return field;
        }

        return placeholders.Contains((row, column)) && !calculatedColumns.Contains(column) ? Uncalculated : null;
    }
}
