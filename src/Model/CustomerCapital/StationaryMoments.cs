namespace Counteroffer.Model.CustomerCapital;

/// <summary>What a firm expects a period ahead. Each expectation counts 0 if the firm has left by then.</summary>
/// <param name="Survival">The chance that it has not.</param>
internal readonly record struct FirmOutlook(
    double Survival,
    double Price,
    double PriceSquared,
    double Sales,
    double SalesSquared
);

/// <summary>The exact moments of a stationary population, by adding up <see cref="FirmSums"/> over its table.</summary>
internal static class StationaryMoments
{
    // A smaller share of sellers is lost in rounding.
    private const double NegligibleShare = 1e-17;

    /// <summary>Null if they need the log of a negative price, or sellers change too fast to follow.</summary>
    public static double[]? Of(Population population, Measurement measurement, IReadOnlyList<string> names)
    {
        var width = population.States.Width;
        var unit = population.States.Economy.Utility;
        var incumbents = population.Incumbents;
        var count = PlacesInUse(population, incumbents);

        // Row 0 stays at 0 in every table, since a firm there has left.
        var firms = new FirmState[count];
        var isTrading = new double[count];
        var prices = new double[count];
        var sales = new double[count];
        for (var place = width; place < count; place++)
        {
            var markup = population.Markup(place, measurement.MarkupOverAverageCost);
            var customers = measurement.CustomerUnit * population.Size(place);
            firms[place] = new FirmState(customers, population.Prices[place], markup);
            isTrading[place] = 1;
            (prices[place], sales[place]) = measurement.Of(firms[place], unit);
        }

        if (!prices.All(double.IsFinite))
        {
            return null;
        }

        var forecast = Forecast.Of(population.Conduct, measurement.Period, count);
        if (forecast is null)
        {
            return null;
        }

        var survival = forecast.Ahead(isTrading);
        var nextPrices = forecast.Ahead(prices);
        var nextPricesSquared = forecast.Ahead(Squares(prices));
        var nextSales = forecast.Ahead(sales);
        var nextSalesSquared = forecast.Ahead(Squares(sales));

        var sums = new FirmSums();
        for (var place = width; place < count; place++)
        {
            var weight = population.Sellers[place] / incumbents;
            var outlook = new FirmOutlook(
                Survival: survival[place],
                Price: nextPrices[place],
                PriceSquared: nextPricesSquared[place],
                Sales: nextSales[place],
                SalesSquared: nextSalesSquared[place]
            );
            sums.AddRow(firms[place], measurement, unit, weight);
            sums.AddExpectedEntry(outlook, weight);
            sums.AddExpectedPair(prices[place], sales[place], outlook, weight);
        }

        return FirmMoments.Of(sums, measurement, names);
    }

    // The tables end one size above the largest that sellers reach, since the largest size sets the forecast's pace.
    private static int PlacesInUse(Population population, double incumbents)
    {
        var states = population.States;
        var lastPlace = Array.FindLastIndex(population.Sellers, sellers => sellers > NegligibleShare * incumbents);
        var lastRow = states.SizeOf(lastPlace) + 1;
        return Math.Min(states.Count, (lastRow + 1) * states.Width);
    }

    private static double[] Squares(double[] table) => [.. table.Select(entry => entry * entry)];
}
