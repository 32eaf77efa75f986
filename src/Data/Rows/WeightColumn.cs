using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Rows;

/// <summary>The column of sampling weights, which is the same on all rows of a unit.</summary>
/// <param name="kindOfUnit">What a unit is, for messages.</param>
internal sealed class WeightColumn(TableReader table, int column, string kindOfUnit)
{
    // For each unit, the weight on its first row, and that row's line.
    private readonly ChunkedList<(double Weight, long Line)> units = new();

    /// <summary>A weight of zero counts as a blank, so that such units can be set aside and listed.</summary>
    public NeededColumn Needed =>
        new(column) { IsLacking = row => row.IsMissing(column) || CellValues.Number(row, column) == 0 };

    private string Name => table.Header[column];

    /// <summary>Takes the weight from the table's current row, which is this unit's.</summary>
    public void Read(int unit, string id)
    {
        if (table.IsMissing(column))
        {
            throw table.Error($"{Name} is missing.\nFill it in, remove the {kindOfUnit}, or remove \"weight\".");
        }

        table.RequireAmount(column);
        var weight = table.Amount(column);
        if (weight <= 0)
        {
            throw table.Error(
                Invariant($"{Name} is {weight}, but a sampling weight must be above zero.\n")
                    + $"Correct it, or remove the {kindOfUnit}."
            );
        }

        if (unit == units.Count)
        {
            units.Add((weight, table.Line));
        }

        var (first, firstLine) = units[unit];
        if (weight != first)
        {
            throw table.Error(
                Invariant($"{kindOfUnit} {id}'s {Name} is {weight} here, but {first} on line {firstLine}.\n")
                    + $"It must be the same on all of a {kindOfUnit}'s rows. Correct it, or remove \"weight\"."
            );
        }
    }

    public double[] Of(IEnumerable<int> used) => [.. used.Select(unit => units[unit].Weight)];
}
