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
    private const int FewValues = 12;

    // A column on which more external offers than this differ from their initial ones describes the offer, not the product.
    private const double RareMismatch = 0.1;

    public static FilterGuess[] Of(ColumnGuess guess)
    {
        SampledColumn[] columns = [.. guess.Unused.Where(column => column.Distinct is > 1 and <= FewValues)];
        var pairs = PairsWithFirstInitial(guess);
        var externals = pairs.Count(pair => pair.IsExternal);
        SampledColumn[] needed =
        [
            .. columns.Where(column =>
            {
                var differing = pairs.Where(pair => column.Rows[pair.Row] != column.Rows[pair.Initial]).ToArray();
                return differing.Any(pair => !pair.IsExternal)
                    || (differing.Length > 0 && differing.Length < RareMismatch * externals);
            }),
        ];

        // The commonest combination, since the commonest values need not occur together.
        var typical =
            needed.Length == 0
                ? 0
                : Enumerable
                    .Range(0, needed[0].Rows.Count)
                    .GroupBy(row => string.Join(',', needed.Select(column => column.Rows[row])))
                    .MaxBy(group => group.Count())!
                    .First();
        return
        [
            .. columns.Select(column =>
            {
                (string Value, int Rows)[] counts =
                [
                    .. column
                        .Rows.CountBy(value => value)
                        .OrderByDescending(count => count.Value)
                        .Select(count => (column[count.Key], count.Value)),
                ];
                return new FilterGuess(
                    column.Name,
                    needed.Contains(column) ? column[column.Rows[typical]] : counts[0].Value,
                    counts,
                    needed.Contains(column)
                );
            }),
        ];
    }

    // Each row that shares buyer, firm and round with an initial offer, and the first such offer.
    private static List<(int Row, int Initial, bool IsExternal)> PairsWithFirstInitial(ColumnGuess guess)
    {
        if (guess is not { Buyer: { } buyer, Firm: { } firm })
        {
            return [];
        }

        var cells = Enumerable
            .Range(0, buyer.Rows.Count)
            .GroupBy(row => (buyer.Rows[row], firm.Rows[row], guess.Round?.Rows[row]));
        return
        [
            .. cells.SelectMany(rows =>
                rows.Where(row => !IsExternal(row))
                    .Take(1)
                    .SelectMany(initial =>
                        rows.Where(row => row != initial).Select(row => (row, initial, IsExternal(row)))
                    )
            ),
        ];

        bool IsExternal(int row) =>
            guess.IsExternal is { } flags
            && (CellValues.YesOrNo(flags[flags.Rows[row]]) ?? CellValues.Number(flags[flags.Rows[row]]) == 1);
    }
}
