using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Rows;

/// <summary>
/// A cell passes if it is a number within a range. A missing value never does. Any other text, such as "$200", may
/// stand for a number within it, and so is in doubt.
/// </summary>
internal sealed class RangeTest(TableReader table, int column, KeptRange range) : ColumnTest
{
    private double lowest = double.PositiveInfinity;
    private double highest = double.NegativeInfinity;
    private InputException? unreadable;

    public override bool Passes()
    {
        var passes = range.Contains(Read());
        IsInDoubt = unreadable is not null;
        EverPassed |= passes;
        return passes;
    }

    public override void RememberValue()
    {
        var number = Read();
        lowest = double.MinNumber(lowest, number);
        highest = double.MaxNumber(highest, number);
    }

    public override InputException Doubt() =>
        new($"{unreadable!.Message}\n\"where\" asks for a range of this column, which takes numbers.", unreadable);

    public override string Complaint()
    {
        var found = lowest <= highest ? Invariant($"Its numbers run from {lowest} to {highest}.") : "It has no number.";
        return $"{table.Header[column]} is never {range.Wording}. {found}";
    }

    // NaN if the cell has no number. The table's refusal is kept, since another condition may yet remove the row.
    private double Read()
    {
        unreadable = null;
        try
        {
            return table.AmountOrBlank(column);
        }
        catch (InputException refusal)
        {
            unreadable = refusal;
            return double.NaN;
        }
    }
}
