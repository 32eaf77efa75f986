using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>One of the calibration's moments.</summary>
/// <param name="Of">Its value, from sums that a panel and the model both supply.</param>
internal sealed record FirmMoment(string Name, Func<FirmSums, Measurement, double> Of)
{
    /// <summary>The parameter that it is meant to pin down, if there is one.</summary>
    public string? PairedParameter { get; init; }

    /// <summary>The values that it can have, if not all. The wording completes "must be ...".</summary>
    public (Func<double, bool> Contains, string Wording)? Range { get; init; }
}

/// <summary>
/// The calibration's moments, in which every firm counts alike. To add one, add it to <see cref="All"/>. If it needs a
/// new sum, add a field to <see cref="FirmSums"/> below, and fill it in there for a panel and for the model.
/// </summary>
internal static class FirmMoments
{
    public const string EntryRate = "entryRate";
    public const string AverageSize = "averageSize";
    public const string AverageMarkup = "averageMarkup";

    /// <summary>The only moment that depends on the unit of money.</summary>
    public const string MeanPrice = "meanPrice";

    /// <summary>The pairs are from the text of the source's D.1, which leaves open those of ρ and σ.</summary>
    public static IReadOnlyList<FirmMoment> All { get; } =
    [
        new(EntryRate, (sums, _) => sums.Entrants / sums.LaterRows)
        {
            PairedParameter = "separationRate",
            Range = (share => share is > 0 and < 1, "a share between 0 and 1"),
        },
        new(AverageSize, (sums, _) => sums.Size / sums.Rows)
        {
            PairedParameter = "costCurvature",
            Range = (size => size >= 1, "at least 1"),
        },
        new(AverageMarkup, (sums, _) => sums.Markup / sums.Rows) { PairedParameter = "costScale" },
        new("priceSalesSlope", PriceSalesSlope) { PairedParameter = "entryCost" },
        new("priceDispersion", PriceDispersion) { PairedParameter = "searchCost", Range = (sd => sd > 0, "above 0") },
        new("salesGrowthDispersion", SalesGrowthDispersion)
        {
            PairedParameter = "productivityVolatility",
            Range = (sd => sd > 0, "above 0"),
        },
        new("pricePersistence", (sums, _) => PricePersistence(sums))
        {
            PairedParameter = "productivityReversion",
            Range = (correlation => Math.Abs(correlation) < 1, "a correlation between -1 and 1"),
        },
        new(MeanPrice, (sums, _) => sums.PriceInMoney / sums.Rows),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(moment => moment.Name)];

    public static FirmMoment Named(string name) => All.First(moment => moment.Name == name);

    /// <summary>The named moments, in the order of their names.</summary>
    public static double[] Of(FirmSums sums, Measurement measurement, IReadOnlyList<string> names) =>
        [.. names.Select(name => Named(name).Of(sums, measurement))];

    private static double PriceSalesSlope(FirmSums sums, Measurement measurement)
    {
        var covariance = Covariance(sums.PriceTimesSales, sums.Price, sums.Sales, sums.Rows);
        var variance = Covariance(sums.SalesSquared, sums.Sales, sums.Sales, sums.Rows);
        return covariance / variance * SalesScale(sums, measurement) / PriceScale(sums, measurement);
    }

    private static double PriceDispersion(FirmSums sums, Measurement measurement) =>
        Sd(sums.PriceSquared, sums.Price, sums.Rows) / PriceScale(sums, measurement);

    private static double SalesGrowthDispersion(FirmSums sums, Measurement measurement) =>
        Sd(sums.GrowthSquared, sums.Growth, sums.Pairs) / SalesScale(sums, measurement);

    private static double PricePersistence(FirmSums sums)
    {
        var covariance = Covariance(sums.PriceBeforeTimesAfter, sums.PriceBefore, sums.PriceAfter, sums.Pairs);
        var sdBefore = Sd(sums.PriceBeforeSquared, sums.PriceBefore, sums.Pairs);
        var sdAfter = Sd(sums.PriceAfterSquared, sums.PriceAfter, sums.Pairs);
        return covariance / sdBefore / sdAfter;
    }

    // Levels are taken relative to their means. Logs need no scale.
    private static double PriceScale(FirmSums sums, Measurement measurement) =>
        measurement.InLevels ? sums.Price / sums.Rows : 1;

    private static double SalesScale(FirmSums sums, Measurement measurement) =>
        measurement.InLevels ? sums.Sales / sums.Rows : 1;

    private static double Covariance(double sumOfProducts, double sumOfFirst, double sumOfSecond, double count) =>
        (sumOfProducts / count) - (sumOfFirst / count * (sumOfSecond / count));

    private static double Sd(double sumOfSquares, double sum, double count) =>
        Math.Sqrt(Covariance(sumOfSquares, sum, sum, count));
}

/// <summary>
/// The sums behind the moments, with what a panel and the model each add to them. Prices and sales are as
/// <see cref="Measurement"/> gives them. Every field is a double, so the estimator can treat the whole as a vector.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct FirmSums
{
    // Over firms and dates.
    public double Rows;
    public double Size;
    public double Markup;
    public double PriceInMoney;
    public double Price;
    public double PriceSquared;
    public double Sales;
    public double SalesSquared;
    public double PriceTimesSales;

    // Over firms and the dates after the first.
    public double LaterRows;
    public double Entrants;

    // Over a firm's pairs of successive dates. Growth is the change in sales.
    public double Pairs;
    public double Growth;
    public double GrowthSquared;
    public double PriceBefore;
    public double PriceBeforeSquared;
    public double PriceAfter;
    public double PriceAfterSquared;
    public double PriceBeforeTimesAfter;

    /// <summary>How many sums there are.</summary>
    public static int Count => Unsafe.SizeOf<FirmSums>() / sizeof(double);

    /// <summary>The vector's numbers, by name. Writing to the result writes to the vector.</summary>
    public static ref FirmSums In(Span<double> vector) => ref MemoryMarshal.Cast<double, FirmSums>(vector)[0];

    /// <summary>For both sides: a firm on one date of a panel, or the model's share of firms at one place.</summary>
    public void AddRow(FirmState firm, Measurement measurement, double unit, double weight = 1)
    {
        var (price, sales) = measurement.Of(firm, unit);
        Rows += weight;
        Size += weight * firm.Size;
        Markup += weight * firm.Markup;
        PriceInMoney += weight * firm.Price;
        Price += weight * price;
        PriceSquared += weight * (price * price);
        Sales += weight * sales;
        SalesSquared += weight * (sales * sales);
        PriceTimesSales += weight * (price * sales);
    }

    /// <summary>For a panel: a firm has entered, unless it was there on the first date.</summary>
    public void AddEntry(int rows, bool wasThereAtFirst)
    {
        LaterRows += wasThereAtFirst ? rows - 1 : rows;
        Entrants += wasThereAtFirst ? 0 : 1;
    }

    /// <summary>For the model: as many firms are new on a date as have left since the last.</summary>
    public void AddExpectedEntry(FirmOutlook next, double weight)
    {
        LaterRows += weight;
        Entrants += weight * (1 - next.Survival);
    }

    /// <summary>For a panel: a firm's move from one date to the next.</summary>
    public void AddPair(FirmState first, FirmState next, Measurement measurement, double unit)
    {
        var (price, sales) = measurement.Of(first, unit);
        var (nextPrice, nextSales) = measurement.Of(next, unit);
        var growth = nextSales - sales;
        Pairs += 1;
        Growth += growth;
        GrowthSquared += growth * growth;
        PriceBefore += price;
        PriceBeforeSquared += price * price;
        PriceAfter += nextPrice;
        PriceAfterSquared += nextPrice * nextPrice;
        PriceBeforeTimesAfter += price * nextPrice;
    }

    /// <summary>For the model: the expectation of what <see cref="AddPair"/> adds, from this price and sales.</summary>
    public void AddExpectedPair(double price, double sales, FirmOutlook next, double weight)
    {
        Pairs += weight * next.Survival;
        Growth += weight * (next.Sales - (sales * next.Survival));
        GrowthSquared += weight * (next.SalesSquared - (2 * sales * next.Sales) + (sales * sales * next.Survival));
        PriceBefore += weight * (price * next.Survival);
        PriceBeforeSquared += weight * (price * price * next.Survival);
        PriceAfter += weight * next.Price;
        PriceAfterSquared += weight * next.PriceSquared;
        PriceBeforeTimesAfter += weight * (price * next.Price);
    }
}
