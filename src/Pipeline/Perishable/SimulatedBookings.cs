using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The files that <c>simulate</c> writes.</summary>
internal static class SimulatedBookings
{
    /// <param name="stage">The running stage.</param>
    /// <param name="season">The truth, in days.</param>
    /// <param name="sample">What was drawn from it.</param>
    /// <param name="map">The parameters that <c>estimate</c> would look for.</param>
    public static SimulationResult Write(Stage stage, Season season, Bookings sample, DemandParameters map)
    {
        var rows = sample
            .Markets.SelectMany(
                (days, market) =>
                    days.SelectMany(day =>
                        season.Goods.Select((good, j) => (Market: market + 1, Day: day, Good: good, J: j))
                    )
            )
            .ToArray();
        var bookings = new Frame(
            "",
            rows.Length,
            [
                new("market", [.. rows.Select(row => row.Market)]),
                new("day", [.. rows.Select(row => row.Day.Day)]),
                new("product", null, [.. rows.Select(row => row.Good.Name)]),
                new("firm", null, [.. rows.Select(row => season.Firms[row.Good.Firm])]),
                new("price", [.. rows.Select(row => row.Day.Prices[row.J])]),
                new("stock", [.. rows.Select(row => row.Day.Stocks[row.J])]),
                new("bookings", [.. rows.Select(row => row.Day.Booked[row.J])]),
                new("searches", [.. rows.Select(row => row.Day.Searches)]),
            ]
        );
        var vector = map.Vector(season);
        (string Name, double Value)[] values = vector is not null
            ? [.. map.Names.Zip(vector)]
            :
            [
                .. season.Goods.Select(good => ($"delta[{good.Name}]", good.Utility)),
                .. season.Periods.Select((period, day) => ($"alpha[{day}]", period.Alpha)),
                ("nesting", season.Nesting),
                .. season.Periods.Select((period, day) => ($"arrivalRate[{day}]", period.Arrivals)),
            ];
        var summary =
            $"Simulated {sample.Markets.Count} synthetic markets into bookings.csv, with their true parameters beside it.";
        var files = SimulationResult.Write(
            stage,
            sample.Markets.Count,
            summary,
            ("bookings.csv", bookings.Csv()),
            SimulationResult.TrueParameters(values)
        );
        string[] warnings = vector is null
            ?
            [
                "The model's demand is not of the shape that \"estimate\" asks for, so true-parameters.csv lists it day by day.",
            ]
            : [];
        return files with { Warnings = warnings };
    }
}
