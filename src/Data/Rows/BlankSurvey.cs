using System.Globalization;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>
/// Learns from a pass over a table which units have a blank. A unit's rows may be anywhere in the file, so none can be
/// judged before the end.
/// </summary>
internal sealed class BlankSurvey
{
    // No name holds this character, so joined keys cannot be mistaken for each other.
    private const char KeySeparator = '\0';

    private readonly IReadOnlyList<UnitKey> keys;
    private readonly ColumnFacts[] columns;
    private readonly ColumnFacts[] yesNoColumns;

    public BlankSurvey(IReadOnlyList<UnitKey> keys, IEnumerable<NeededColumn> needed)
    {
        this.keys = keys;
        var all = keys.Select(key => new NeededColumn(key.Index)).Concat(needed);
        columns = [.. all.Select(column => new ColumnFacts(column))];
        yesNoColumns = [.. columns.Where(column => column.Needed.IsYesNo)];
    }

    /// <summary>Notes what the current row's yes/no columns say, which decides what a blank in them means.</summary>
    public void Watch(TableReader table)
    {
        foreach (var column in yesNoColumns)
        {
            if (table.IsMissing(column.Needed.Index))
            {
                column.HasBlank = true;
            }
            else if (!column.SpellsOutNo)
            {
                column.SpellsOutNo = CellValues.YesOrNo(table, column.Needed.Index) == false;
            }
        }
    }

    /// <summary>Takes in the current row of the first pass.</summary>
    public void Add(TableReader table)
    {
        Watch(table);
        foreach (var column in columns)
        {
            if (!column.Needed.SparesUnit && column.Needed.IsLacking(table) && Units(table) is [.., var narrowest])
            {
                column.Units.Add(narrowest);
            }
        }
    }

    /// <summary>The first needed column that the current row lacks, or null.</summary>
    public int? BlankIn(TableReader table)
    {
        foreach (var column in columns)
        {
            if (column.BlankIsUnknown && column.Needed.IsLacking(table))
            {
                return column.Needed.Index;
            }
        }

        return null;
    }

    /// <summary>Whether a blank, here or above in a yes/no column, may be why the current row is refused.</summary>
    public bool MayExplainRefusal(TableReader table) =>
        BlankIn(table) is not null || yesNoColumns.Any(column => column.HasBlank && column.SpellsOutNo);

    /// <summary>Whether some row of the current row's unit has a blank that takes the unit with it.</summary>
    public bool IsUnitLost(TableReader table)
    {
        List<string>? units = null;
        foreach (var column in columns)
        {
            if (column.BlankIsUnknown && column.Units.Count > 0)
            {
                units ??= Units(table);
                if (column.Units.Overlaps(units))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Whether the current row belongs to some unit, but does not say which.</summary>
    public bool IsStray(TableReader table) => keys.Count > 0 && table.IsMissing(keys[0].Index);

    private static string KeyText(TableReader table, UnitKey key) =>
        key.IsNumber && CellValues.Number(table, key.Index) is { } number
            ? ((double)number).ToString(CultureInfo.InvariantCulture)
            : table.Label(key.Index);

    /// <summary>What the row is known to belong to, the widest first: say its market, and then its day.</summary>
    private List<string> Units(TableReader table)
    {
        List<string> units = [];
        foreach (var key in keys.TakeWhile(key => !table.IsMissing(key.Index)))
        {
            var text = KeyText(table, key);
            units.Add(units.Count == 0 ? text : $"{units[^1]}{KeySeparator}{text}");
        }

        return units;
    }

    private sealed class ColumnFacts(NeededColumn needed)
    {
        public NeededColumn Needed => needed;

        /// <summary>Those in which it is lacking on some row.</summary>
        public HashSet<string> Units { get; } = [];

        public bool HasBlank { get; set; }

        public bool SpellsOutNo { get; set; }

        public bool BlankIsUnknown => !needed.IsYesNo || SpellsOutNo;
    }
}
