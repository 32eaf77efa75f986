using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Observed searches and bookings against those that an estimate expects.</summary>
internal static class BookingCharts
{
    public static IEnumerable<Chart> Fit(BookingLikelihood likelihood, double[] estimate)
    {
        var rates = likelihood.Rates(estimate);
        var byDay = likelihood.Data.Rows.ToLookup(one => one.Row.Day);
        double[] days = [.. byDay.Select(rows => rows.Key).Order()];

        List<Chart> charts = [];
        if (likelihood.Shape.UsesSearches)
        {
            var series = Compare(row => row.Searches, _ => likelihood.ExpectedSearches(rates));
            charts.Add(new("fit-searches", "Searches by day", "Day", "Searches per market", series));
        }

        foreach (var (j, good) in likelihood.Data.Goods.Index())
        {
            double Expected(MarketDay row) =>
                row.IsOnSale(j) ? CensoredPoisson.Expected(row.Stocks[j], rates.LogMean(j)).Mean : 0;
            var series = Compare(row => row.Booked[j], Expected);
            charts.Add(
                new($"fit-bookings-{j + 1}", $"Bookings by day: {good}", "Day", "Bookings per market", series)
                {
                    Caption = "The model's line is what it expects at the observed prices and stocks.",
                }
            );
        }

        return charts;

        Series[] Compare(Func<MarketDay, double> observed, Func<MarketDay, double> expected)
        {
            double InModel(MarketDay row)
            {
                rates.MoveTo(row);
                return expected(row);
            }

            return
            [
                new("Data", SeriesKind.Points, days, [.. days.Select(day => Mean(byDay[(int)day], observed))]),
                new("Model", SeriesKind.Line, days, [.. days.Select(day => Mean(byDay[(int)day], InModel))]),
            ];
        }
    }

    private static double Mean(IEnumerable<(MarketDay Row, double Weight)> rows, Func<MarketDay, double> of) =>
        rows.Sum(one => one.Weight * of(one.Row)) / rows.Sum(one => one.Weight);
}
