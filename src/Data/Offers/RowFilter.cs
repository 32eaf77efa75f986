using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>The conditions of "where", tried on each row before anything of it is stored.</summary>
internal sealed class RowFilter(TableReader table, IReadOnlyList<RowCondition> conditions)
{
    private const int ValuesListed = 20;

    private readonly Test[] tests =
    [
        .. conditions.Select(condition => new Test(table, table.Column(condition.Column), condition.Values)),
    ];
    private bool keptAny;

    public bool Keeps()
    {
        var keeps = true;
        foreach (var test in tests)
        {
            keeps &= test.Passes(remember: !keptAny);

            // Until a row is kept, every condition sees every row, so that the one at fault can be named.
            if (!keeps && keptAny)
            {
                return false;
            }
        }

        keptAny |= keeps;
        return keeps;
    }

    public InputException NothingKept()
    {
        var lines = tests
            .Where(test => !test.EverPassed)
            .Select(test => test.Complaint())
            .DefaultIfEmpty("Each condition holds on some row, but no row meets them all.");
        return new InputException(
            $"{table.Source}: \"where\" keeps no row.\n{string.Join('\n', lines)}\nCorrect \"where\" under \"data\"."
        );
    }

    private sealed class Test(TableReader table, int column, IReadOnlyList<string> values)
    {
        private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> texts = values
            .Select(value => value.Trim())
            .ToHashSet()
            .GetAlternateLookup<ReadOnlySpan<char>>();
        private readonly HashSet<decimal> numbers =
        [
            .. values.Select(value => CellValues.Number(value)).OfType<decimal>(),
        ];
        private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> seen =
            new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

        public bool EverPassed { get; private set; }

        public bool Passes(bool remember)
        {
            if (remember && seen.Set.Count <= ValuesListed)
            {
                seen.Add(table.Text(column));
            }

            var passes =
                texts.Contains(table.Text(column))
                || texts.Contains(table.Code(column))
                || (numbers.Count > 0 && CellValues.Number(table, column) is { } number && numbers.Contains(number));
            EverPassed |= passes;
            return passes;
        }

        public string Complaint() =>
            $"{table.Header[column]} is never {string.Join(" or ", values.Take(ValuesListed).Select(value => Quoted.Text(value)))}. Its values are "
            + string.Join(
                ", ",
                seen.Set.Order(Comparer<string>.Create(NaturalOrder.Compare))
                    .Take(ValuesListed)
                    .Select(value => Quoted.Text(value))
            )
            + (seen.Set.Count > ValuesListed ? " and others." : ".");
    }
}
