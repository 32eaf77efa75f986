using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>
/// How a file seems to record offers, judging by its first rows. A null is something that they do not tell.
/// </summary>
internal sealed record LayoutGuess(TableSample Sample, ColumnGuess Columns, IReadOnlyList<FilterGuess> Filters)
{
    public bool? HigherIsBetter { get; init; }

    public bool? InLogs { get; init; }

    public bool? BuyerEffect { get; init; }

    public bool? ImprovedOnly { get; init; }

    /// <summary>The share of recorded external offers that were taken, if it is nearly all; else null.</summary>
    public double? ShareTaken { get; init; }

    /// <summary>Whether buyers differ in which firms they face.</summary>
    public bool SetsOfFirmsDiffer { get; init; }

    /// <summary>Of the sample's rows that the needed filters keep, the share that is used.</summary>
    public double? ShareUsed { get; init; }

    /// <summary>Why the file cannot be read as guessed, or null.</summary>
    public string? Obstacle { get; init; }

    /// <summary>
    /// Guesses in three steps:
    /// <list type="number">
    /// <item>From the first rows and the columns' roles, the filters.</item>
    /// <item>By reading those rows as offers in both directions, whether higher or lower is better.</item>
    /// <item>From the offers so read, their scale and which requests are recorded.</item>
    /// </list>
    /// </summary>
    public static LayoutGuess Of(
        TableSample sample,
        ColumnGuess roles,
        Func<TableReader> open,
        CancellationToken cancellation
    )
    {
        var guess = new LayoutGuess(sample, roles, FilterGuess.Of(roles));
        if (guess.Columns.Complete is not { } columns)
        {
            return guess;
        }

        // Even a filter that is left for the user to switch on is needed to see what the offers are like.
        var neededFilters = guess.Filters.Where(filter => filter.IsNeeded);
        var layout = new OfferLayout
        {
            Columns = columns,
            Where = [.. neededFilters.Select(filter => new RowCondition(filter.Column, [filter.Value]))],
        };

        // The reader refuses the wrong direction, so the right one is the one that it takes.
        var (ifLower, obstacle) = TryRead(open, layout, higherIsBetter: false, sample.Rows, cancellation);
        var (ifHigher, _) = TryRead(open, layout, higherIsBetter: true, sample.Rows, cancellation);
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
            ShareUsed = (double)reading.Rows.Used / reading.Selection.Kept,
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
}
