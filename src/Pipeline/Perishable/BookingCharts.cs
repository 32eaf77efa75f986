using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Observed searches and bookings against simulated ones.</summary>
internal static class BookingCharts
{
    // Enough that the model's line shows little noise.
    private const int SimulatedMarkets = 5_000;

    public static IEnumerable<Chart> Fit(Bookings data, BookingSimulator simulator)
    {
        var copies = 1 + (SimulatedMarkets / data.Markets.Count);
        var observed = ByDay(data.Rows);
        var simulated = ByDay(Enumerable.Range(0, copies).SelectMany(_ => simulator.Like(data).Rows));
        double[] days = [.. observed.Select(rows => rows.Key).Order()];

        List<Chart> charts =
        [
            new("fit-searches", "Searches by day", "Day", "Searches per market", Compare(row => row.Searches))
            {
                Caption = "The model's line is simulated.",
            },
        ];
        foreach (var (j, good) in data.Goods.Index())
        {
            var series = Compare(row => row.Booked[j]);
            charts.Add(
                new($"fit-bookings-{j + 1}", $"Bookings by day: {good}", "Day", "Bookings per market", series)
                {
                    Caption = "The model's line is simulated at the observed prices and stocks.",
                }
            );
        }

        return charts;

        Series[] Compare(Func<MarketDay, double> count) =>
            [
                new("Data", SeriesKind.Points, days, [.. days.Select(day => Mean(observed[(int)day], count))]),
                new("Model", SeriesKind.Line, days, [.. days.Select(day => Mean(simulated[(int)day], count))]),
            ];
    }

    private static ILookup<int, (MarketDay Row, double Weight)> ByDay(
        IEnumerable<(MarketDay Row, double Weight)> rows
    ) => rows.ToLookup(one => one.Row.Day);

    private static double Mean(IEnumerable<(MarketDay Row, double Weight)> rows, Func<MarketDay, double> of) =>
        rows.Sum(one => one.Weight * of(one.Row)) / rows.Sum(one => one.Weight);
}
