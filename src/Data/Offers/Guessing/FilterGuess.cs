namespace Counteroffer.Data.Offers.Guessing;

/// <summary>A leftover column with few values, on which the user may want to filter.</summary>
/// <param name="Value">The one to keep.</param>
/// <param name="Counts">Each value with its rows, the commonest first.</param>
internal sealed record FilterGuess(string Column, string Value, IReadOnlyList<(string Value, int Rows)> Counts)
{
    // A column with more values than this is hardly a list of products.
    private const int FewValues = 12;

    // A column on which more than this share of external offers differ from their initial ones describes the offer,
    // not the product.
    private const double RareMismatch = 0.1;

    // A filter on products ends about one clash for each row that it drops. One on the year ends a few, where a buyer's
    // offers straddle New Year, and drops thousands.
    private const double FewestClashesPerRowDropped = 0.1;

    /// <summary>Whether, without it, offers of different products would be compared.</summary>
    public bool IsNeeded { get; init; }

    /// <summary>Whether it is switched on. A needed one is, unless most rows would then be dropped.</summary>
    public bool IsActive { get; init; }

    /// <summary>One for each column with few values. None is needed.</summary>
    public static FilterGuess[] Suggestions(IEnumerable<SampledColumn> columns) =>
        [.. columns.Where(HasFewValues).Select(Suggestion)];

    public static FilterGuess[] Of(ColumnGuess guess)
    {
        var candidates = guess.Unused.Where(HasFewValues).ToArray();
        var pairs = PairsWithFirstInitial(guess);
        var needed = candidates.Where(column => SeparatesProducts(column, pairs)).ToArray();
        if (RowWithCommonestCombination(needed) is not { } typicalRow)
        {
            return Suggestions(candidates);
        }

        var active = KeepingHalf(needed, typicalRow);
        return [.. candidates.Select(Filter)];

        FilterGuess Filter(SampledColumn column) =>
            needed.Contains(column)
                ? Suggestion(column) with
                {
                    Value = column.TextAt(typicalRow),
                    IsNeeded = true,
                    IsActive = active.Contains(column),
                }
                : Suggestion(column);
    }

    private static bool HasFewValues(SampledColumn column) =>
        column.Distinct is > 1 and <= FewValues && column.Blanks < column.Rows.Count;

    private static FilterGuess Suggestion(SampledColumn column)
    {
        var counts = column.Counts();
        return new FilterGuess(column.Name, counts[0].Value, counts);
    }

    /// <summary>
    /// Whether the column tells a firm's initial offers to one buyer apart, or differs between an external offer and
    /// its initial one in a few cases only; and whether that is worth the rows that a filter on it would drop.
    /// </summary>
    private static bool SeparatesProducts(SampledColumn column, List<RowPair> pairs)
    {
        var differing = pairs.Where(pair => column.Rows[pair.Row] != column.Rows[pair.InitialRow]).ToArray();
        var amongInitials = differing.Count(pair => !pair.IsExternal);
        var amongExternals = differing.Length - amongInitials;
        var isRare = amongExternals < RareMismatch * pairs.Count(pair => pair.IsExternal);
        var clashes = isRare ? differing.Length : amongInitials;
        var dropped = column.Rows.Count - column.Counts()[0].Rows;
        return clashes > 0 && clashes >= FewestClashesPerRowDropped * dropped;
    }

    /// <summary>As many filters as together keep at least half the rows, the mildest first.</summary>
    private static List<SampledColumn> KeepingHalf(SampledColumn[] needed, int typicalRow)
    {
        int[] Kept(SampledColumn column, int[] rows) =>
            Array.FindAll(rows, row => column.Rows[row] == column.Rows[typicalRow]);

        int[] all = [.. Enumerable.Range(0, needed[0].Rows.Count)];
        var left = all;
        List<SampledColumn> active = [];
        foreach (var column in needed.OrderByDescending(column => Kept(column, all).Length))
        {
            var kept = Kept(column, left);
            if (2 * kept.Length >= all.Length)
            {
                active.Add(column);
                left = kept;
            }
        }

        return active;
    }

    // The commonest values of the columns, taken one by one, need not occur together.
    private static int? RowWithCommonestCombination(SampledColumn[] columns)
    {
        if (columns.Length == 0)
        {
            return null;
        }

        var rows = Enumerable
            .Range(0, columns[0].Rows.Count)
            .Where(row => !columns.Any(column => column.IsBlankAt(row)));
        var combinations = rows.GroupBy(row => string.Join(',', columns.Select(column => column.Rows[row])));
        return combinations.MaxBy(combination => combination.Count())?.First();
    }

    /// <summary>Each row that shares buyer, firm and round with an initial offer, and the first such offer.</summary>
    private static List<RowPair> PairsWithFirstInitial(ColumnGuess guess)
    {
        if (guess is not { Buyer: { } buyer, Firm: { } firm })
        {
            return [];
        }

        var pairs = new List<RowPair>();
        var allRows = Enumerable.Range(0, buyer.Rows.Count);
        foreach (var rows in allRows.GroupBy(row => (buyer.Rows[row], firm.Rows[row], guess.Round?.Rows[row])))
        {
            var initialRow = rows.FirstOrDefault(row => !IsExternal(guess, row), defaultValue: -1);
            if (initialRow < 0)
            {
                continue;
            }

            foreach (var row in rows.Where(row => row != initialRow))
            {
                pairs.Add(new RowPair(row, initialRow, IsExternal(guess, row)));
            }
        }

        return pairs;
    }

    private static bool IsExternal(ColumnGuess guess, int row) => guess.IsExternal?.SaysYesAt(row) ?? false;

    /// <param name="IsExternal">Whether <paramref name="Row"/> holds an external offer.</param>
    private readonly record struct RowPair(int Row, int InitialRow, bool IsExternal);
}
