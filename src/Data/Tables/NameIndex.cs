namespace Counteroffer.Data.Tables;

/// <summary>Numbers the distinct ids of a column as they appear. Only a new id allocates.</summary>
internal sealed class NameIndex
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> numbers = new Dictionary<
        string,
        int
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly List<string> names = [];
    private int last = -1;

    public int Count => names.Count;

    public string this[int number] => names[number];

    public int NumberOf(ReadOnlySpan<char> name)
    {
        // An id's rows are usually adjacent, which saves the hash.
        if ((last >= 0 && name.SequenceEqual(names[last])) || numbers.TryGetValue(name, out last))
        {
            return last;
        }

        last = names.Count;
        names.Add(name.ToString());
        numbers.Dictionary.Add(names[last], last);
        return last;
    }

    /// <summary>The names in <see cref="NaturalOrder"/>, and each number's place among them.</summary>
    public (string[] Names, int[] Places) Sorted()
    {
        var sorted = names.ToArray();
        var order = Enumerable.Range(0, Count).ToArray();
        if (Enumerable.Range(0, Count).Skip(1).Any(i => NaturalOrder.Compare(sorted[i - 1], sorted[i]) > 0))
        {
            sorted.AsSpan().Sort(order.AsSpan(), NaturalOrder.Compare);
        }

        var places = new int[Count];
        for (var place = 0; place < Count; place++)
        {
            places[order[place]] = place;
        }

        return (sorted, places);
    }
}
