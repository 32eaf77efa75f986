using Counteroffer.Estimation.Perishable;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;

namespace Counteroffer.Estimation.Tests.Perishable;

/// <summary>
/// Buyers drawn one by one, so that those who search are among those who book. Stocks run out in many markets.
/// </summary>
internal static class SimulatedBookings
{
    public const int Days = 8;

    public static readonly string[] Goods = ["early", "late"];

    public static readonly DemandShape Shape = new(2, 5, true, 1.25);

    /// <summary>The two δ, α from day 0 and from day 5, σ, and the three arrival coefficients.</summary>
    public static readonly double[] Truth = [1.5, 1.1, 0.020, 0.012, 0.4, 1.8, -0.6, 1.1];

    public static Bookings Draw(int markets, ulong seed)
    {
        var random = new SeededRandom(seed);
        return new Bookings(Goods, Days, [.. Enumerable.Range(0, markets).Select(_ => Market(random))]);
    }

    public static Bookings With(this Bookings data, Func<MarketDay, MarketDay> change) =>
        data with
        {
            Markets = [.. data.Markets.Select(market => market.Select(change).ToArray())],
        };

    private static MarketDay[] Market(SeededRandom random)
    {
        int[] stocks = [10 + random.NextIndex(20), 5 + random.NextIndex(15)];
        var rows = new MarketDay[Days];
        for (var day = 0; day < Days; day++)
        {
            double[] prices = [.. stocks.Select(stock => stock > 0 ? 40 + (120 * random.NextUniform()) : double.NaN)];
            double[] shares =
            [
                .. prices.Select(
                    (price, j) =>
                        double.IsNaN(price) ? double.NegativeInfinity : Truth[j] - (Truth[day < 5 ? 2 : 3] * price)
                ),
            ];
            NestedDemand.Shares(shares, Truth[4], shares);
            var time = (double)day / Days;
            var searches = 0;
            var booked = new int[2];
            var rate = Math.Exp(Truth[5] + (Truth[6] * time) + (Truth[7] * time * time));
            for (var clock = -Math.Log(random.NextUniform()); clock < rate; clock -= Math.Log(random.NextUniform()))
            {
                searches += random.NextUniform() < 1 / Shape.ArrivalsPerSearch ? 1 : 0;
                var draw = random.NextUniform();
                var j = draw < shares[0] ? 0 : 1;
                if (draw < shares.Sum() && booked[j] < stocks[j])
                {
                    booked[j]++;
                }
            }

            rows[day] = new MarketDay(day, searches, prices, stocks, booked);
            stocks = [stocks[0] - booked[0], stocks[1] - booked[1]];
        }

        return rows;
    }
}
