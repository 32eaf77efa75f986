using Counteroffer.Data;
using Counteroffer.Model.CustomerCapital;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>Fits the data's firms on the model's size grid, by the unit of customers and the grid's length.</summary>
internal static class SizeScale
{
    // Data raise the size grid no further than this, since every solve slows in proportion.
    private const int MostSizesFromData = 1000;

    // A size grid is unlikely to bind at these multiples of a target's average size, or of a panel's largest.
    private const double SizesPerAverage = 6;
    private const double SizesPerLargest = 1.5;

    // A chosen unit leaves the average firm at least this many, so that firms can be well below the average too.
    // It leaves no more than it must, since the model's sellers seldom grow large and a long grid is slow.
    private const double LeastAverageUnits = 2;

    // The leading digits of a round unit.
    private static readonly double[] RoundDigits = [5, 2, 1];

    /// <summary>
    /// The unit for a calibration that matches the average size, where the pipeline gives none. It is 1 wherever some
    /// grid could hold the average firm, so that a pipeline which can be calibrated in single customers always is.
    /// </summary>
    public static double UnitFor(CalibrationData data, EconomySettings model)
    {
        var longestGrid = Math.Max(MostSizesFromData, model.Economy.Sizes);
        return data.AverageSize() > longestGrid ? RoundUnit(SegmentsOf(data).Min(part => part.AverageSize())) : 1;
    }

    /// <summary>The size grid. Unless the user sets it, it grows from its default to hold the data's firms.</summary>
    public static int SizesFor(CalibrationData data, EconomySettings model)
    {
        // Firms that are counted in blocks are of very unequal size, and no moment asks for the largest of them.
        var unit = data.Measurement.CustomerUnit;
        var needed =
            data.Panel is { } panel && unit == 1
                ? SizesPerLargest * panel.Rows.Max(row => row.Customers)
                : SizesPerAverage * data.AverageSize() / unit;
        var least = model.Economy.Sizes;
        var most = Math.Clamp(EconomySettings.MostSizesFor(model.Economy), least, Math.Max(least, MostSizesFromData));
        return model.Sizes ?? (int)Math.Clamp(needed, least, most);
    }

    /// <summary>Refuses an average size that no seller of the model is as small as.</summary>
    public static void RequireWholeUnit(CalibrationData data)
    {
        var unit = data.Measurement.CustomerUnit;
        var average = data.AverageSize();
        if (unit != 1 && average < unit)
        {
            throw new InputException(
                Invariant($"The average firm in {data.Source} has {average:0.##} customers, ")
                    + Invariant($"but the model's smallest has one unit of {unit}.\n")
                    + "Set a lower \"customerUnit\" under \"model\", "
                    + "or calibrate small and large firms apart with \"where\"."
            );
        }
    }

    /// <summary>What the unit is and what follows from it; null if it is one customer.</summary>
    public static string? UnitNote(CalibrationData data, EconomySettings model)
    {
        var unit = data.Measurement.CustomerUnit;
        if (unit == 1)
        {
            return null;
        }

        var choice = model.CustomerUnit is null
            ? Invariant($"That was chosen because the average firm's {data.AverageSize():0} exceed the size grid. ")
                + "The parameters depend on it: set \"customerUnit\" under \"model\" to try another."
            : "The parameters depend on that unit.";
        return Invariant($"One customer of the model stands for {unit} in the data, who come and go together. ")
            + choice;
    }

    /// <summary>How many of the data's firms the model has no size for; null if there are none.</summary>
    public static string? BeyondGrid(CalibrationData data, Economy economy)
    {
        var unit = data.Measurement.CustomerUnit;
        var most = unit * economy.Sizes;
        var average = data.AverageSize();
        if (average > most)
        {
            return Invariant($"The average firm has {average:0.#} customers, but the size grid ends at {most}. ")
                + Invariant($"Set \"customerUnit\": {RoundUnit(average)} under \"model\", or raise \"sizes\".");
        }

        double[] sizes = [.. data.Panel?.Rows.Select(row => row.Customers) ?? []];
        var above = sizes.Count(size => size > most);
        var below = unit == 1 ? 0 : sizes.Count(size => size < unit);
        if (above + below == 0)
        {
            return null;
        }

        return Invariant($"The model's sellers have from {unit} to {most} customers. ")
            + $"Of the panel's {sizes.Length} rows, {below} have fewer and {above} have more. "
            + "They count in the moments as they stand. \"customerUnit\" and \"sizes\" under \"model\" set that range.";
    }

    // Those that have values, or else all the data. One unit must serve them all.
    private static IEnumerable<CalibrationData> SegmentsOf(CalibrationData data)
    {
        if (data.Panel is not { Traits.Segments: { } segments } panel)
        {
            return [data];
        }

        var parts = Enumerable.Range(0, segments.Length).GroupBy(firm => segments[firm]);
        var panels = parts.Select(firms => panel.Take([.. firms])).Where(part => part.Rows.Any());
        return panels.Select(part => data with { Panel = part });
    }

    // The largest of 1, 2, 5, 10, 20, … that leaves the average firm enough units.
    private static double RoundUnit(double average)
    {
        var most = Math.Max(1, average / LeastAverageUnits);
        var power = Math.Pow(10, Math.Floor(Math.Log10(most)));
        return RoundDigits.Select(digit => digit * power).FirstOrDefault(unit => unit <= most, power);
    }
}
