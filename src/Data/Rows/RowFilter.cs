using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Rows;

/// <summary>The conditions of "where", tried on each row before anything of it is stored.</summary>
internal sealed class RowFilter(TableReader table, IReadOnlyList<RowCondition> conditions)
{
    private readonly ColumnTest[] tests = [.. conditions.Select(condition => ColumnTest.Of(table, condition))];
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
            if (!test.Passes() && !test.IsInDoubt)
            {
                return false;
            }
        }

        RefuseDoubts();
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
            if (!test.Passes() && !test.IsInDoubt)
            {
                passesAll = false;
            }
        }

        if (passesAll)
        {
            RefuseDoubts();
        }

        return passesAll;
    }

    // A doubt matters only on a row that no other condition removes.
    private void RefuseDoubts()
    {
        foreach (var test in tests)
        {
            if (test.IsInDoubt)
            {
                throw test.Doubt();
            }
        }
    }
}
