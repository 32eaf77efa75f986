using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Perishable;

/// <summary>How strongly the data respond to something, where the estimate's response is 1.</summary>
internal sealed record Response(double Strength, double Se);

/// <summary>
/// Two tests of an estimate that rests on optimal prices. That estimate fits the usual price and the usual bookings of
/// each day almost by construction, so the tests set those aside: they compare only markets on the same day, product by
/// product. Their standard errors are clustered as the estimate's are, and take the estimate as given.
/// </summary>
internal static class PricingChecks
{
    // Scoring settles in a few steps, to a change in the index that no figure shows.
    private const int MostSteps = 50;
    private const double Settled = 1e-6;

    // In an index. A longer step may overshoot a count's likelihood.
    private const double LongestStep = 1;

    // A regressor with less variance within days than this, in logs, has only rounding.
    private const double NoVariance = 1e-12;

    /// <summary>Of bookings to higher prices. Null if prices are the same in all markets.</summary>
    public static Response? OfBookings(BookingLikelihood likelihood, double[] values)
    {
        var rates = likelihood.Rates(values);
        var atUsualPrices = likelihood.Rates(values);
        var usual = UsualPrices(likelihood.Data);
        List<Observation> observations = [];
        foreach (var (market, days) in likelihood.Data.Markets.Index())
        {
            foreach (var row in days)
            {
                rates.MoveTo(row);
                atUsualPrices.MoveTo(row with { Prices = usual[row.Day] });
                foreach (var j in Enumerable.Range(0, row.Stocks.Length).Where(row.IsOnSale))
                {
                    var logMean = rates.LogMean(j);
                    var priceEffect = logMean - atUsualPrices.LogMean(j);
                    (double, double) At(double shift) =>
                        (
                            CensoredPoisson.At(row.Booked[j], row.Stocks[j], logMean + shift).Slope,
                            CensoredPoisson.Information(row.Stocks[j], logMean + shift)
                        );
                    var isExtreme = (row.Booked[j] == 0 ? -1 : 0) + (row.Booked[j] == row.Stocks[j] ? 1 : 0);
                    observations.Add(new Observation(market, (row.Day, j), priceEffect, At, isExtreme));
                }
            }
        }

        return Regress(observations, likelihood);
    }

    /// <summary>
    /// Of log prices to what scarcity adds to the optimal ones. Null if that is the same in all markets.
    /// </summary>
    public static Response? OfPrices(BookingLikelihood likelihood, double[] values, int threads)
    {
        var prices = likelihood.Prices!;
        if (prices.At(values, threads) is not { } fit)
        {
            return null;
        }

        Observation Of(PostedPrice one, double optimal) =>
            new(one.Market, (one.Day, one.Good), optimal, shift => (one.LogPrice - optimal - shift, 1), Extreme: 0);
        return Regress([.. prices.Posted.Zip(fit.OptimalLogPrices, Of)], likelihood);
    }

    /// <summary>By day and good, the mean price where it is on sale.</summary>
    private static Dictionary<int, double[]> UsualPrices(Bookings data)
    {
        static double Mean(IEnumerable<MarketDay> rows, int good) =>
            rows.Where(row => row.IsOnSale(good)).Select(row => row.Prices[good]).DefaultIfEmpty(double.NaN).Average();

        var days = data.Rows.Select(one => one.Row).GroupBy(row => row.Day);
        return days.ToDictionary(rows => rows.Key, rows => Dense.Vector(data.Goods.Count, good => Mean(rows, good)));
    }

    // Fisher scoring for one slope and an effect for each cell, which is solved out by centring the regressor.
    private static Response? Regress(List<Observation> all, BookingLikelihood likelihood)
    {
        // A cell whose counts are all 0, or all at the stock, has an infinite effect and says nothing of the slope.
        static bool IsInformative(Observation[] cell) => Math.Abs(cell.Sum(one => one.Extreme)) < cell.Length;
        Observation[][] cells = [.. all.GroupBy(one => one.Cell).Select(own => own.ToArray()).Where(IsInformative)];
        var effects = new double[cells.Length];
        var slope = 0.0;
        for (var step = 0; step < MostSteps; step++)
        {
            var sums = new Sums(likelihood.Data);
            var own = cells.Select((cell, c) => sums.Add(cell, effects[c], slope)).ToArray();
            if (!(sums.Information > NoVariance * sums.Precision))
            {
                return null;
            }

            var change = sums.MarketScores.Sum() / sums.Information;
            var effectChanges = Array.ConvertAll(own, cell => cell.Step - (change * cell.Centre));
            var largest = own.Max(cell => Math.Abs(cell.Step) + (Math.Abs(change) * cell.Reach));
            if (largest < Settled)
            {
                return new Response(1 + slope, Spread(sums.MarketScores, likelihood.Clusters!) / sums.Information);
            }

            var part = Math.Min(1, LongestStep / largest);
            slope += part * change;
            effects = effects.Plus(effectChanges, part);
        }

        return null;
    }

    private static double Spread(double[] marketScores, ScoreClusters clusters) =>
        Math.Sqrt(clusters.Covariance([.. marketScores.Select(score => new[] { score })])[0, 0]);

    /// <param name="At">The score and the information in the index, once that is shifted from the estimate's.</param>
    /// <param name="Extreme">−1 for a count of 0, and 1 for one at the stock.</param>
    private sealed record Observation(
        int Market,
        (int Day, int Good) Cell,
        double Regressor,
        Func<double, (double Score, double Precision)> At,
        int Extreme
    );

    private sealed class Sums(Bookings data)
    {
        public double[] MarketScores { get; } = new double[data.Markets.Count];

        public double Information { get; private set; }

        public double Precision { get; private set; }

        /// <summary>
        /// Returns the step in the cell's effect, the regressor's mean there and its largest distance from it.
        /// </summary>
        public (double Step, double Centre, double Reach) Add(Observation[] cell, double effect, double slope)
        {
            var terms = Array.ConvertAll(cell, one => one.At(effect + (slope * one.Regressor)));
            var scores = Dense.Vector(cell.Length, n => data.WeightOf(cell[n].Market) * terms[n].Score);
            var precisions = Dense.Vector(cell.Length, n => data.WeightOf(cell[n].Market) * terms[n].Precision);
            var precision = precisions.Sum();
            var centre = precisions.Dot(Array.ConvertAll(cell, one => one.Regressor)) / precision;
            foreach (var (n, one) in cell.Index())
            {
                var centred = one.Regressor - centre;
                MarketScores[one.Market] += scores[n] * centred;
                Information += precisions[n] * centred * centred;
            }

            Precision += precision;
            return (scores.Sum() / precision, centre, cell.Max(one => Math.Abs(one.Regressor - centre)));
        }
    }
}
