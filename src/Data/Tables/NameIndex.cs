namespace Counteroffer.Data.Tables;

/// <summary>
/// Numbers the distinct ids of a column as they appear. Only a new id allocates. Ids that look the same (see
/// <see cref="NameText"/>) are one. It keeps its spelling if it has only one, and otherwise takes the tidy one.
/// </summary>
internal sealed class NameIndex
{
    private readonly ChunkedList<string> names = new();
    private readonly Dictionary<string, int> numbers = [];

    // The ids that have come in an untidy spelling, by their tidy one.
    private readonly Dictionary<string, int> untidy = [];

    // The first dictionary, searched without making a string of the name.
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> numbersBySpan;

    // The number of the name that was last asked for.
    private int last = -1;

    public NameIndex() => numbersBySpan = numbers.GetAlternateLookup<ReadOnlySpan<char>>();

    public int Count => names.Count;

    /// <summary>
    /// While tidy names come in rising order, each is new. So a sorted file's ids need no dictionary and no sorting.
    /// </summary>
    public bool IsRising { get; private set; } = true;

    public string this[int number] => names[number];

    public int NumberOf(ReadOnlySpan<char> name)
    {
        // An id's rows are usually adjacent, or the ids take turns. Either saves the hash.
        if (last >= 0 && name.SequenceEqual(names[last]))
        {
            return last;
        }

        var next = last + 1 < Count ? last + 1 : 0;
        last = next < Count && name.SequenceEqual(names[next]) ? next : FindOrAdd(name);
        return last;
    }

    /// <summary>Adds the ids of the rows that follow, and returns the number here for each of their numbers.</summary>
    public int[] Append(NameIndex later)
    {
        var own = new int[later.Count];
        for (var number = 0; number < own.Length; number++)
        {
            var staysRising = IsRising && later.IsRising && number > 0 && own[number - 1] == Count - 1;
            if (staysRising)
            {
                last = Count;
                own[number] = last;
                names.Add(later[number]);
            }
            else
            {
                own[number] = NumberOf(later[number]);
            }
        }

        return own;
    }

    /// <summary>All numbers, in the <see cref="NaturalOrder"/> of their names.</summary>
    public int[] InOrder()
    {
        var order = Enumerable.Range(0, Count).ToArray();
        if (!IsRising)
        {
            var keys = Array.ConvertAll(order, number => names[number]);
            keys.AsSpan().Sort(order.AsSpan(), NaturalOrder.Compare);
        }

        return order;
    }

    private int FindOrAdd(ReadOnlySpan<char> name)
    {
        if (!IsRising)
        {
            return numbersBySpan.TryGetValue(name, out var known) ? known : AddSpelling(name.ToString());
        }

        var text = name.ToString();
        if (NameText.Tidy(name).SequenceEqual(name) && (Count == 0 || NaturalOrder.Compare(names[Count - 1], text) < 0))
        {
            names.Add(text);
            return Count - 1;
        }

        IsRising = false;
        for (var number = 0; number < Count; number++)
        {
            numbers.Add(names[number], number);
        }

        return FindOrAdd(name);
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
}
