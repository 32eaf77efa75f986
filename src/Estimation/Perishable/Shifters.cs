namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// A parameter that multiplies one of <see cref="MarketDay.Extras"/>, or applies at one of its values.
/// </summary>
/// <param name="Level">That value; null for a column of amounts.</param>
internal sealed record Shifter(string Name, int Column, int? Level = null)
{
    /// <summary>The level that it is measured against, which has no parameter.</summary>
    public int? Base { get; init; }
}

/// <summary>
/// Shifters that stand together among the parameters. A row meets only one of a column's shifters, so the work on it
/// grows with the columns and not with their levels.
/// </summary>
internal sealed class Shifters
{
    // Stands for the level of a column of amounts.
    private const int NoLevel = -1;

    private readonly int[] columns;
    private readonly Dictionary<int, int>[] placesByLevel;

    /// <param name="first">The place of the first of them among the parameters.</param>
    public Shifters(IReadOnlyList<Shifter> list, int first)
    {
        First = first;
        var byColumn = list.Index().GroupBy(one => one.Item.Column).ToArray();
        columns = [.. byColumn.Select(own => own.Key)];
        placesByLevel =
        [
            .. byColumn.Select(own => own.ToDictionary(one => one.Item.Level ?? NoLevel, one => first + one.Index)),
        ];
    }

    public int First { get; }

    /// <summary>How many terms a row has: one for each column.</summary>
    public int Terms => columns.Length;

    /// <summary>A term's parameter and what multiplies it, which is 0 at a base level and without a row.</summary>
    public (int Place, double Value) Term(int term, double[]? cells)
    {
        if (cells is null)
        {
            return (First, 0);
        }

        var cell = cells[columns[term]];
        if (placesByLevel[term].TryGetValue(NoLevel, out var ofAmount))
        {
            return (ofAmount, cell);
        }

        return placesByLevel[term].TryGetValue((int)cell, out var ofLevel) ? (ofLevel, 1) : (First, 0);
    }

    public double Sum(double[]? cells, double[] values)
    {
        var sum = 0.0;
        for (var term = 0; term < Terms; term++)
        {
            var (place, value) = Term(term, cells);
            sum += values[place] * value;
        }

        return sum;
    }
}
