using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The two steps of Betancourt, Hortaçsu, Öry and Williams (section 4.2):
/// <list type="number">
/// <item>Arrivals come from searches, by docs/perishable-goods.md (6) (<see cref="SearchRegression"/>).</item>
/// <item>Given them, a good's bookings on a day are Poisson with mean arrivals × share, censored at its stock.</item>
/// </list>
/// The log-likelihood is that of the bookings, docs/perishable-goods.md (7).
/// </summary>
internal sealed class BookingLikelihood : LikelihoodProblem
{
    // The stream of a resample's seed from which its markets are drawn.
    private const int MarketStream = 0;

    private readonly Bookings data;
    private readonly DemandShape shape;
    private readonly Func<Parameter, Parameter> adjust;
    private readonly SearchRegression firstStep;

    /// <param name="data">Searches, prices and bookings.</param>
    /// <param name="shape">The demand to estimate.</param>
    /// <param name="adjust">Gives a parameter the user's start, bounds or fixed value.</param>
    public BookingLikelihood(Bookings data, DemandShape shape, Func<Parameter, Parameter>? adjust = null)
    {
        BookingChecks.Check(data, shape);
        this.data = data;
        this.shape = shape;
        this.adjust = adjust ?? (parameter => parameter);
        Map = new DemandParameters(data.Goods, data.Days, shape);
        firstStep = new SearchRegression(data, shape, Map);
        Parameters = BookingStarts.From(data, Map, firstStep, this.adjust);
        if (data.Clusters is { } labels)
        {
            Clusters = new ScoreClusters(labels, market => data.Markets[market].Count);
        }
    }

    public DemandParameters Map { get; }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override int Units => data.Markets.Count;

    public override ScoreClusters? Clusters { get; }

    private IEnumerable<MarketDay> Rows => data.Markets.SelectMany(market => market);

    public override bool IsDerived(int parameter) => parameter >= Map.Arrivals;

    public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads)
    {
        if (Map.Nesting is { } place && values[place] is not (>= 0 and < 1))
        {
            return null;
        }

        // The arrival coefficients are always the first step's, whatever was passed.
        double[] filled = [.. values[..Map.Arrivals], .. firstStep.Coefficients];
        var rates = Rates(filled);
        var sum = 0.0;
        foreach (var row in Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    sum += CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(row, j)).LogChance;
                }
            }
        }

        return double.IsFinite(sum) ? new LikelihoodPoint(sum, filled) : null;
    }

    public override double[] Gradient(LikelihoodPoint point, int threads)
    {
        var gradient = new double[Parameters.Count];
        ForEachScore(point, Add);
        return gradient;

        void Add(int market, int[] places, double[] score)
        {
            for (var a = 0; a < places.Length; a++)
            {
                if (!IsDerived(places[a]))
                {
                    gradient[places[a]] += score[a];
                }
            }
        }
    }

    public override Information Information(LikelihoodPoint point, int threads)
    {
        var rates = Rates(point.Values);
        var matrix = new double[Parameters.Count, Parameters.Count];
        var slopes = new double[rates.Places.Length];
        foreach (var row in Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var weight = CensoredPoisson.Information(row.Stocks[j], rates.LogMean(row, j));
                    AddSquare(matrix, rates.Places, slopes, weight);
                }
            }
        }

        return new Information(matrix, free => Covariance(point, matrix, free));
    }

    public override LikelihoodProblem Resample(ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, MarketStream));
        var drawn = Clusters is null
            ? data.Markets.Select(_ => data.Markets[random.NextIndex(Units)])
            : data.Markets.Zip(Clusters.Draw(random), Enumerable.Repeat).SelectMany(copies => copies);

        // A replicate gives no standard errors, and so needs no clusters.
        return new BookingLikelihood(data with { Markets = [.. drawn], Clusters = null }, shape, adjust);
    }

    /// <summary>Adds weight × vector × vector′ to the matrix's rows and columns at the given places.</summary>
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

    // Those who search are among those who book, so the two steps' scores are correlated. The covariance is therefore a
    // sandwich of both steps' scores, stacked.
    private double[,] Covariance(LikelihoodPoint point, double[,] information, int[] free)
    {
        var size = Parameters.Count;
        var scoreSquares = Clusters?.Covariance(MarketScores(point)) ?? ScoreSquares(point);

        // Each step's inverse information, with zeros for the other step's parameters.
        var first = Dense.Matrix(size, size, FirstStepEntry);
        var second = Likelihood.Information.Inverse(information, free);

        // An error in the arrivals moves the tastes too, which the last term carries over.
        var carriedOver = second.Times(information).Times(first);
        var bread = first.Plus(second).Plus(carriedOver, -1);
        return bread.Sandwich(scoreSquares);

        double FirstStepEntry(int a, int b) =>
            IsDerived(a) && IsDerived(b) ? firstStep.InverseInformation[a - Map.Arrivals, b - Map.Arrivals] : 0;
    }

    private double[,] ScoreSquares(LikelihoodPoint point)
    {
        var squares = new double[Parameters.Count, Parameters.Count];
        ForEachScore(point, (_, places, score) => AddSquare(squares, places, score, 1));
        return squares;
    }

    private double[][] MarketScores(LikelihoodPoint point)
    {
        double[][] sums = [.. data.Markets.Select(_ => new double[Parameters.Count])];
        ForEachScore(point, Add);
        return sums;

        void Add(int market, int[] places, double[] score)
        {
            for (var a = 0; a < places.Length; a++)
            {
                sums[market][places[a]] += score[a];
            }
        }
    }

    // Visits each market-day's score, with its market and the places of its entries among the parameters. It is the
    // score of the bookings in the tastes (δ, α and σ), followed by that of the searches in the arrival coefficients.
    private void ForEachScore(LikelihoodPoint point, Action<int, int[], double[]> visit)
    {
        var rates = Rates(point.Values);
        var slopes = new double[rates.Places.Length];
        var score = new double[rates.Places.Length];
        var tastes = score.Length - firstStep.Coefficients.Length;
        foreach (var (market, row) in data.Markets.SelectMany((days, market) => days.Select(day => (market, day))))
        {
            rates.MoveTo(row);
            for (var a = 0; a < score.Length; a++)
            {
                score[a] = a < tastes ? 0 : firstStep.Residual(row) * rates.Powers(row)[a - tastes];
            }

            for (var j = 0; j < data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var residual = CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(row, j)).Slope;
                    for (var a = 0; a < tastes; a++)
                    {
                        score[a] += residual * slopes[a];
                    }
                }
            }

            visit(market, rates.Places, score);
        }
    }
}
