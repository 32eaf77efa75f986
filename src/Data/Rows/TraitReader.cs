using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Rows;

/// <summary>Reads the columns behind <see cref="UnitTraits"/>.</summary>
internal sealed class TraitReader
{
    // Each segment has its own equilibrium and moments. A column with more values is likely to be an id or a date.
    private const int MostSegments = 50;

    private readonly TableReader table;
    private readonly UnitColumn? cluster;
    private readonly UnitColumn? segment;
    private readonly WeightColumn? weight;

    /// <param name="unit">What a unit is, for messages.</param>
    public TraitReader(TableReader table, RowRules rules, string unit)
    {
        int Find(string name, string key) => table.Column(name, $"\nOr correct \"{key}\" under \"data\".");
        UnitColumn? Open(string? name, string key) =>
            name is null ? null : new UnitColumn(table, Find(name, key), unit, key) { HoldsIds = true };

        this.table = table;
        cluster = Open(rules.Cluster, "cluster");
        segment = Open(rules.Segment, "segment");
        weight = rules.Weight is null ? null : new WeightColumn(table, Find(rules.Weight, "weight"), unit);
        NeededColumn?[] needed = [cluster?.Needed, segment?.Needed, weight?.Needed];
        Needed = [.. needed.OfType<NeededColumn>()];
    }

    public IReadOnlyList<NeededColumn> Needed { get; }

    /// <summary>Takes in the table's current row. Units must be numbered from 0 as they appear.</summary>
    /// <param name="name">The unit's, for messages.</param>
    public void Read(int unit, string name)
    {
        cluster?.Read(unit, name);
        segment?.Read(unit, name);
        weight?.Read(unit, name);
    }

    /// <summary>Takes in the table's current row, which is a unit by itself.</summary>
    public void ReadRow(int row) => Read(row, name: "");

    /// <summary>The traits of these units, in this order.</summary>
    public UnitTraits Of(IEnumerable<int> units)
    {
        var traits = new UnitTraits(cluster?.Groups(units)) { Weights = weight?.Of(units) };
        if (segment is null)
        {
            return traits;
        }

        var (names, places) = segment.Categories(units);
        if (names.Length > MostSegments)
        {
            throw table.Error(
                0,
                Invariant($"{segment.Name} makes {names.Length} segments, and the limit is {MostSegments}.\n")
                    + "Group its values, or name another column as \"segment\"."
            );
        }

        return traits with
        {
            Segments = places,
            SegmentNames = names,
        };
    }
}
