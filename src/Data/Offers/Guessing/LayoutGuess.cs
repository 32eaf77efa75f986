using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>
/// How a file seems to record offers, judging by its first rows. A null is something that they do not tell.
/// </summary>
internal sealed record LayoutGuess(
    IReadOnlyList<string> Header,
    ColumnGuess Columns,
    IReadOnlyList<FilterGuess> Filters,
    int Rows,
    bool IsWholeFile
)
{
    // These limit the sample, so that a long or wide file is guessed quickly and in little memory.
    private const int MostRows = 200_000;
    private const int MostCells = 6_000_000;

    public bool? HigherIsBetter { get; init; }

    public bool? InLogs { get; init; }

    public bool? BuyerEffect { get; init; }

    public bool? ImprovedOnly { get; init; }

    /// <summary>The share of recorded external offers that were taken, if it is nearly all; else null.</summary>
    public double? ShareTaken { get; init; }

    /// <summary>Whether buyers differ in which firms they face.</summary>
    public bool SetsOfFirmsDiffer { get; init; }

    /// <summary>Why the file cannot be read as guessed, or null.</summary>
    public string? Obstacle { get; init; }

    /// <summary>
    /// Guesses in three steps:
    /// <list type="number">
    /// <item>From the first rows, the columns' roles and the filters.</item>
    /// <item>By reading those rows as offers in both directions, whether higher or lower is better.</item>
    /// <item>From the offers so read, their scale and which requests are recorded.</item>
    /// </list>
    /// </summary>
    public static LayoutGuess Of(Func<TableReader> open, CancellationToken cancellation)
    {
        var guess = FromColumns(open, cancellation);
        if (guess.Columns.Complete is not { } columns)
        {
            return guess;
        }

        var neededFilters = guess.Filters.Where(filter => filter.IsNeeded);
        var layout = new OfferLayout
        {
            Columns = columns,
            Where = [.. neededFilters.Select(filter => new RowCondition(filter.Column, [filter.Value]))],
        };

        // The reader refuses the wrong direction, so the right one is the one that it takes.
        var (ifLower, obstacle) = TryRead(open, layout, higherIsBetter: false, guess.Rows, cancellation);
        var (ifHigher, _) = TryRead(open, layout, higherIsBetter: true, guess.Rows, cancellation);
        var reading = ifLower ?? ifHigher;
        if (reading is null)
        {
            return guess with { Obstacle = obstacle };
        }

        var readsBothWays = ifLower is not null && ifHigher is not null;
        var data = reading.Data;
        var spread = SpreadGuess.Of(data);
        return guess with
        {
            HigherIsBetter = readsBothWays ? null : ifHigher is not null,
            InLogs = spread?.InLogs,
            BuyerEffect = spread?.BuyerEffect,
            ImprovedOnly = reading.Requests > 0 ? reading.LacksRefusals : null,
            ShareTaken = reading.SeemsTakenOnly ? (double)reading.RequestsTaken / reading.Requests : null,
            SetsOfFirmsDiffer = data.Prices.Length < data.Buyers * data.FirmNames.Count,
        };
    }

    /// <summary>The first rows as offers, or else why the reader refuses them.</summary>
    private static (OfferReading? Reading, string? Obstacle) TryRead(
        Func<TableReader> open,
        OfferLayout layout,
        bool higherIsBetter,
        int rows,
        CancellationToken cancellation
    )
    {
        using var table = open();
        try
        {
            var directed = layout with { Scale = new PriceScale(higherIsBetter, InLogs: false) };
            return (OfferReader.Read(table, directed, rows, null, cancellation), null);
        }
        catch (InputException error)
        {
            return (null, error.Message);
        }
    }

    private static LayoutGuess FromColumns(Func<TableReader> open, CancellationToken cancellation)
    {
        using var table = open();
        SampledColumn[] columns = [.. table.Header.Select(name => new SampledColumn(name))];
        var limit = Math.Min(MostRows, MostCells / Math.Max(1, columns.Length));
        var rows = 0;
        while (rows < limit && table.Next())
        {
            cancellation.ThrowIfCancellationRequested();
            for (var column = 0; column < columns.Length; column++)
            {
                columns[column].Add(table, column);
            }

            rows++;
        }

        if (rows == 0)
        {
            throw new InputException(
                $"{table.Source} has column names but no offers. Add a row for each buyer and firm."
            );
        }

        var guess = new ColumnGuess(columns.Where(column => !string.IsNullOrWhiteSpace(column.Name)));
        return new LayoutGuess([.. table.Header], guess, FilterGuess.Of(guess), rows, IsWholeFile: rows < limit);
    }
}
