using System.Text;
using System.Text.Json.Nodes;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Perishable;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Tests.Perishable;

/// <summary>
/// Files of bookings that are drawn without the tool's simulator, with demand that differs by market.
/// </summary>
internal static class Flights
{
    public const int Days = 6;
    public const double Delta = 1;
    public const double Alpha = 1;
    public const double LogArrivals = 1.5;

    public static double Estimate(this JsonNode estimate, string name) =>
        estimate.Named("parameters", name).Number("estimate");

    public static void AssertRecovers(JsonNode estimate, params (string Name, double Value)[] truth)
    {
        foreach (var (name, value) in truth)
        {
            Assert.Equal(value, estimate.Estimate(name), 3.5 * estimate.Named("parameters", name).Number("se"));
        }
    }

    /// <summary>
    /// A monopolist who knows that every second market is busy, and posts the optimal price with an error of 10%.
    /// Markets differ in their opening stock, and there are no searches.
    /// </summary>
    /// <param name="busyness">What a busy market adds to the log arrival rate.</param>
    public static string Monopoly(int markets, double busyness)
    {
        DynamicSolution Solved(int busy)
        {
            var day = new Period(1, Math.Exp(LogArrivals + (busy * busyness)), Alpha);
            Season season = new(["F"], [new("A", 0, 12, Delta)], [.. Enumerable.Repeat(day, Days)], 0);
            return DynamicSolver.Solve(season, Regime.Competition);
        }

        DynamicSolution[] games = [Solved(0), Solved(1)];
        var random = new SeededRandom(1);
        var text = new StringBuilder("market,day,product,firm,price,stock,bookings,busy\n");
        for (var market = 0; market < markets; market++)
        {
            var game = games[market % 2];
            var stock = 6 + random.NextIndex(7);
            for (var day = 0; day < Days; day++)
            {
                var price = stock > 0 ? game.Price(day, stock, 0) * Math.Exp((0.1 * random.NextNormal()) - 0.005) : 0;
                var mean = game.Season.Periods[day].Arrivals / (1 + Math.Exp((Alpha * price) - Delta));
                var booked = Math.Min(stock, Count(mean, random));
                text.Append(Invariant($"{market},{day},A,F,{price},{stock},{booked},{market % 2}\n"));
                stock -= booked;
            }
        }

        return text.ToString();
    }

    /// <summary>
    /// Two products with searches, under logit. Utility rises by 0.4 for each unit of "quality" and by 0.5 on weekday
    /// 2, and the log arrival rate by 0.3 on weekday 10. Prices fall with the stock.
    /// </summary>
    /// <param name="hidden">What a product-day's error in price, of spread 0.4, adds to its utility per unit.</param>
    public static string Duopoly(int markets, double hidden)
    {
        string[] weekdays = ["10", "2", "1"];
        var random = new SeededRandom(2);
        var text = new StringBuilder("market,day,product,firm,price,stock,bookings,searches,weekday,quality\n");
        for (var market = 0; market < markets; market++)
        {
            var weekday = weekdays[market % 3];
            int[] stocks = [10 + random.NextIndex(12), 10 + random.NextIndex(12)];
            double[] quality = [random.NextUniform(), random.NextUniform()];
            var arrivals = Math.Exp(LogArrivals + (weekday == "10" ? 0.3 : 0));
            for (var day = 0; day < Days; day++)
            {
                double[] errors = [0.4 * random.NextNormal(), 0.4 * random.NextNormal()];
                double[] prices = [.. stocks.Select((stock, j) => 5.4 - (0.15 * stock) + errors[j])];
                double Utility(int j) =>
                    Delta
                    + (0.4 * quality[j])
                    + (weekday == "2" ? 0.5 : 0)
                    + (hidden * errors[j])
                    - (Alpha * prices[j]);
                double[] odds = [Math.Exp(Utility(0)), Math.Exp(Utility(1))];
                int[] booked = [.. odds.Select(own => Count(arrivals * own / (1 + odds.Sum()), random))];
                var searches = booked.Sum() + Count(arrivals / (1 + odds.Sum()), random);
                for (var j = 0; j < 2; j++)
                {
                    text.Append(Invariant($"{market},{day},{"AB"[j]},{"FG"[j]},{prices[j]},{stocks[j]},{booked[j]},"));
                    text.Append(Invariant($"{searches},{weekday},{quality[j]}\n"));
                    stocks[j] -= booked[j];
                }
            }
        }

        return text.ToString();
    }

    private static int Count(double mean, SeededRandom random)
    {
        var draw = random.NextUniform();
        return Enumerable.Range(0, int.MaxValue).First(count => Poisson.CDF(mean, count) >= draw);
    }
}
