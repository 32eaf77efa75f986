using Counteroffer.Data.Wild;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>A firm on one date.</summary>
/// <param name="Markup">NaN if the file has none.</param>
internal readonly record struct FirmRow(int Period, double Customers, double Price, double Markup)
{
    /// <summary>Where it stands in its file.</summary>
    public long Line { get; init; }
}

/// <summary>The rows of a panel of firms.</summary>
/// <param name="Firms">Each one's rows, in order of time.</param>
internal sealed record FirmPanel(IReadOnlyList<FirmRow[]> Firms)
{
    public int FirstPeriod { get; } = Firms.Select(rows => rows[0].Period).DefaultIfEmpty().Min();

    public IEnumerable<FirmRow> Rows => Firms.SelectMany(rows => rows);

    public int Periods => Firms.Max(rows => rows[^1].Period) - FirstPeriod + 1;

    public bool HasMarkups => !double.IsNaN(Firms[0][0].Markup);

    public WildValues Wild { get; init; } = WildValues.None;

    public IEnumerable<string> Warnings()
    {
        foreach (var warning in Wild.Warnings())
        {
            yield return warning;
        }

        var firmsWithGaps = Firms.Count(HasGap);
        if (firmsWithGaps > 0)
        {
            yield return $"{firmsWithGaps} firms are missing in a period between two in which they appear. "
                + "They do not count as entrants when they return, and no growth is measured across the gap.";
        }

        if (!HasMarkups)
        {
            yield return "There is no column \"markup\", so the average markup is not among the moments.";
        }

        var fractions = Rows.Count(row => !double.IsInteger(row.Customers));
        if (fractions > 0)
        {
            yield return $"{fractions} rows have a fraction of a customer. They are used as they stand, "
                + "but the model counts whole customers, and its results depend on that unit.";
        }
    }

    private static bool HasGap(FirmRow[] history)
    {
        var periodsSpanned = history[^1].Period - history[0].Period + 1;
        return history.Length < periodsSpanned;
    }
}
