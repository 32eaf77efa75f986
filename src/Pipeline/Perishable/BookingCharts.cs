using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Observed searches and bookings against simulated ones.</summary>
internal static class BookingCharts
{
    private const int SimulatedMarkets = 5_000;

    public static IEnumerable<Chart> Fit(Bookings data, BookingSimulator simulator)
    {
        var observed = data.Markets.SelectMany(market => market).ToLookup(day => day.Day);
        var simulated = Enumerable
            .Range(0, 1 + (SimulatedMarkets / data.Markets.Count))
            .SelectMany(_ => simulator.Like(data).Markets)
            .SelectMany(market => market)
            .ToLookup(day => day.Day);
        double[] days = [.. observed.Select(day => day.Key).Order()];
        Series[] Pair(Func<MarketDay, double> count) =>
            [
                new("Data", SeriesKind.Points, days, [.. days.Select(day => observed[(int)day].Average(count))]),
                new("Model", SeriesKind.Line, days, [.. days.Select(day => simulated[(int)day].Average(count))]),
            ];
        return
        [
            new("fit-searches", "Searches by day", "Day", "Searches per market", Pair(day => day.Searches))
            {
                Caption = "The model's line is simulated.",
            },
            .. data.Goods.Select(
                (good, j) =>
                    new Chart(
                        $"fit-bookings-{j + 1}",
                        $"Bookings by day: {good}",
                        "Day",
                        "Bookings per market",
                        Pair(day => day.Booked[j])
                    )
                    {
                        Caption = "The model's line is simulated at the observed prices and stocks.",
                    }
            ),
        ];
    }
}
