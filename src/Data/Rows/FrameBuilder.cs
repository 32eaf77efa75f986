using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>Gathers every column of the rows that it is given, and tells numbers from labels.</summary>
internal sealed class FrameBuilder
{
    private readonly TableReader table;
    private readonly List<ColumnBuilder> columns = [];
    private readonly List<ColumnBuilder> required = [];
    private readonly List<long> lines = [];

    /// <param name="table">The table, before its first row.</param>
    /// <param name="places">The index of each role's column, which takes the role's usual name.</param>
    /// <param name="labelColumns">Further columns that hold names, even if those look like numbers.</param>
    public FrameBuilder(TableReader table, IReadOnlyDictionary<ColumnRole, int> places, string[] labelColumns)
    {
        this.table = table;
        foreach (var (index, name) in table.Header.Index())
        {
            var roles = places.Keys.Where(role => places[role] == index).ToArray();
            foreach (var role in roles)
            {
                columns.Add(
                    new ColumnBuilder(table, index, role.Name, role.HoldsNames, mustBeNumber: !role.HoldsNames)
                );
                if (!role.IsOptional)
                {
                    required.Add(columns[^1]);
                }
            }

            // A column whose name a role has taken for another is left out, lest it pass for that one.
            var isShadowed = places.Keys.Any(role => role.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (roles.Length == 0 && !isShadowed)
            {
                var isLabel = labelColumns.Contains(name, StringComparer.OrdinalIgnoreCase);
                columns.Add(new ColumnBuilder(table, index, name, isLabel, mustBeNumber: false));
            }
        }
    }

    public int Count => lines.Count;

    /// <summary>Takes in the table's current row, which must be complete in every role that is not optional.</summary>
    public void AddRow()
    {
        foreach (var column in columns)
        {
            column.ReadCell();
        }

        foreach (var column in required)
        {
            column.RequireComplete();
        }

        lines.Add(table.Line);
    }

    /// <param name="blankAdvice">What follows the error for a blank, should its column come to be used.</param>
    public Frame Finish(string blankAdvice = "")
    {
        if (lines.Count == 0)
        {
            throw table.NoRows();
        }

        return new Frame(table.Source, lines.Count, [.. columns.Select(column => column.Finish(blankAdvice))])
        {
            Lines = [.. lines],
        };
    }
}
