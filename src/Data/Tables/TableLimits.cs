using static System.FormattableString;

namespace Counteroffer.Data.Tables;

/// <summary>Sizes far above real use, beyond which a file is taken to be damaged or of another kind.</summary>
internal static class TableLimits
{
    /// <summary>As many as the largest Stata holds.</summary>
    public const int Columns = 120_000;

    /// <summary>In characters. A longer field is nearly always a quote that was never closed.</summary>
    public const int FieldLength = 1_000_000;

    /// <summary>16 MB. A row of text is held whole.</summary>
    public const int RowBytes = 1 << 24;

    /// <summary>The last row that the user may name as the header.</summary>
    public const int HeaderRow = 10_000;

    public static void CheckColumns(string source, long columns)
    {
        if (columns > Columns)
        {
            throw new InputException(
                Invariant(
                    $"{source} has {columns:N0} columns, and the limit is {Columns:N0}. Save only those that you need."
                )
            );
        }
    }

    public static string TooLong(string what) =>
        Invariant($"{what} is longer than the limit of {FieldLength:N0} characters.\n")
        + "Shorten it, or look for a quote that is not closed.";
}
