using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Rows;

/// <summary>
/// A column that is the same on all rows of a unit. Its distinct texts are numbered, and a "value" is such a number.
/// </summary>
/// <param name="kindOfUnit">What a unit is, for messages.</param>
/// <param name="key">The setting that names the column, for messages.</param>
internal sealed class UnitColumn(TableReader table, int column, string kindOfUnit, string key)
{
    private readonly List<decimal?> numbers = [];

    // For each unit, the value on its first row, and that row's line.
    private readonly ChunkedList<(int Value, long Line)> units = new();

    /// <summary>Whether a number that has lost digits is refused, since groups may then have merged.</summary>
    public bool HoldsIds { get; init; }

    public NeededColumn Needed => new(column);

    public string Name => table.Header[column];

    /// <summary>For each value, its text.</summary>
    public NameIndex Texts { get; } = new();

    /// <summary>For each value, what it is as a number; null if it is a word.</summary>
    public IReadOnlyList<decimal?> Numbers => numbers;

    public int ValueOf(int unit) => units[unit].Value;

    /// <summary>Takes the value from the table's current row, which is this unit's.</summary>
    public void Read(int unit, string id)
    {
        if (table.IsMissing(column))
        {
            throw table.Error($"{Name} is missing.\nFill it in, remove the {kindOfUnit}, or take it out of \"{key}\".");
        }

        // Values and units are both numbered as they appear, so a new one has the next number.
        var value = Texts.NumberOf(HoldsIds ? table.Id(column) : table.Text(column));
        if (value == numbers.Count)
        {
            numbers.Add(CellValues.Number(table, column));
        }

        if (unit == units.Count)
        {
            units.Add((value, table.Line));
        }

        var (firstValue, firstLine) = units[unit];
        if (!AreEqual(value, firstValue))
        {
            throw table.Error(
                $"{kindOfUnit} {id}'s {Name} is {Quoted.Text(Texts[value])} here, "
                    + Invariant($"but {Quoted.Text(Texts[firstValue])} on line {firstLine}.\n")
                    + $"It must be the same on all of a {kindOfUnit}'s rows. Correct it, or take it out of \"{key}\"."
            );
        }
    }

    /// <summary>
    /// For each of these units, the number of the group that has its value. Groups are numbered as they appear.
    /// </summary>
    public int[] Groups(IEnumerable<int> used)
    {
        var groupOfValue = new Dictionary<int, int>();
        var groups = new List<int>();
        foreach (var unit in used)
        {
            var value = ValueOf(unit);
            groupOfValue.TryAdd(value, groupOfValue.Count);
            groups.Add(groupOfValue[value]);
        }

        return [.. groups];
    }

    /// <summary>The distinct values of these units in natural order, and each unit's place among them.</summary>
    public (string[] Names, int[] Places) Categories(IEnumerable<int> used)
    {
        int[] values = [.. used.Select(ValueOf)];
        var nameOfValue = values.Distinct().ToDictionary(value => value, CategoryOf);
        string[] names = [.. nameOfValue.Values.Distinct().Order(NaturalOrder.Comparer)];
        var placeOfName = names.Index().ToDictionary(name => name.Item, name => name.Index);
        return (names, Array.ConvertAll(values, value => placeOfName[nameOfValue[value]]));
    }

    /// <summary>A value's name. Numbers lose their trailing zeros, so that 1 and 1.0 are one category.</summary>
    public string CategoryOf(int value) =>
        numbers[value] is { } number ? Invariant($"{number:0.############################}") : Texts[value];

    private bool AreEqual(int value, int other) =>
        value == other || (numbers[value] is not null && numbers[value] == numbers[other]);
}
