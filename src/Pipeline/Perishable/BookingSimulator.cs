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
    private const double MostBuyers = 1e9;

    private readonly SeededRandom random = new(seed);

    /// <summary>Seasons from full stocks, where each day's prices are the equilibrium's at its start.</summary>
    public Bookings Play(DynamicSolution solution, int markets)
    {
        var buyers = markets * season.Periods.Sum(period => period.Arrivals * period.Length);
        return buyers <= MostBuyers
            ? new Bookings(
                [.. season.Goods.Select(good => good.Name)],
                season.Periods.Count,
                [.. Enumerable.Range(0, markets).Select(_ => Market(solution))]
            )
            : throw new InputException(
                Invariant(
                    $"The simulation would draw {buyers:G3} buyers, and the limit is a billion. Lower simulate.markets or model.arrivals."
                )
            );
    }

    /// <summary>New searches and bookings at the data's own prices and stocks.</summary>
    public Bookings Like(Bookings data) =>
        data with
        {
            Markets =
            [
                .. data.Markets.Select(market => market.Select(day => Day(day.Day, day.Prices, day.Stocks)).ToArray()),
            ],
        };

    private MarketDay[] Market(DynamicSolution solution)
    {
        int[] stocks = [.. season.Goods.Select(good => good.Capacity)];
        var days = new MarketDay[season.Periods.Count];
        for (var day = 0; day < days.Length; day++)
        {
            var state = solution.States.State(stocks);
            days[day] = Day(day, [.. stocks.Select((_, j) => solution.Price(day, state, j))], [.. stocks]);
            for (var j = 0; j < stocks.Length; j++)
            {
                stocks[j] -= days[day].Booked[j];
                stocks[j] -= Poisson(season.Goods[j].OutsideRate * season.Periods[day].Length, stocks[j]);
            }
        }

        return days;
    }

    private MarketDay Day(int day, double[] prices, int[] stocks)
    {
        cancellation.ThrowIfCancellationRequested();
        var (period, booked, searches) = (season.Periods[day], new int[stocks.Length], 0);
        double[] shares =
        [
            .. prices.Select(
                (price, j) =>
                    double.IsNaN(price) ? double.NegativeInfinity : season.Goods[j].Utility - (period.Alpha * price)
            ),
        ];
        NestedDemand.Shares(shares, season.Nesting, shares);
        for (var buyers = Poisson(period.Arrivals * period.Length, int.MaxValue); buyers > 0; buyers--)
        {
            searches += random.NextUniform() * arrivalsPerSearch < 1 ? 1 : 0;
            var (draw, choice) = (random.NextUniform(), 0);
            while (choice < shares.Length && (draw -= shares[choice]) > 0)
            {
                choice++;
            }

            // A buyer whose choice has run out that day buys nothing, as the likelihood assumes.
            if (choice < shares.Length && booked[choice] < stocks[choice])
            {
                booked[choice]++;
            }
        }

        return new MarketDay(day, searches, prices, stocks, booked);
    }

    // Counts exponential gaps, which is exact at any mean.
    private int Poisson(double mean, int most)
    {
        var count = 0;
        while (count < most && (mean -= random.NextExponential()) > 0)
        {
            count++;
        }

        return count;
    }
}
