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
        var simulated = Enumerable.Range(0, 1 + (SimulatedMarkets / data.Markets.Count)).SelectMany(_ => simulator.Like(data).Markets).SelectMany(market => market).ToLookup(day => day.Day);
        double[] days = [.. observed.Select(day => day.Key).Order()];
        Series[] Pair(string name, int colour, Func<MarketDay, double> count) =>
        [
            new($"{name}, data", SeriesKind.Points, days, [.. days.Select(day => observed[(int)day].Average(count))]) { Colour = colour },
            new($"{name}, model", SeriesKind.Line, days, [.. days.Select(day => simulated[(int)day].Average(count))]) { Colour = colour },
        ];
        return
        [
            new("fit-searches", "Searches by day", "Day", "Searches per market", Pair("Searches", 0, day => day.Searches)) { Caption = "The model's line is simulated." },
            new("fit-bookings", "Bookings by day", "Day", "Bookings per market", [.. data.Goods.SelectMany((good, j) => Pair(good, j, day => day.Booked[j]))])
            {
                Caption = "The model's lines are simulated at the observed prices and stocks.",
            },
        ];
    }
}
