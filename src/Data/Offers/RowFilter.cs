using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>The conditions of "where", tried on each row before anything of it is stored.</summary>
internal sealed class RowFilter(TableReader table, IReadOnlyList<RowCondition> conditions)
{
    // An error lists no more values than this, so that a column of ids cannot bury the remedy.
    private const int ValuesListed = 20;

    private readonly ColumnTest[] tests =
    [
        .. conditions.Select(condition => new ColumnTest(table, table.Column(condition.Column), condition.Values)),
    ];
    private bool keptAny;

    /// <summary>Whether the table's current row meets every condition.</summary>
    public bool Keeps()
    {
        if (!keptAny)
        {
            keptAny = PassesAllWhileWatching();
            return keptAny;
        }

        foreach (var test in tests)
        {
            if (!test.Passes())
            {
                return false;
            }
        }

        return true;
    }

    public InputException NothingKept()
    {
        var neverMet = tests.Where(test => !test.EverPassed).ToArray();
        var explanation =
            neverMet.Length == 0
                ? "Each condition holds on some row, but no row meets them all."
                : string.Join('\n', neverMet.Select(test => test.Complaint()));
        return new InputException(
            $"{table.Source}: \"where\" keeps no row.\n{explanation}\nCorrect \"where\" under \"data\"."
        );
    }

    // Until a row is kept, every condition sees every row, so that the one at fault can be named.
    private bool PassesAllWhileWatching()
    {
        var passesAll = true;
        foreach (var test in tests)
        {
            test.RememberValue();
            if (!test.Passes())
            {
                passesAll = false;
            }
        }

        return passesAll;
    }

    /// <summary>One condition. A cell passes if it has one of the values as text, as a code or as a number.</summary>
    private sealed class ColumnTest(TableReader table, int column, IReadOnlyList<string> values)
    {
        // Texts are looked up by span, which saves making a string of each cell.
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

        /// <summary>Keeps one value more than is listed, to know whether there are others.</summary>
        public void RememberValue()
        {
            if (seen.Set.Count <= ValuesListed)
            {
                seen.Add(table.Text(column));
            }
        }

        public bool Passes()
        {
            var passes = texts.Contains(table.Text(column)) || texts.Contains(table.Code(column)) || MatchesAsNumber();
            EverPassed |= passes;
            return passes;
        }

        public string Complaint()
        {
            var wanted = Listed(values, " or ");
            var found = Listed(seen.Set.Order(NaturalOrder.Comparer), ", ");
            var ending = seen.Set.Count > ValuesListed ? " and others." : ".";
            return $"{table.Header[column]} is never {wanted}. Its values are {found}{ending}";
        }

        private static string Listed(IEnumerable<string> items, string separator) =>
            string.Join(separator, items.Take(ValuesListed).Select(item => Quoted.Text(item)));

        private bool MatchesAsNumber() =>
            numbers.Count > 0 && CellValues.Number(table, column) is { } number && numbers.Contains(number);
    }
}
