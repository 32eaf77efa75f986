using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>What a pipeline says under "data" about a table's columns and rows, whatever the model.</summary>
internal sealed record RowRules
{
    public static RowRules Plain { get; } = new();

    /// <summary>The file's names for those roles that "columns" lists.</summary>
    public IReadOnlyDictionary<ColumnRole, string> Columns { get; init; } = new Dictionary<ColumnRole, string>();

    public IReadOnlyList<RowCondition> Where { get; init; } = [];

    /// <summary>The column that groups units which are not independent of each other.</summary>
    public string? Cluster { get; init; }

    /// <summary>The column of sampling weights.</summary>
    public string? Weight { get; init; }

    /// <summary>The column that sorts units into kinds, each with its own equilibrium.</summary>
    public string? Segment { get; init; }

    /// <summary>Whether a row with a blank in a needed column is left out. Otherwise it is an error.</summary>
    public bool SetsBlanksAside { get; init; }

    /// <summary>Opens the table once more. Setting blanks aside takes a pass of its own.</summary>
    public Func<TableReader>? Reopen { get; init; }

    public string NameOf(ColumnRole role) => Columns.GetValueOrDefault(role, role.Name);

    /// <summary>The file's name for the column that is usually called <paramref name="usualName"/>.</summary>
    public string NameOf(string usualName) =>
        Columns.FirstOrDefault(column => column.Key.Name == usualName).Value ?? usualName;

    /// <summary>The index of a role's column; -1 if it is optional, absent and not named under "columns".</summary>
    public int Find(TableReader table, ColumnRole role)
    {
        var name = NameOf(role);
        var rival = Columns.Keys.FirstOrDefault(other => CannotShare(role, other));
        if (role.IsOptional && !Columns.ContainsKey(role))
        {
            return rival is null ? table.FindColumn(name) : -1;
        }

        if (rival is not null)
        {
            throw table.Error(
                0,
                $"the column {Quoted.Text(name)} would be both \"{role.Key}\" and \"{rival.Key}\".\n"
                    + "Give each its own under \"columns\"."
            );
        }

        return table.Column(
            name,
            $"\nIf another column holds {role.Meaning}, name it as \"{role.Key}\" under \"columns\" in \"data\"."
        );
    }

    /// <summary>A simulated table with the names of "columns", and with a column that each "where" keeps.</summary>
    public Frame AsRecorded(Frame frame)
    {
        var renamed = frame with
        {
            Columns = [.. frame.Columns.Select(column => column with { Name = NameOf(column.Name) })],
        };
        var constants = Where
            .Where(condition => renamed.Find(condition.Column) is null)
            .Select(condition => Constant(condition.Column, condition.Example));
        return renamed.With([.. constants]);

        FrameColumn Constant(string name, string value) =>
            new(name, Numbers: null, [.. Enumerable.Repeat(value, frame.Count)]);
    }

    private bool CannotShare(ColumnRole role, ColumnRole other) =>
        other != role
        && !(role.HoldsNames && other.HoldsNames)
        && NameOf(role).Equals(NameOf(other), StringComparison.OrdinalIgnoreCase);
}
