using System.Numerics.Tensors;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>The calibration's moments, as functions of sums that a panel and the model both supply. Every firm counts alike.</summary>
internal static class FirmMoments
{
    /// <summary>The only moment that depends on the unit of money.</summary>
    public const string MeanPrice = "meanPrice";

    /// <summary>Sums over firms and dates, then over those after the first date, then over a firm's pairs of successive dates.</summary>
    internal enum Sum
    {
        Rows,
        Size,
        Markup,
        Money,
        Price,
        Price2,
        Sales,
        Sales2,
        PriceSales,
        LaterRows,
        Entrants,
        Pairs,
        Growth,
        Growth2,
        Before,
        Before2,
        After,
        After2,
        BeforeAfter,
        Count,
    }

    public static IReadOnlyList<string> Names { get; } =
    [
        "entryRate",
        "averageSize",
        "averageMarkup",
        "priceSalesSlope",
        "priceDispersion",
        "salesGrowthDispersion",
        "pricePersistence",
        MeanPrice,
    ];

    /// <summary>In the order of <see cref="Names"/>.</summary>
    public static double[] Of(double[] sums, Measurement measurement)
    {
        double Mean(Sum sum, Sum count = Sum.Rows) => sums[(int)sum] / sums[(int)count];
        double Covariance(Sum product, Sum a, Sum b, Sum count = Sum.Rows) =>
            Mean(product, count) - (Mean(a, count) * Mean(b, count));
        double Sd(Sum square, Sum sum, Sum count = Sum.Rows) => Math.Sqrt(Covariance(square, sum, sum, count));
        var (price, sales) = measurement.InLevels ? (Mean(Sum.Price), Mean(Sum.Sales)) : (1, 1);
        return
        [
            Mean(Sum.Entrants, Sum.LaterRows),
            Mean(Sum.Size),
            Mean(Sum.Markup),
            Covariance(Sum.PriceSales, Sum.Price, Sum.Sales)
                / Covariance(Sum.Sales2, Sum.Sales, Sum.Sales)
                * sales
                / price,
            Sd(Sum.Price2, Sum.Price) / price,
            Sd(Sum.Growth2, Sum.Growth, Sum.Pairs) / sales,
            Covariance(Sum.BeforeAfter, Sum.Before, Sum.After, Sum.Pairs)
                / Sd(Sum.Before2, Sum.Before, Sum.Pairs)
                / Sd(Sum.After2, Sum.After, Sum.Pairs),
            Mean(Sum.Money),
        ];
    }

    /// <summary>Adds a firm on one date.</summary>
    public static void AddRow(
        Span<double> sums,
        FirmState firm,
        Measurement measurement,
        double unit,
        double weight = 1
    )
    {
        var (price, sales) = measurement.Of(firm, unit);
        Add(
            sums,
            Sum.Rows,
            weight,
            [1, firm.Size, firm.Markup, firm.Price, price, price * price, sales, sales * sales, price * sales]
        );
    }

    /// <summary>Adds a firm's move from one date to the next.</summary>
    public static void AddPair(Span<double> sums, FirmState first, FirmState next, Measurement measurement, double unit)
    {
        var ((before, sold), (after, sells)) = (measurement.Of(first, unit), measurement.Of(next, unit));
        var growth = sells - sold;
        Add(
            sums,
            Sum.Pairs,
            1,
            [1, growth, growth * growth, before, before * before, after, after * after, before * after]
        );
    }

    /// <summary>The exact moments of a stationary population. Null if they need the log of a negative price, or sellers change too fast to follow.</summary>
    public static double[]? Of(Population population, Measurement measurement)
    {
        // Sizes that no seller reaches to 17 digits are left out, since the largest set the pace of the work.
        var (width, total) = (population.States.Width, population.Incumbents);
        var count = Math.Min(
            population.States.Count,
            ((Array.FindLastIndex(population.Sellers, sellers => sellers > 1e-17 * total) / width) + 2) * width
        );
        FirmState[] firms =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    i < width
                        ? new(1, 1, 1)
                        : new FirmState(
                            population.Size(i),
                            population.Prices[i],
                            population.Markup(i, measurement.MarkupOverAverageCost)
                        )
                ),
        ];
        var unit = population.States.Economy.Utility;
        double[] Table(Func<FirmState, double> of) => [.. firms.Select((firm, i) => i < width ? 0 : of(firm))];
        var (prices, sales) = (
            Table(firm => measurement.Of(firm, unit).Price),
            Table(firm => measurement.Of(firm, unit).Sales)
        );
        if (
            !prices.All(double.IsFinite)
            || Forecast.Ahead(
                population.Conduct,
                measurement.Period,
                [Table(_ => 1), prices, [.. prices.Select(x => x * x)], sales, [.. sales.Select(x => x * x)]]
            )
                is not [var stays, var price, var price2, var sale, var sale2]
        )
        {
            return null;
        }

        var sums = new double[(int)Sum.Count];
        for (var i = width; i < count; i++)
        {
            // As many firms are new on a date as have left since the last.
            var (weight, p, s) = (population.Sellers[i] / total, prices[i], sales[i]);
            AddRow(sums, firms[i], measurement, unit, weight);
            Add(sums, Sum.LaterRows, weight, [1, 1 - stays[i]]);
            Add(
                sums,
                Sum.Pairs,
                weight,
                [
                    stays[i],
                    sale[i] - (s * stays[i]),
                    sale2[i] - (2 * s * sale[i]) + (s * s * stays[i]),
                    p * stays[i],
                    p * p * stays[i],
                    price[i],
                    price2[i],
                    p * price[i],
                ]
            );
        }

        return Of(sums, measurement);
    }

    private static void Add(Span<double> sums, Sum first, double weight, ReadOnlySpan<double> terms)
    {
        var part = sums.Slice((int)first, terms.Length);
        TensorPrimitives.MultiplyAdd(terms, weight, part, part);
    }
}
