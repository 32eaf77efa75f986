using Counteroffer.Data;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Draws searches and bookings buyer by buyer. Each period of the season is one day.</summary>
/// <param name="season">The demand.</param>
/// <param name="arrivalsPerSearch">One buyer in so many is seen to search.</param>
/// <param name="seed">Decides every draw.</param>
/// <param name="cancellation">Stops the drawing.</param>
internal sealed class BookingSimulator(
    Season season,
    double arrivalsPerSearch,
    ulong seed,
    CancellationToken cancellation
)
{
    // Buyers are drawn one by one, so more would take too long.
    private const double MostBuyers = 1e9;

    private readonly SeededRandom random = new(seed);

    /// <summary>Seasons from full stocks, where each day's prices are the equilibrium's at its start.</summary>
    public Bookings Play(DynamicSolution solution, int markets)
    {
        var buyers = markets * season.Periods.Sum(period => period.Arrivals * period.Length);
        if (!(buyers <= MostBuyers))
        {
            throw new InputException(
                Invariant($"The simulation would draw {buyers:G3} buyers, and the limit is a billion. ")
                    + "Lower simulate.markets or model.arrivals."
            );
        }

        string[] goods = [.. season.Goods.Select(good => good.Name)];
        var drawn = Enumerable.Range(0, markets).Select(_ => DrawMarket(solution));
        return new Bookings(goods, season.Periods.Count, [.. drawn]);
    }

    /// <summary>New searches and bookings at the data's own prices and stocks.</summary>
    public Bookings Like(Bookings data) => data with { Markets = [.. data.Markets.Select(RedrawMarket)] };

    private MarketDay[] RedrawMarket(IReadOnlyList<MarketDay> market) =>
        [.. market.Select(row => DrawDay(row.Day, row.Prices, row.Stocks))];

    private MarketDay[] DrawMarket(DynamicSolution solution)
    {
        int[] stocks = [.. season.Goods.Select(good => good.Capacity)];
        var days = new MarketDay[season.Periods.Count];
        for (var day = 0; day < days.Length; day++)
        {
            var state = solution.States.State(stocks);
            double[] prices = [.. stocks.Select((_, j) => solution.Price(day, state, j))];
            int[] openingStocks = [.. stocks];
            days[day] = DrawDay(day, prices, openingStocks);
            for (var j = 0; j < stocks.Length; j++)
            {
                // Outside bookings take from what the day's sales leave.
                stocks[j] -= days[day].Booked[j];
                var outsideMean = season.Goods[j].OutsideRate * season.Periods[day].Length;
                stocks[j] -= DrawPoisson(outsideMean, most: stocks[j]);
            }
        }

        return days;
    }

    private MarketDay DrawDay(int day, double[] prices, int[] stocks)
    {
        cancellation.ThrowIfCancellationRequested();
        var period = season.Periods[day];
        var shares = Shares(period.Alpha, prices);
        var buyers = DrawPoisson(period.Arrivals * period.Length, most: int.MaxValue);
        var searches = 0;
        var booked = new int[stocks.Length];
        for (var buyer = 0; buyer < buyers; buyer++)
        {
            var isSeen = random.NextUniform() * arrivalsPerSearch < 1;
            searches += isSeen ? 1 : 0;

            // A buyer whose choice has run out that day buys nothing, as the likelihood assumes.
            if (DrawChoice(shares) is { } good && booked[good] < stocks[good])
            {
                booked[good]++;
            }
        }

        return new MarketDay(day, searches, prices, stocks, booked);
    }

    private double[] Shares(double alpha, double[] prices)
    {
        // The utilities are turned into shares in place.
        var shares = new double[prices.Length];
        for (var j = 0; j < prices.Length; j++)
        {
            var isOnSale = !double.IsNaN(prices[j]);
            shares[j] = isOnSale ? season.Goods[j].Utility - (alpha * prices[j]) : double.NegativeInfinity;
        }

        NestedDemand.Shares(shares, season.Nesting, shares);
        return shares;
    }

    /// <summary>The good that one buyer wants, or null for none.</summary>
    private int? DrawChoice(double[] shares)
    {
        var draw = random.NextUniform();
        for (var j = 0; j < shares.Length; j++)
        {
            draw -= shares[j];
            if (!(draw > 0))
            {
                return j;
            }
        }

        return null;
    }

    // Counts the exponential gaps that fit into the mean, which is exact at any mean.
    private int DrawPoisson(double mean, int most)
    {
        var left = mean;
        for (var count = 0; count < most; count++)
        {
            left -= random.NextExponential();
            if (!(left > 0))
            {
                return count;
            }
        }

        return most;
    }
}
