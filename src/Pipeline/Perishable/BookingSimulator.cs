using Counteroffer.Data;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Draws searches and bookings buyer by buyer. Each period of the season is one day.</summary>
/// <param name="arrivalsPerSearch">One buyer in so many is seen to search.</param>
/// <param name="seed">Decides every draw.</param>
/// <param name="cancellation">Stops the drawing.</param>
internal sealed class BookingSimulator(double arrivalsPerSearch, ulong seed, CancellationToken cancellation)
{
    // Buyers are drawn one by one, so more would take too long.
    private const double MostBuyers = 1e9;

    private readonly SeededRandom random = new(seed);

    /// <summary>Seasons from full stocks, where each day's prices are the equilibrium's at its start.</summary>
    /// <param name="priceError">The standard deviation of a normal error in each log price.</param>
    public Bookings Play(DynamicSolution solution, int markets, double priceError)
    {
        var season = solution.Season;
        var buyers = markets * season.Periods.Sum(period => period.Arrivals * period.Length);
        if (!(buyers <= MostBuyers))
        {
            throw new InputException(
                Invariant($"The simulation would draw {buyers:G3} buyers, and the limit is a billion. ")
                    + "Lower simulate.markets or model.arrivals."
            );
        }

        string[] goods = [.. season.Goods.Select(good => good.Name)];
        int[] full = [.. season.Goods.Select(good => good.Capacity)];
        var drawn = Enumerable.Range(0, markets).Select(_ => DrawMarket(solution, firstDay: 0, full, priceError));
        return new Bookings(goods, season.Periods.Count, [.. drawn]);
    }

    /// <summary>The data's markets played again from their first days and stocks, and seen on the same days.</summary>
    /// <param name="solutions">By market.</param>
    public Bookings Replay(Bookings data, DynamicSolution[] solutions, double priceError)
    {
        MarketDay[] Again(IReadOnlyList<MarketDay> seen, int market)
        {
            var first = seen[0];
            var days = DrawMarket(solutions[market], first.Day, first.Stocks, priceError);
            return [.. seen.Select(row => days[row.Day - first.Day] with { Extras = first.Extras })];
        }

        return data with
        {
            Markets = [.. data.Markets.Select(Again)],
        };
    }

    /// <summary>New searches and bookings at the data's own prices and stocks.</summary>
    public Bookings Like(Bookings data, BookingRates rates)
    {
        MarketDay Again(MarketDay row)
        {
            rates.MoveTo(row);
            var shares = row.Stocks.Select((_, j) => row.IsOnSale(j) ? Math.Exp(rates.LogMean(j)) / rates.Arrivals : 0);
            return DrawDay(row, rates.Arrivals, [.. shares]);
        }

        return data with
        {
            Markets = [.. data.Markets.Select(days => days.Select(Again).ToArray())],
        };
    }

    private static double[] Shares(Season season, double alpha, double[] prices)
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

    private List<MarketDay> DrawMarket(DynamicSolution solution, int firstDay, int[] opening, double priceError)
    {
        // docs/perishable-goods.md (8). Exact prices take no draw.
        double ErrorFactor() => priceError > 0 ? Math.Exp(priceError * (random.NextNormal() - (priceError / 2))) : 1;

        var season = solution.Season;
        int[] stocks = [.. opening];
        List<MarketDay> days = [];
        for (var day = firstDay; day < season.Periods.Count; day++)
        {
            var period = season.Periods[day];
            var state = solution.States.State(stocks);
            double[] prices = [.. stocks.Select((_, j) => solution.Price(day, state, j) * ErrorFactor())];
            var posted = new MarketDay(day, Searches: 0, prices, [.. stocks], Booked: []);
            days.Add(DrawDay(posted, period.Arrivals * period.Length, Shares(season, period.Alpha, prices)));
            for (var j = 0; j < stocks.Length; j++)
            {
                // Outside bookings take from what the day's sales leave.
                stocks[j] -= days[^1].Booked[j];
                var outsideMean = season.Goods[j].OutsideRate * period.Length;
                stocks[j] -= DrawPoisson(outsideMean, most: stocks[j]);
            }
        }

        return days;
    }

    /// <summary>The day with its searches and bookings drawn.</summary>
    private MarketDay DrawDay(MarketDay posted, double meanBuyers, double[] shares)
    {
        cancellation.ThrowIfCancellationRequested();
        var stocks = posted.Stocks;
        var buyers = DrawPoisson(meanBuyers, most: int.MaxValue);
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

        return posted with
        {
            Searches = searches,
            Booked = booked,
        };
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
