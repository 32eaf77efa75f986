using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A column of rounds, which are numbers or dates. It numbers them as they first appear.</summary>
internal sealed class RoundColumn(TableReader table, int column)
{
    // Rounds of two of these kinds cannot be put in order.
    private const string Number = "a number";
    private const string LocalTime = "a date or time without a zone";
    private const string ZonedTime = "a time with a zone";

    private readonly List<decimal> values = [];
    private readonly Dictionary<decimal, int> numbers = [];
    private (string Kind, long Line)? first;

    // A round's rows are usually adjacent, which saves parsing most of them.
    private string? lastText;
    private int lastNumber;

    /// <summary>The number of the current row's round.</summary>
    public int Read()
    {
        if (lastText is not null && table.Text(column).SequenceEqual(lastText))
        {
            return lastNumber;
        }

        var text = table.Text(column).ToString();
        var (value, kind) = Parse(text);
        first ??= (kind, table.Line);
        if (kind != first.Value.Kind)
        {
            throw table.Error(
                $"{table.Header[column]} is {Quoted.Text(text)}, which is {kind}, "
                    + Invariant($"but on line {first.Value.Line} it is {first.Value.Kind}.\n")
                    + "Write all rounds in one way, so that they can be put in order."
            );
        }

        lastText = text;
        lastNumber = NumberOf(value);
        return lastNumber;
    }

    /// <summary>
    /// Adds the rounds of the rows that follow, and returns the number here for each of theirs. It is null if they are
    /// of another kind.
    /// </summary>
    public int[]? TryAppend(RoundColumn later, long linesBefore)
    {
        if (later.first is var (kind, line))
        {
            first ??= (kind, line + linesBefore);
            if (kind != first.Value.Kind)
            {
                return null;
            }
        }

        return [.. later.values.Select(NumberOf)];
    }

    public bool IsLater(int round, int other) => round != other && values[round] > values[other];

    private int NumberOf(decimal value)
    {
        if (numbers.TryAdd(value, values.Count))
        {
            values.Add(value);
        }

        return numbers[value];
    }

    // Other dates are refused: read as text, or with day and month swapped, they would make the wrong round the last.
    private (decimal Value, string Kind) Parse(string text)
    {
        // A date comes first, since the code of a Stata label need not be in the order of its date.
        if (IsoTime.Parse(text) is { } time)
        {
            return (time.Seconds, time.HasZone ? ZonedTime : LocalTime);
        }

        var isMissing = table.IsLeftBlank(column);
        if (!isMissing && CellValues.Number(table, column) is { } number)
        {
            return (number, Number);
        }

        throw table.Error(
            $"{table.Header[column]} is {(isMissing ? "missing" : Quoted.Text(text))}.\n"
                + "A round must be a number, or a date such as 2019-03-31 or 2019-03-31T10:00:00Z."
                + TotalRows.Hint(table)
        );
    }
}
