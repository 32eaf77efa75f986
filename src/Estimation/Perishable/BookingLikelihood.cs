using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The two steps of Betancourt, Hortaçsu, Öry and Williams (section 4.2). Arrivals come from searches. Given them, a good's
/// bookings on a day are Poisson with mean arrivals × share, censored at its stock. The log-likelihood is that of the bookings.
/// </summary>
internal sealed class BookingLikelihood : LikelihoodProblem
{
    private readonly Bookings data;
    private readonly DemandShape shape;
    private readonly Func<Parameter, Parameter> adjust;
    private readonly SearchRegression firstStep;

    /// <param name="data">Searches, prices and bookings.</param>
    /// <param name="shape">The demand to estimate.</param>
    /// <param name="adjust">Gives a parameter the user's start, bounds or fixed value.</param>
    public BookingLikelihood(Bookings data, DemandShape shape, Func<Parameter, Parameter>? adjust = null)
    {
        BookingStarts.Check(data, shape);
        (this.data, this.shape, this.adjust) = (data, shape, adjust ?? (parameter => parameter));
        Map = new DemandParameters(data.Goods, data.Days, shape);
        firstStep = new SearchRegression(data, shape, Map);
        Parameters = BookingStarts.From(data, Map, firstStep, this.adjust);
    }

    public DemandParameters Map { get; }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override int Units => data.Markets.Count;

    private IEnumerable<MarketDay> Rows => data.Markets.SelectMany(market => market);

    public override bool IsDerived(int parameter) => parameter >= Map.Arrivals;

    public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads)
    {
        if (Map.Nesting is { } place && values[place] is not (>= 0 and < 1))
        {
            return null;
        }

        double[] filled = [.. values[..Map.Arrivals], .. firstStep.Coefficients];
        var (rates, sum) = (Rates(filled), 0.0);
        foreach (var row in Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < data.Goods.Count; j++)
            {
                sum += row.IsOnSale(j)
                    ? CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(row, j)).LogChance
                    : 0;
            }
        }

        return double.IsFinite(sum) ? new LikelihoodPoint(sum, filled) : null;
    }

    public override double[] Gradient(LikelihoodPoint point, int threads)
    {
        var gradient = new double[Parameters.Count];
        ForEachScore(point, (places, score) =>
        {
            for (var a = 0; a < places.Length; a++)
            {
                gradient[places[a]] += IsDerived(places[a]) ? 0 : score[a];
            }
        });
        return gradient;
    }

    public override Information Information(LikelihoodPoint point, int threads)
    {
        var (rates, matrix) = (Rates(point.Values), new double[Parameters.Count, Parameters.Count]);
        var slopes = new double[rates.Places.Length];
        foreach (var row in Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    AddSquare(
                        matrix,
                        rates.Places,
                        slopes,
                        CensoredPoisson.Information(row.Stocks[j], rates.LogMean(row, j))
                    );
                }
            }
        }

        return new Information(matrix, free => Covariance(point, matrix, free));
    }

    public override LikelihoodProblem Resample(ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, 0));
        return new BookingLikelihood(
            data with
            {
                Markets = [.. data.Markets.Select(_ => data.Markets[random.NextIndex(Units)])],
            },
            shape,
            adjust
        );
    }

    private static void AddSquare(double[,] matrix, int[] places, double[] vector, double weight)
    {
        for (var a = 0; a < places.Length; a++)
        {
            for (var b = 0; b < places.Length; b++)
            {
                matrix[places[a], places[b]] += weight * vector[a] * vector[b];
            }
        }
    }

    private BookingRates Rates(double[] values) => new(Map, data.Goods.Count, values, firstStep.LogArrivals);

    // Those who search are among those who book, so the two steps' scores are correlated: hence a sandwich of both, stacked.
    private double[,] Covariance(LikelihoodPoint point, double[,] information, int[] free)
    {
        var size = Parameters.Count;
        var spread = new double[size, size];
        ForEachScore(point, (places, score) => AddSquare(spread, places, score, 1));
        var first = Dense.Matrix(size, size, (a, b) =>
            IsDerived(a) && IsDerived(b) ? firstStep.InverseInformation[a - Map.Arrivals, b - Map.Arrivals] : 0
        );
        var second = Likelihood.Information.Inverse(information, free);
        return first.Plus(second).Plus(second.Times(information).Times(first), -1).Sandwich(spread);
    }

    // Each market-day's score: of its bookings in the searched parameters, and of its searches in the arrival coefficients.
    private void ForEachScore(LikelihoodPoint point, Action<int[], double[]> visit)
    {
        var rates = Rates(point.Values);
        var (slopes, score, searched) = (
            new double[rates.Places.Length],
            new double[rates.Places.Length],
            rates.Places.Length - firstStep.Coefficients.Length
        );
        foreach (var row in Rows)
        {
            rates.MoveTo(row);
            for (var a = 0; a < score.Length; a++)
            {
                score[a] = a < searched ? 0 : firstStep.Residual(row) * rates.Powers(row)[a - searched];
            }

            for (var j = 0; j < data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var residual = CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(row, j)).Slope;
                    for (var a = 0; a < searched; a++)
                    {
                        score[a] += residual * slopes[a];
                    }
                }
            }

            visit(rates.Places, score);
        }
    }
}
