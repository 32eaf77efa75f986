using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The posted prices against the optimal ones at some parameters: the normal likelihood of docs/perishable-goods.md
/// (8).
/// </summary>
/// <param name="optimal">The optimal log price for each posted one.</param>
/// <param name="errorPlace">The place of the errors' standard deviation among the values.</param>
/// <param name="slopesOn">Gives the optimal log prices' slopes, by parameter and then price, on some threads.</param>
internal sealed class PriceFit(
    Bookings data,
    IReadOnlyList<PostedPrice> posted,
    double[] optimal,
    int errorPlace,
    double[] values,
    Func<int, double[][]> slopesOn
)
{
    private readonly double spread = values[errorPlace];

    // They take a solve for each parameter, and both the gradient and the information need them.
    private double[][]? slopes;

    public IReadOnlyList<double> OptimalLogPrices => optimal;

    public double LogLikelihood
    {
        get
        {
            var constant = Math.Log(spread * Math.Sqrt(2 * Math.PI));
            return -posted.Select((one, n) => data.WeightOf(one.Market) * (constant + (Error(n) * Error(n) / 2))).Sum();
        }
    }

    /// <summary>Each market's weighted slopes of the log-likelihood.</summary>
    public double[][] MarketScores(int threads)
    {
        slopes ??= SlopesOfMeans(threads);
        double[][] scores = [.. data.Markets.Select(_ => new double[slopes.Length])];
        foreach (var (n, one) in posted.Index())
        {
            var score = scores[one.Market];
            var scale = data.WeightOf(one.Market) / spread;
            var error = Error(n);
            for (var k = 0; k < score.Length; k++)
            {
                score[k] += scale * error * slopes[k][n];
            }

            score[errorPlace] += scale * ((error * error) - 1);
        }

        return scores;
    }

    public double[,] Information(int threads)
    {
        slopes ??= SlopesOfMeans(threads);
        double[] precisions = [.. posted.Select(one => data.WeightOf(one.Market) / (spread * spread))];
        double[][] weighted = [.. slopes.Select(own => own.Zip(precisions, (slope, times) => slope * times).ToArray())];
        var information = Dense.Matrix(slopes.Length, slopes.Length, (a, b) => weighted[a].Dot(slopes[b]));
        information[errorPlace, errorPlace] += 2 * precisions.Sum();
        return information;
    }

    private double[][] SlopesOfMeans(int threads)
    {
        var ofMeans = slopesOn(threads);
        Array.Fill(ofMeans[errorPlace], -spread);
        return ofMeans;
    }

    /// <summary>In standard deviations. The mean log price is the one that makes prices optimal on average.</summary>
    private double Error(int price) => (posted[price].LogPrice - optimal[price] + (spread * spread / 2)) / spread;
}
