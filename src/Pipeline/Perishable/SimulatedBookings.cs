using Counteroffer.Data.Perishable;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The files that <c>simulate</c> writes.</summary>
internal static class SimulatedBookings
{
    private const string OtherShape =
        "The model's demand is not of the shape that \"estimate\" asks for, "
        + "so true-parameters.csv lists it day by day.";

    /// <param name="stage">The running stage.</param>
    /// <param name="season">The truth, in days.</param>
    /// <param name="sample">What was drawn from it.</param>
    /// <param name="map">The parameters that <c>estimate</c> would look for.</param>
    /// <param name="rules">How the pipeline reads such a file.</param>
    /// <param name="reading">The rest of how it does.</param>
    /// <param name="settings">How the sample was drawn.</param>
    public static SimulationResult Write(
        Stage stage,
        Season season,
        Bookings sample,
        DemandParameters map,
        RowRules rules,
        BookingOptions reading,
        SimulationSettings settings
    )
    {
        var vector = map.Vector(season, settings.PriceError);
        (string Name, double Value)[] truth = vector is null ? DayByDay(season) : [.. map.Names.Zip(vector)];
        var markets = sample.Markets.Count;
        var files = SimulationResult.Write(
            stage,
            markets,
            $"Simulated {markets} synthetic markets into bookings.csv, with their true parameters beside it.",
            (
                "bookings.csv",
                rules.AsRecorded(FrameOf(season, sample, settings.HasSearches, reading.DaysCountDown == true)).Csv()
            ),
            SimulationResult.TrueParameters(truth)
        );
        string[] warnings = vector is null ? [OtherShape] : [];
        return files with { Warnings = warnings };
    }

    private static Frame FrameOf(Season season, Bookings sample, bool hasSearches, bool countsDown)
    {
        List<(int Market, MarketDay Day, int Good)> rows = [];
        foreach (var (market, days) in sample.Markets.Index())
        {
            foreach (var day in days)
            {
                for (var good = 0; good < season.Goods.Count; good++)
                {
                    rows.Add((market + 1, day, good));
                }
            }
        }

        FrameColumn[] searches = hasSearches ? [new("searches", [.. rows.Select(row => row.Day.Searches)])] : [];
        return new Frame(
            "",
            rows.Count,
            [
                new("market", [.. rows.Select(row => row.Market)]),
                new("day", [.. rows.Select(row => countsDown ? sample.Days - 1 - row.Day.Day : row.Day.Day)]),
                new("product", null, [.. rows.Select(row => season.Goods[row.Good].Name)]),
                new("firm", null, [.. rows.Select(row => season.Firms[season.Goods[row.Good].Firm])]),
                new("price", [.. rows.Select(row => row.Day.Prices[row.Good])]),
                new("stock", [.. rows.Select(row => row.Day.Stocks[row.Good])]),
                new("bookings", [.. rows.Select(row => row.Day.Booked[row.Good])]),
                .. searches,
            ]
        );
    }

    private static (string Name, double Value)[] DayByDay(Season season) =>
        [
            .. season.Goods.Select(good => ($"delta[{good.Name}]", good.Utility)),
            .. season.Periods.Select((period, day) => ($"alpha[{day}]", period.Alpha)),
            ("nesting", season.Nesting),
            .. season.Periods.Select((period, day) => ($"arrivalRate[{day}]", period.Arrivals)),
        ];
}
