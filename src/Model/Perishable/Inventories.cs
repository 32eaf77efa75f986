namespace Counteroffer.Model.Perishable;

/// <summary>
/// Numbers every vector of remaining stocks; that number is a state. The stocks are its digits, so the state with one
/// unit less of good j is <c>state - Stride(j)</c>.
/// </summary>
internal sealed class Inventories
{
    // One for each good, and last the number of states.
    private readonly int[] strides;

    public Inventories(Season season)
    {
        strides = new int[season.Goods.Count + 1];
        strides[0] = 1;
        foreach (var (j, good) in season.Goods.Index())
        {
            strides[j + 1] = checked(strides[j] * (good.Capacity + 1));
        }
    }

    public int Count => strides[^1];

    /// <summary>The state in which nothing is sold.</summary>
    public int Full => Count - 1;

    /// <summary>How many states there would be, without overflow.</summary>
    public static double Size(Season season) =>
        season.Goods.Aggregate(1.0, (size, good) => size * (good.Capacity + 1.0));

    public int Stride(int good) => strides[good];

    public int Stock(int state, int good) => state % strides[good + 1] / strides[good];

    public int[] Stocks(int state) => [.. Enumerable.Range(0, strides.Length - 1).Select(good => Stock(state, good))];

    public int State(params int[] stocks)
    {
        var state = 0;
        for (var j = 0; j < stocks.Length; j++)
        {
            state += stocks[j] * strides[j];
        }

        return state;
    }
}
