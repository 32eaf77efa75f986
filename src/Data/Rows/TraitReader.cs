using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>Reads the columns behind <see cref="UnitTraits"/>.</summary>
internal sealed class TraitReader
{
    private readonly UnitColumn? cluster;
    private readonly List<UnitColumn> columns = [];

    /// <param name="unit">What a unit is, for messages.</param>
    public TraitReader(TableReader table, RowRules rules, string unit)
    {
        cluster = Open(rules.Cluster, "cluster");

        UnitColumn? Open(string? name, string key)
        {
            if (name is null)
            {
                return null;
            }

            var index = table.Column(name, $"\nOr correct \"{key}\" under \"data\".");
            columns.Add(new UnitColumn(table, index, unit, key) { HoldsIds = true });
            return columns[^1];
        }
    }

    public IEnumerable<NeededColumn> Needed => columns.Select(column => new NeededColumn(column.Index));

    /// <summary>Takes in the table's current row. Units must be numbered from 0 as they appear.</summary>
    /// <param name="name">The unit's, for messages.</param>
    public void Read(int unit, string name)
    {
        foreach (var column in columns)
        {
            column.Read(unit, name);
        }
    }

    /// <summary>Takes in the table's current row, which is a unit by itself.</summary>
    public void ReadRow(int row) => Read(row, name: "");

    /// <summary>The traits of these units, in this order.</summary>
    public UnitTraits Of(IEnumerable<int> units) => new(cluster?.Groups(units));
}
