using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The two steps of Betancourt, Hortaçsu, Öry and Williams (section 4.2):
/// <list type="number">
/// <item>Arrivals come from searches, by docs/perishable-goods.md (6) (<see cref="SearchRegression"/>).</item>
/// <item>Given them, a good's bookings on a day are Poisson with mean arrivals × share, censored at its stock.</item>
/// </list>
/// The log-likelihood is that of the bookings, docs/perishable-goods.md (7). Without searches, that of the
/// <see cref="OptimalPrices"/> is added to it, and the arrivals follow the tastes (<see cref="ArrivalsFromBookings"/>).
/// </summary>
internal sealed class BookingLikelihood : LikelihoodPart
{
    private readonly Func<Parameter, Parameter> adjust;
    private readonly SharedParameters shared;
    private readonly ControlFunction? control;

    /// <param name="data">Searches, prices and bookings.</param>
    /// <param name="shape">The demand to estimate.</param>
    /// <param name="adjust">Gives a parameter the user's start, bounds or fixed value.</param>
    /// <param name="shared">The parameters that these markets need not determine by themselves.</param>
    public BookingLikelihood(
        Bookings data,
        DemandShape shape,
        Func<Parameter, Parameter>? adjust = null,
        SharedParameters? shared = null
    )
    {
        this.adjust = adjust ?? (parameter => parameter);
        this.shared = shared ?? SharedParameters.None;
        BookingChecks.Check(data, shape, this.shared);
        Shape = shape;
        Map = new DemandParameters(data.Goods, data.Days, shape);
        control = shape.Instruments is null ? null : new ControlFunction(data, shape, Map);
        Data = control?.WithResiduals ?? data;
        Prices = shape.UsesSearches ? null : new OptimalPrices(data, shape, Map);
        Parameters = BookingStarts.From(Data, shape, Map, this.shared, this.adjust);

        // A price that is off on one day is likely to be off on the next, so each market is at least a cluster
        // by itself, as it is under weights.
        var modelsPrices = Prices is not null || control is not null;
        var weights = data.Weights ?? (modelsPrices ? Dense.Vector(Units, _ => 1) : null);
        Clusters = ScoreClusters.Of(data.Clusters, weights, market => data.Markets[market].Count);
    }

    /// <summary>Null with searches.</summary>
    public OptimalPrices? Prices { get; }

    /// <summary>The strength of the control function's instruments; null without it.</summary>
    public double? FirstStageF => control?.Strength();

    public Bookings Data { get; }

    public DemandShape Shape { get; }

    public DemandParameters Map { get; }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override int Units => Data.Markets.Count;

    public override double Mass => Data.Weights?.Sum() ?? Units;

    public override ScoreClusters? Clusters { get; }

    public override bool IsDerived(int parameter) => parameter >= Map.Arrivals && parameter != Map.PriceError;

    public override Derivation DerivationOf(IReadOnlyList<LikelihoodPart> parts, SegmentedParameters map) =>
        Shape.UsesSearches
            ? new ArrivalStep([.. parts.Cast<BookingLikelihood>()], map)
            : new ArrivalsFromBookings([.. parts.Cast<BookingLikelihood>()], map);

    public override LikelihoodPoint? At(double[] values, int threads)
    {
        if (!Map.Allows(values))
        {
            return null;
        }

        var rates = Rates(values);
        var sum = 0.0;
        foreach (var (row, weight) in Data.Rows)
        {
            rates.MoveTo(row);
            for (var j = 0; j < Data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    sum += weight * CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(j)).LogChance;
                }
            }
        }

        if (!double.IsFinite(sum))
        {
            return null;
        }

        if (Prices is null)
        {
            return new LikelihoodPoint(sum, values);
        }

        return Prices.At(values, threads) is { } prices
            ? new LikelihoodPoint(sum + prices.LogLikelihood, values, prices)
            : null;
    }

    // Arrivals that come from searches do not follow the tastes, so the slopes in them are never needed.
    public override double[] PartialSlopes(LikelihoodPoint point, int threads)
    {
        var gradient = new double[Parameters.Count];
        ForEachScore(point, (_, places, score) => Sparse.Add(gradient, places, score));
        if (point.State is PriceFit prices)
        {
            return prices.MarketScores(threads).Aggregate(gradient, (sum, score) => sum.Plus(score));
        }

        Array.Clear(gradient, Map.Arrivals, gradient.Length - Map.Arrivals);
        return gradient;
    }

    // Those who search are among those who book, so the two steps' scores are correlated, and share a row.
    public override Expansion Expand(LikelihoodPoint point, int threads)
    {
        var size = Parameters.Count;
        var rates = Rates(point.Values);
        var information = new double[size, size];
        var ofSearches = new double[size, size];
        var slopes = new double[rates.Places.Length];

        foreach (var (row, weight) in Data.Rows)
        {
            rates.MoveTo(row);
            if (Shape.UsesSearches)
            {
                var arrivals = rates.Places.AsSpan(rates.ArrivalSlot);
                Sparse.AddSquare(ofSearches, arrivals, rates.ArrivalTerms, weight * ExpectedSearches(rates));
            }

            for (var j = 0; j < Data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var precision = CensoredPoisson.Information(row.Stocks[j], rates.LogMean(j));
                    Sparse.AddSquare(information, rates.Places, slopes, weight * precision);
                }
            }
        }

        if (point.State is PriceFit prices)
        {
            return ExpandWithPrices(point, information, prices, threads);
        }

        return new Expansion
        {
            Information = information,
            EquationSlopes = ofSearches,
            ToScores = Dense.Diagonal(Dense.Vector(size, k => IsDerived(k) ? 0 : 1)),
            ToEquations = Dense.Diagonal(Dense.Vector(size, k => IsDerived(k) ? 1 : 0)),
            UnitRows = () => MarketScores(point),
            Unclustered = () => Clusters is null ? ScoreSquares(point) : new double[size, size],
        };
    }

    public override LikelihoodPart Resample(int[] counts, SeededRandom random, ulong seed)
    {
        int[] drawn = [.. counts.SelectMany((count, market) => Enumerable.Repeat(market, count))];

        // A replicate gives no standard errors, and so needs no clusters.
        var sample = Data with
        {
            Markets = [.. drawn.Select(market => Data.Markets[market])],
            Weights = Data.Weights is null ? null : [.. drawn.Select(Data.WeightOf)],
            Clusters = null,
        };
        return new BookingLikelihood(sample, Shape, adjust, shared);
    }

    public BookingRates Rates(double[] values) => new(Map, Data.Goods.Count, Data.Days, values);

    public double ExpectedSearches(BookingRates rates) => rates.Arrivals / Shape.ArrivalsPerSearch;

    // A market's row is the score of its bookings, and then that of its prices. Only the first gives the arrivals.
    private Expansion ExpandWithPrices(LikelihoodPoint point, double[,] ofBookings, PriceFit prices, int threads)
    {
        var size = Parameters.Count;
        return new Expansion
        {
            Information = ofBookings.Plus(prices.Information(threads)),
            EquationSlopes = Dense.Matrix(size, size, (i, k) => IsDerived(i) ? ofBookings[i, k] : 0),
            ToScores = Dense.Matrix(size, 2 * size, (i, k) => i == k % size ? 1 : 0),
            ToEquations = Dense.Matrix(size, 2 * size, (i, k) => i == k && IsDerived(i) ? 1 : 0),
            UnitRows = () =>
                [.. MarketScores(point).Zip(prices.MarketScores(threads), (own, other) => own.Concat(other).ToArray())],
            Unclustered = () => new double[2 * size, 2 * size],
        };
    }

    private double[,] ScoreSquares(LikelihoodPoint point)
    {
        var squares = new double[Parameters.Count, Parameters.Count];
        ForEachScore(point, (_, places, score) => Sparse.AddSquare(squares, places, score, 1));
        return squares;
    }

    private double[][] MarketScores(LikelihoodPoint point)
    {
        double[][] sums = [.. Data.Markets.Select(_ => new double[Parameters.Count])];
        ForEachScore(point, (market, places, score) => Sparse.Add(sums[market], places, score));
        var further = control?.ScoreErrors(Rates(point.Values), point.Values);
        return further is null ? sums : [.. sums.Zip(further, (own, other) => own.Plus(other))];
    }

    // Visits each market-day's weighted score, with its market and the places of its entries among the parameters. It
    // is the score of the bookings in the tastes (δ, α and σ), followed by that of the searches in the arrivals.
    // Without searches, all of it is the score of the bookings.
    private void ForEachScore(LikelihoodPoint point, Action<int, int[], double[]> visit)
    {
        var rates = Rates(point.Values);
        var slopes = new double[rates.Places.Length];
        var score = new double[rates.Places.Length];
        var tastes = Shape.UsesSearches ? rates.ArrivalSlot : score.Length;
        foreach (var (market, row) in Data.Markets.SelectMany((days, market) => days.Select(day => (market, day))))
        {
            rates.MoveTo(row);
            var weight = Data.WeightOf(market);
            var ofSearches = weight * (row.Searches - ExpectedSearches(rates));
            for (var a = 0; a < score.Length; a++)
            {
                score[a] = a < tastes ? 0 : ofSearches * rates.ArrivalTerms[a - tastes];
            }

            for (var j = 0; j < Data.Goods.Count; j++)
            {
                if (row.IsOnSale(j))
                {
                    rates.Slopes(row, j, slopes);
                    var residual = CensoredPoisson.At(row.Booked[j], row.Stocks[j], rates.LogMean(j)).Slope;
                    for (var a = 0; a < tastes; a++)
                    {
                        score[a] += weight * residual * slopes[a];
                    }
                }
            }

            visit(market, rates.Places, score);
        }
    }
}
