using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>One condition of "where", on a table's current row.</summary>
internal abstract class ColumnTest
{
    public bool EverPassed { get; protected set; }

    /// <summary>Whether the cell that last failed might have passed, had its value been known.</summary>
    public bool IsInDoubt { get; protected set; }

    public static ColumnTest Of(TableReader table, RowCondition condition)
    {
        var column = table.Column(condition.Column);
        return condition.Range is { } range
            ? new RangeTest(table, column, range)
            : new ValueTest(table, column, condition.Values);
    }

    public abstract bool Passes();

    /// <summary>Notes the cell for <see cref="Complaint"/>.</summary>
    public abstract void RememberValue();

    /// <summary>The error for a cell that <see cref="IsInDoubt"/>.</summary>
    public abstract InputException Doubt();

    /// <summary>What the column holds, if no row passed.</summary>
    public abstract string Complaint();
}
