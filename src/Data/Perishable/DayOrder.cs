using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Perishable;

/// <summary>Days that count down to the deadline, where the model counts them up from the first day of sale.</summary>
internal static class DayOrder
{
    // Cancellations raise a stock now and then, but not this many times as often as it falls.
    private const int RisesPerFall = 3;

    // Fewer rises may be a handful of cancellations in a small file.
    private const int FewestRises = 5;

    /// <summary>Why the days seem to count down, with the remedy; null if they do not.</summary>
    public static string? Countdown(IEnumerable<BookingRow> rows)
    {
        var (rises, falls) = Changes(rows);
        return Outnumber(rises, falls)
            ? $"the stock rises from one day to the next {rises} times and falls {falls} times, "
                + "so the days seem to count down to the deadline.\n"
                + "Set \"daysCountDown\" under \"data\": true if they do, and false if they do not."
            : null;
    }

    /// <summary>Why days that are said to count down seem not to, with the remedy; null if they do.</summary>
    public static string? CountUp(IEnumerable<BookingRow> rows)
    {
        var (rises, falls) = Changes(rows);
        return Outnumber(falls, rises)
            ? $"the stock falls from one day to the next {falls} times and rises {rises} times, "
                + "so the days do not count down to the deadline.\nRemove \"daysCountDown\" under \"data\"."
            : null;
    }

    /// <summary>The rows with days from 0, which is the highest count in each segment.</summary>
    public static IEnumerable<BookingRow> Reversed(IReadOnlyList<BookingRow> rows, UnitTraits traits)
    {
        int SegmentOf(BookingRow row) => traits.Segments?[row.Market] ?? 0;
        var first = rows.GroupBy(SegmentOf).ToDictionary(own => own.Key, own => own.Max(row => row.Day));
        return rows.Select(row => row with { Day = first[SegmentOf(row)] - row.Day });
    }

    private static bool Outnumber(int many, int few) => many >= FewestRises && many > RisesPerFall * few;

    private static (int Rises, int Falls) Changes(IEnumerable<BookingRow> rows)
    {
        var rises = 0;
        var falls = 0;
        foreach (var series in rows.GroupBy(row => (row.Market, row.Product)))
        {
            BookingRow[] inOrder = [.. series.OrderBy(row => row.Day)];
            foreach (var (row, next) in inOrder.Zip(inOrder.Skip(1)))
            {
                rises += next.Stock > row.Stock ? 1 : 0;
                falls += next.Stock < row.Stock ? 1 : 0;
            }
        }

        return (rises, falls);
    }
}
