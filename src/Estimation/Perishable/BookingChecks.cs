using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Segments;
using static System.FormattableString;

namespace Counteroffer.Estimation.Perishable;

/// <summary>Refusals of data, and of shapes of demand, for which there is no likelihood to maximise.</summary>
internal static class BookingChecks
{
    public static void Check(Bookings data, DemandShape shape, SharedParameters shared)
    {
        if (data.Markets.Count < 2 && shared.Parent is null)
        {
            throw new InputException(
                "Demand needs at least 2 markets, such as departure dates, to be estimated. Add markets to the data."
            );
        }

        var modelsPrices = !shape.UsesSearches || shape.Instruments is not null;
        if (modelsPrices && data.Markets.Count < Clustering.Fewest && shared.Parent is null)
        {
            throw new InputException(
                "Without searches, or with the control function, standard errors take at least "
                    + Invariant($"{Clustering.Fewest} markets, and there are {data.Markets.Count}. Add markets.")
            );
        }

        if (data.Markets.Count == 0)
        {
            throw new InputException("The sample has no market of some segment. Join small segments.");
        }

        CheckShape(shape, data.Days, hasOwnArrivals: !shared.Has("arrivals"));
        foreach (var (market, rows) in data.Markets.Index())
        {
            foreach (var row in rows)
            {
                CheckStocks(data, market, row);
            }
        }
    }

    private static void CheckShape(DemandShape shape, int days, bool hasOwnArrivals)
    {
        if (shape.AlphaDays < 1)
        {
            throw new InputException("The number of days that share a price sensitivity must be at least 1.");
        }

        if (shape.ArrivalDegree < 0)
        {
            throw new InputException("The degree of arrivals must be at least 0, which is a constant rate.");
        }

        if (hasOwnArrivals && shape.ArrivalDegree >= days)
        {
            throw new InputException(
                Invariant($"Arrivals of degree {shape.ArrivalDegree} are too many coefficients for {days} days. ")
                    + Invariant($"Lower the degree to {days - 1} or less.")
            );
        }

        if (!(shape.ArrivalsPerSearch > 0 && double.IsFinite(shape.ArrivalsPerSearch)))
        {
            throw new InputException("Arrivals per search must be a positive number. Give 1 if every buyer is seen.");
        }
    }

    private static void CheckStocks(Bookings data, int market, MarketDay row)
    {
        for (var j = 0; j < data.Goods.Count; j++)
        {
            var onSale = row.IsOnSale(j) ? row.Stocks[j] : 0;
            if (row.Booked[j] > onSale)
            {
                throw new InputException(
                    Invariant($"Market number {market + 1}, day {row.Day}: ")
                        + $"more of {data.Goods[j]} was booked than was on sale. Correct its bookings, stock or price."
                );
            }
        }
    }
}
