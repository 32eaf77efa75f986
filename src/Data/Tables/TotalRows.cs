namespace Counteroffer.Data.Tables;

/// <summary>Tells rows of totals from observations. The word alone cannot, since a firm may be named Total.</summary>
internal static class TotalRows
{
    public const string Remedy = "Remove totals and subtotals from the table.";

    // A total and its parts may each have been rounded for display.
    private const double Tolerance = 1e-4;

    // "All" is what pandas calls its margins.
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Words = new HashSet<string>(
        ["total", "totals", "totales", "subtotal", "sub-total", "sum", "suma", "summe", "gesamt", "all"],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Whether the text starts or ends with a word for a total, as "Total:" and "Grand Total" do.</summary>
    public static bool IsHeading(ReadOnlySpan<char> text)
    {
        // Most ids are short codes or numbers, and this is asked of each one.
        if (text.Length < "sum".Length || !(char.IsLetter(text[0]) || char.IsLetter(text[^1])))
        {
            return false;
        }

        text = text.TrimEnd(':');
        var firstSpace = text.IndexOf(' ');
        if (firstSpace < 0)
        {
            return Words.Contains(text);
        }

        return Words.Contains(text[..firstSpace]) || Words.Contains(text[(text.LastIndexOf(' ') + 1)..]);
    }

    /// <summary>What to add to an error on the current row if it is headed as a total or repeats the header.</summary>
    public static string Hint(TableReader table)
    {
        for (var column = 0; column < table.Header.Count; column++)
        {
            var text = table.Typed(column).ToString();
            if (IsHeading(text))
            {
                return $"\nThe row says {Quoted.Text(text)}, so it may hold totals. {Remedy}";
            }

            if (text.Length > 0 && text == table.Header[column])
            {
                return "\nThe row seems to repeat the header, as when files are joined. Keep only the first header.";
            }
        }

        return "";
    }

    /// <summary>
    /// A column in which the rows headed as totals add up to the other rows, or null. It reads the table to its end.
    /// </summary>
    public static string? ColumnSummed(TableReader table, int headingColumn)
    {
        var amounts = Enumerable.Range(0, table.Header.Count).Select(column => new Sums(column)).ToList();
        while (amounts.Count > 0 && table.Next())
        {
            var isTotal = IsHeading(table.Typed(headingColumn));
            amounts.RemoveAll(sums => !sums.TryAdd(table, isTotal));
        }

        return amounts.Find(sums => sums.AddUp) is { } summed ? table.Header[summed.Column] : null;
    }

    private sealed class Sums(int column)
    {
        private double sumOfTotals;
        private double sumOfParts;
        private long totals;
        private long parts;

        public int Column => column;

        // Subtotals with a grand total count each part twice.
        public bool AddUp => CountsEachPart(times: 1) || CountsEachPart(times: 2);

        /// <summary>False unless the column holds positive numbers: one of 0 and 1 may add up by chance.</summary>
        public bool TryAdd(TableReader table, bool isTotal)
        {
            try
            {
                if (table.IsMissing(column))
                {
                    return true;
                }

                var value = table.Number(column);
                Add(value, isTotal);
                return value > 0;
            }
            catch (InputException)
            {
                return false;
            }
        }

        private void Add(double value, bool isTotal)
        {
            if (isTotal)
            {
                sumOfTotals += value;
                totals++;
            }
            else
            {
                sumOfParts += value;
                parts++;
            }
        }

        // With one part for each total, two firms of equal size would pass.
        private bool CountsEachPart(int times) =>
            totals > 0 && parts > totals && Math.Abs((sumOfTotals / (times * sumOfParts)) - 1) < Tolerance;
    }
}
