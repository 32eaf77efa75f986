using Counteroffer.Data.Rows;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.CustomerCapital;

/// <summary>A firm on one date.</summary>
/// <param name="Markup">NaN if the file has none.</param>
internal readonly record struct FirmRow(int Period, double Customers, double Price, double Markup)
{
    /// <summary>Where it stands in its file.</summary>
    public long Line { get; init; }

    /// <summary>False for a row with a blank, which shows only that the firm was there.</summary>
    public bool HasValues => !double.IsNaN(Customers);

    public static FirmRow WithoutValues(int period) => new(period, double.NaN, double.NaN, double.NaN);
}

/// <summary>The rows of a panel of firms.</summary>
/// <param name="Firms">Each one's rows, in order of time, those without values included.</param>
internal sealed record FirmPanel(IReadOnlyList<FirmRow[]> Firms)
{
    public int FirstPeriod { get; init; } = Firms.Select(rows => rows[0].Period).DefaultIfEmpty().Min();

    /// <summary>Those that have values.</summary>
    public IEnumerable<FirmRow> Rows => Firms.SelectMany(rows => rows).Where(row => row.HasValues);

    public int Periods => Firms.Max(rows => rows[^1].Period) - FirstPeriod + 1;

    public bool HasMarkups => !double.IsNaN(Rows.First().Markup);

    public WildValues Wild { get; init; } = WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    /// <summary>For each firm.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    /// <summary>The firms that seem to enter only because "where" removed their earlier rows.</summary>
    public int EntrantsByWhere { get; init; }

    /// <summary>
    /// The sampling weight of each of <see cref="Rows"/>, which is its firm's; null if all count alike.
    /// </summary>
    public IEnumerable<double>? RowWeights =>
        Traits.Weights?.SelectMany((weight, firm) => Firms[firm].Where(row => row.HasValues).Select(_ => weight));

    /// <summary>The share of its firms that are there on an average date, by sampling weights.</summary>
    public double SharePresent =>
        Firms.Select((history, firm) => Traits.WeightOf(firm) * history.Length).Sum()
        / (Traits.Weights?.Sum() ?? Firms.Count)
        / Periods;

    /// <summary>These firms alone, as a panel that begins when the first of them is seen.</summary>
    public FirmPanel Take(int[] firms) =>
        this with
        {
            Firms = [.. firms.Select(firm => Firms[firm])],
            FirstPeriod = firms.Min(firm => Firms[firm][0].Period),
            Traits = Traits.Take(firms),
        };

    /// <summary>The first period within the panel that has no row, or null.</summary>
    public int? EmptyPeriod()
    {
        var present = Firms.SelectMany(history => history).Select(row => row.Period);
        return Enumerable.Range(FirstPeriod, Periods).Except(present).Cast<int?>().FirstOrDefault();
    }

    public IEnumerable<string> Warnings()
    {
        foreach (var warning in Selection.Warnings().Concat(Wild.Warnings()))
        {
            yield return warning;
        }

        var firmsWithGaps = Firms.Count(HasGap);
        if (firmsWithGaps > 0)
        {
            yield return $"{firmsWithGaps} firms are missing in a period between two in which they appear. "
                + "They do not count as entrants when they return, and no growth is measured across the gap.";
        }

        if (EntrantsByWhere > 0)
        {
            yield return $"{EntrantsByWhere} firms count as entrants only because \"where\" removed their earlier "
                + "rows, which overstates the entry rate. Keep whole firms or whole periods.";
        }

        if (!HasMarkups)
        {
            yield return "There is no column \"markup\", so the average markup is not among the moments.";
        }

        var fractions = Rows.Count(row => !double.IsInteger(row.Customers));
        if (fractions > 0)
        {
            yield return $"{fractions} rows have a fraction of a customer. They are used as they stand, "
                + "but the model counts whole customers, and its results depend on that unit: see \"customerUnit\".";
        }
    }

    private static bool HasGap(FirmRow[] history)
    {
        var periodsSpanned = history[^1].Period - history[0].Period + 1;
        return history.Length < periodsSpanned;
    }
}
