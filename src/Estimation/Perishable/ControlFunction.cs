using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Perishable;

/// <summary>
/// The first stage of the control function (Petrin and Train, 2010; the paper's section 4.4), which is
/// docs/perishable-goods.md (9). Prices are regressed on what shifts demand and on instruments, and the residual then
/// enters utility as one more covariate. Every sample, such as a segment or a replicate, has a first stage of its own.
/// </summary>
internal sealed class ControlFunction
{
    public const string ParameterName = "control";

    private const int StockDegree = 3;

    private readonly Bookings data;
    private readonly DemandShape shape;
    private readonly DemandParameters map;
    private readonly int residualColumn;
    private readonly double largestStock;

    // A coefficient that shifts demand has the place of its parameter of demand. The instruments' places follow.
    private readonly int firstInstrument;
    private readonly int size;
    private readonly int[] kept;
    private readonly double[,] inverse;
    private readonly double[] coefficients;

    public ControlFunction(Bookings data, DemandShape shape, DemandParameters map)
    {
        this.data = data;
        this.shape = shape;
        this.map = map;
        residualColumn = shape.TasteShifters[^1].Column;
        largestStock = Math.Max(1, data.Rows.Max(one => one.Row.Stocks.Max()));
        firstInstrument = map.Names.Count;
        size = firstInstrument + (2 * StockDegree) + 1 + shape.Instruments!.Count;

        var squares = new double[size, size];
        var products = new double[size];
        foreach (var (market, row, j) in OnSale())
        {
            var (places, terms) = Regressors(row, j);
            Sparse.AddSquare(squares, places, terms, data.WeightOf(market));
            Sparse.Add(products, places, [.. terms.Select(term => data.WeightOf(market) * term * row.Prices[j])]);
        }

        // The matrix is symmetric, so its columns serve as its rows.
        var dependent = LinearSystem.DependentColumns([.. Dense.Indices(size).Select(k => squares.Column(k))]);
        kept = [.. Dense.Indices(size).Except(dependent)];
        if (!kept.Any(place => place >= firstInstrument))
        {
            throw new InputException(
                "The control function has no instrument, since stocks do not vary beyond the products, days and "
                    + "effects. Name a column that shifts prices under \"instruments\" in \"data\"."
            );
        }

        inverse = Information.Inverse(squares, kept);
        coefficients = inverse.Times(products);
        WithResiduals = data with { Markets = [.. data.Markets.Select(days => days.Select(WithResidual).ToArray())] };
    }

    /// <summary>The data with each price's residual in the column of the last shifter of tastes.</summary>
    public Bookings WithResiduals { get; }

    /// <summary>The Wald statistic of the instruments over their number, with each market as a cluster.</summary>
    public double Strength()
    {
        int[] instruments = [.. kept.Where(place => place >= firstInstrument)];
        var covariance = new double[instruments.Length, instruments.Length];
        foreach (var error in CoefficientErrors())
        {
            Sparse.AddSquare(covariance, Dense.Indices(instruments.Length), [.. instruments.Select(k => error[k])], 1);
        }

        double[] found = [.. instruments.Select(place => coefficients[place])];
        return covariance.Cholesky()?.SolveFactored(found).Dot(found) / instruments.Length ?? double.NaN;
    }

    /// <summary>What each market's part in the error of the first stage adds to the bookings' score.</summary>
    public double[][] ScoreErrors(BookingRates rates, double[] values)
    {
        // A higher coefficient lowers every residual, and so each utility, by the control's coefficient × regressor.
        var control = values[map.Arrivals - 1];
        var response = new double[values.Length, size];
        var slopes = new double[rates.Places.Length];
        foreach (var (row, weight) in WithResiduals.Rows)
        {
            rates.MoveTo(row);
            int[] goods = [.. Enumerable.Range(0, data.Goods.Count).Where(row.IsOnSale)];
            var regressors = Array.ConvertAll(goods, k => Regressors(row, k));
            foreach (var j in goods)
            {
                rates.Slopes(row, j, slopes);
                var precision = weight * CensoredPoisson.Information(row.Stocks[j], rates.LogMean(j));
                foreach (var (k, (places, terms)) in goods.Zip(regressors))
                {
                    for (var a = 0; a < rates.ArrivalSlot; a++)
                    {
                        var pull = precision * slopes[a] * control * slopes[k];
                        for (var b = 0; b < places.Length; b++)
                        {
                            response[rates.Places[a], places[b]] += pull * terms[b];
                        }
                    }
                }
            }
        }

        return [.. CoefficientErrors().Select(error => response.Times(error))];
    }

    /// <summary>Each market's part in the error of the coefficients.</summary>
    private double[][] CoefficientErrors()
    {
        double[][] sums = [.. data.Markets.Select(_ => new double[size])];
        foreach (var (market, row, j) in OnSale())
        {
            var (places, terms) = Regressors(row, j);
            var residual = data.WeightOf(market) * Residual(row, j);
            Sparse.Add(sums[market], places, [.. terms.Select(term => term * residual)]);
        }

        return [.. sums.Select(sum => inverse.Times(sum))];
    }

    private IEnumerable<(int Market, MarketDay Row, int Good)> OnSale() =>
        from market in Enumerable.Range(0, data.Markets.Count)
        from row in data.Markets[market]
        from good in Enumerable.Range(0, data.Goods.Count)
        where row.IsOnSale(good)
        select (market, row, good);

    private double Residual(MarketDay row, int good)
    {
        var (places, terms) = Regressors(row, good);
        return row.Prices[good] - places.Select((place, k) => coefficients[place] * terms[k]).Sum();
    }

    private MarketDay WithResidual(MarketDay row)
    {
        double[]? CellsOf(int good)
        {
            if (row.Extras.Length > 0 && row.Extras[good] is null)
            {
                return null;
            }

            var own = row.Extras.Length > 0 ? row.Extras[good]![..residualColumn] : [];
            return [.. own, row.IsOnSale(good) ? Residual(row, good) : 0];
        }

        return row with
        {
            Extras = [.. Enumerable.Range(0, data.Goods.Count).Select(CellsOf)],
        };
    }

    private (int[] Places, double[] Terms) Regressors(MarketDay row, int good)
    {
        var cells = row.Extras.Length > 0 ? row.Extras[good] : null;
        List<(int Place, double Value)> terms = [(good, 1), (map.Alpha(row.Day), 1)];

        // The last term of tastes is the residual itself.
        terms.AddRange(Enumerable.Range(0, map.TasteShifters.Terms - 1).Select(k => map.TasteShifters.Term(k, cells)));
        terms.AddRange(map.Powers(row.Day).Select((power, k) => (map.Arrivals + k, power)));
        terms.AddRange(Enumerable.Range(0, map.ArrivalShifters.Terms).Select(k => map.ArrivalShifters.Term(k, cells)));

        var own = row.Stocks[good] / largestStock;
        var others = row.Stocks.Where((_, k) => k != good).Sum(stock => stock / largestStock);
        var powers = Enumerable.Range(1, StockDegree);
        double[] instruments =
        [
            .. powers.Select(power => Math.Pow(own, power)),
            .. powers.Select(power => Math.Pow(others, power)),
            Enumerable.Range(0, data.Goods.Count).Count(row.IsOnSale),
            .. shape.Instruments!.Select(column => cells![column]),
        ];
        terms.AddRange(instruments.Select((value, k) => (firstInstrument + k, value)));
        return ([.. terms.Select(term => term.Place)], [.. terms.Select(term => term.Value)]);
    }
}
