using System.Globalization;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>A column of rounds, which are numbers or dates. It numbers them as they first appear.</summary>
internal sealed class RoundColumn(TableReader table, int column)
{
    // Other dates are refused: read as text, or with day and month swapped, they would make the wrong round the last.
    private static readonly string[] DateFormats = ["yyyy-MM-dd", "yyyy-MM-dd HH:mm:ss", "yyyy-MM-ddTHH:mm:ss"];

    private readonly List<decimal> values = [];
    private readonly Dictionary<decimal, int> numbers = [];

    /// <summary>The number of the current row's round.</summary>
    public int Read()
    {
        var value = CellValues.Number(table, column) ?? ReadDate().Ticks;
        if (numbers.TryAdd(value, values.Count))
        {
            values.Add(value);
        }

        return numbers[value];
    }

    public bool IsLater(int round, int other) => round != other && values[round] > values[other];

    private DateTime ReadDate()
    {
        var text = table.Text(column);
        if (!DateTime.TryParseExact(text, DateFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
        {
            throw table.Error(
                $"{table.Header[column]} is {Quoted.Text(text)}.\n"
                    + "A round must be a number, or a date such as 2019-03-31."
            );
        }

        return date;
    }
}
