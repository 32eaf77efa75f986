namespace Counteroffer.Data.Tables;

/// <summary>
/// Numbers the distinct ids of a column as they appear. Only a new id allocates. Ids that look the same (see
/// <see cref="NameText"/>) are one. It keeps its spelling if it has only one, and otherwise takes the tidy one.
/// </summary>
internal sealed class NameIndex
{
    private readonly List<string> names = [];
    private readonly Dictionary<string, int> numbers = [];

    // The ids that have come in an untidy spelling, by their tidy one.
    private readonly Dictionary<string, int> untidy = [];

    // The first dictionary, searched without making a string of the name.
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> numbersBySpan;

    // The number of the name that was last asked for.
    private int last = -1;

    public NameIndex() => numbersBySpan = numbers.GetAlternateLookup<ReadOnlySpan<char>>();

    public int Count => names.Count;

    public string this[int number] => names[number];

    public int NumberOf(ReadOnlySpan<char> name)
    {
        // An id's rows are usually adjacent, which saves the hash.
        if (last >= 0 && name.SequenceEqual(names[last]))
        {
            return last;
        }

        if (!numbersBySpan.TryGetValue(name, out var number))
        {
            number = AddSpelling(name.ToString());
        }

        last = number;
        return last;
    }

    /// <summary>The names in <see cref="NaturalOrder"/>, and each number's place among them.</summary>
    public (string[] Names, int[] Places) Sorted()
    {
        var sorted = names.ToArray();
        var order = Enumerable.Range(0, Count).ToArray();
        if (!IsInOrder())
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

    private int AddSpelling(string name)
    {
        var tidySpan = NameText.Tidy(name);
        var isTidy = tidySpan.SequenceEqual(name);
        var tidy = isTidy ? name : tidySpan.ToString();
        if (untidy.TryGetValue(tidy, out var number) || (!isTidy && numbers.TryGetValue(tidy, out number)))
        {
            names[number] = tidy;
        }
        else
        {
            number = names.Count;
            names.Add(name);
        }

        if (!isTidy)
        {
            untidy[tidy] = number;
        }

        numbers.Add(name, number);
        return number;
    }

    // Files usually come sorted, and checking that is much quicker than sorting.
    private bool IsInOrder()
    {
        for (var number = 1; number < Count; number++)
        {
            if (NaturalOrder.Compare(names[number - 1], names[number]) > 0)
            {
                return false;
            }
        }

        return true;
    }
}
