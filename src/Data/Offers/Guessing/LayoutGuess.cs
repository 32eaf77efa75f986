using Counteroffer.Data.Tables;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Data.Offers.Guessing;

/// <summary>How a file seems to record offers, judging by its first rows. A null is something that they do not tell.</summary>
internal sealed record LayoutGuess(
    IReadOnlyList<string> Header,
    ColumnGuess Columns,
    IReadOnlyList<FilterGuess> Filters,
    int Rows,
    bool IsWholeFile
)
{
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

    public static LayoutGuess Of(Func<TableReader> open, CancellationToken cancellation)
    {
        var guess = FromColumns(open, cancellation);
        if (guess.Columns.Complete is not { } columns)
        {
            return guess;
        }

        // The reader refuses the wrong direction, so the right one is the one that it takes.
        var layout = new OfferLayout
        {
            Columns = columns,
            Where =
            [
                .. guess
                    .Filters.Where(filter => filter.IsNeeded)
                    .Select(filter => new RowCondition(filter.Column, [filter.Value])),
            ],
        };
        string? obstacle = null;
        var (lower, higher) = (Try(higherIsBetter: false), Try(higherIsBetter: true));
        if ((lower ?? higher) is not { } reading)
        {
            return guess with { Obstacle = obstacle };
        }

        var (buyerEffect, inLogs) = Spread(reading.Data);
        return guess with
        {
            HigherIsBetter =
                lower is null ? true
                : higher is null ? false
                : null,
            InLogs = inLogs,
            BuyerEffect = buyerEffect,
            ImprovedOnly = reading.Requests > 0 ? reading.LacksRefusals : null,
            ShareTaken = reading.SeemsTakenOnly ? (double)reading.RequestsTaken / reading.Requests : null,
            SetsOfFirmsDiffer = reading.Data.Prices.Length < reading.Data.Buyers * reading.Data.FirmNames.Count,
        };

        OfferReading? Try(bool higherIsBetter)
        {
            using var table = open();
            try
            {
                return OfferReader.Read(
                    table,
                    layout with
                    {
                        Scale = new PriceScale(higherIsBetter, InLogs: false),
                    },
                    guess.Rows,
                    null,
                    cancellation
                );
            }
            catch (InputException error)
            {
                obstacle ??= error.Message;
                return null;
            }
        }
    }

    private static LayoutGuess FromColumns(Func<TableReader> open, CancellationToken cancellation)
    {
        using var table = open();
        SampledColumn[] columns = [.. table.Header.Select(name => new SampledColumn(name))];
        var (rows, limit) = (0, Math.Min(MostRows, MostCells / Math.Max(1, columns.Length)));
        for (; rows < limit && table.Next(); rows++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var k = 0; k < columns.Length; k++)
            {
                columns[k].Add(table, k);
            }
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

    // A buyer effect if offers differ more between buyers than within; logs if a buyer's spread also grows with his level.
    private static (bool? BuyerEffect, bool? InLogs) Spread(OfferData data)
    {
        const int FewestBuyers = 12;
        var buyers = Enumerable
            .Range(0, data.Buyers)
            .Where(buyer => data.FirmsOf(buyer).Length > 1)
            .Select(buyer => data.PricesOf(buyer).ToArray().Select(data.Scale.ToOffer).MeanStandardDeviation())
            .OrderBy(buyer => buyer.Mean)
            .ToArray();
        if (buyers.Length < FewestBuyers)
        {
            return (null, null);
        }

        var buyerEffect =
            buyers.Select(buyer => buyer.Mean).Variance()
            > buyers.Average(buyer => buyer.StandardDeviation * buyer.StandardDeviation);
        var (low, high) = (buyers[..(buyers.Length / 3)], buyers[^(buyers.Length / 3)..]);
        var levels = high.Average(buyer => buyer.Mean) / low.Average(buyer => buyer.Mean);
        var spreads = high.Average(buyer => buyer.StandardDeviation) / low.Average(buyer => buyer.StandardDeviation);
        return (
            buyerEffect,
            buyerEffect
                && data.Prices.All(price => data.Scale.ToOffer(price) > 0)
                && levels > 1.5
                && spreads > Math.Sqrt(levels)
        );
    }
}
