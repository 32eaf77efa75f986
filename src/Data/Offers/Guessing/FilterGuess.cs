using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>A leftover column with few values, on which the user may want to filter.</summary>
/// <param name="Value">The one to keep.</param>
/// <param name="Counts">Each value with its rows, the commonest first.</param>
/// <param name="IsNeeded">Whether, without it, offers of different products would be compared.</param>
internal sealed record FilterGuess(
    string Column,
    string Value,
    IReadOnlyList<(string Value, int Rows)> Counts,
    bool IsNeeded
)
{
    // A column with more values than this is hardly a list of products.
    private const int FewValues = 12;

    // A column on which more than this share of external offers differ from their initial ones describes the offer,
    // not the product.
    private const double RareMismatch = 0.1;

    public static FilterGuess[] Of(ColumnGuess guess)
    {
        var candidates = guess.Unused.Where(column => column.Distinct is > 1 and <= FewValues).ToArray();
        var pairs = PairsWithFirstInitial(guess);
        var needed = candidates.Where(column => SeparatesProducts(column, pairs)).ToArray();
        var typicalRow = RowWithCommonestCombination(needed);

        var filters = new List<FilterGuess>();
        foreach (var column in candidates)
        {
            var counts = CountValues(column);
            var isNeeded = needed.Contains(column);
            var value = isNeeded ? column.TextAt(typicalRow) : counts[0].Value;
            filters.Add(new FilterGuess(column.Name, value, counts, isNeeded));
        }

        return [.. filters];
    }

    /// <summary>
    /// Whether the column tells a firm's initial offers to one buyer apart, or differs between an external offer and
    /// its initial one in a few cases only.
    /// </summary>
    private static bool SeparatesProducts(SampledColumn column, List<RowPair> pairs)
    {
        var differing = pairs.Where(pair => column.Rows[pair.Row] != column.Rows[pair.InitialRow]).ToArray();
        if (differing.Any(pair => !pair.IsExternal))
        {
            return true;
        }

        var externals = pairs.Count(pair => pair.IsExternal);
        return differing.Length > 0 && differing.Length < RareMismatch * externals;
    }

    // The commonest values of the columns, taken one by one, need not occur together.
    private static int RowWithCommonestCombination(SampledColumn[] columns)
    {
        if (columns.Length == 0)
        {
            return 0;
        }

        var rows = Enumerable.Range(0, columns[0].Rows.Count);
        var combinations = rows.GroupBy(row => string.Join(',', columns.Select(column => column.Rows[row])));
        var commonest = combinations.MaxBy(combination => combination.Count())!;
        return commonest.First();
    }

    private static (string Value, int Rows)[] CountValues(SampledColumn column)
    {
        var commonestFirst = column.Rows.CountBy(value => value).OrderByDescending(count => count.Value);
        return [.. commonestFirst.Select(count => (column[count.Key], count.Value))];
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

    private static bool IsExternal(ColumnGuess guess, int row)
    {
        if (guess.IsExternal is not { } flags)
        {
            return false;
        }

        var flag = flags.TextAt(row);
        return CellValues.YesOrNo(flag) ?? (CellValues.Number(flag) == 1);
    }

    /// <param name="IsExternal">Whether <paramref name="Row"/> holds an external offer.</param>
    private readonly record struct RowPair(int Row, int InitialRow, bool IsExternal);
}
