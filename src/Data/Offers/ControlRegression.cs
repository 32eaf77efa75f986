using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// A control's effect on the price, with its classical standard error. Both are NaN if the data cannot tell it from
/// the other regressors.
/// </summary>
internal sealed record ControlEffect(string Name, double Coefficient, double Se);

/// <summary>
/// Regresses each buyer's mean price on the controls, a dummy for each number of firms and each firm's share in the
/// mean. Only the controls' part is taken out of his prices: what competition does to prices is for the model to
/// explain.
/// </summary>
internal sealed class ControlRegression
{
    // The sweep's time grows with the cube of this number.
    private const int MostRegressors = 1000;

    private readonly OfferData data;
    private readonly IReadOnlyList<int> buyerNumbers;
    private readonly IReadOnlyList<ControlTerm> terms;
    private readonly double[] termMeans;
    private readonly double overallMean;
    private readonly double meanWeight;
    private readonly SweptRegression fit;

    // The distinct numbers of firms that buyers face, in increasing order.
    private readonly int[] firmCounts;

    private ControlRegression(
        OfferData data,
        IReadOnlyList<int> buyerNumbers,
        IReadOnlyList<ControlTerm> terms,
        double[]? termMeans,
        CancellationToken cancellation
    )
    {
        this.data = data;
        meanWeight = data.Traits.Weights?.Average() ?? 1;
        DesignEffect = Enumerable.Range(0, data.Buyers).Average(buyer => Math.Pow(WeightOf(buyer), 2));
        this.buyerNumbers = buyerNumbers;
        this.terms = terms;
        var firmsPerBuyer = Enumerable.Range(0, data.Buyers).Select(buyer => data.FirmsOf(buyer).Length);
        firmCounts = [.. firmsPerBuyer.Distinct().Order()];
        if (Regressors > MostRegressors)
        {
            throw new InputException(
                Invariant($"The controls and firms make {Regressors} regressors, and the limit is {MostRegressors}. ")
                    + "Use fewer \"controls\", or fewer categories."
            );
        }

        this.termMeans = termMeans ?? [.. terms.Select(MeanOf)];
        overallMean = data.Prices.Average();
        fit = new SweptRegression(CrossProducts(cancellation));
        if (data.Buyers <= fit.Rank)
        {
            throw new InputException(
                Invariant($"{data.Buyers} buyers are too few for the controls, ")
                    + "which would explain their mean offers exactly. Use fewer \"controls\"."
            );
        }
    }

    // The regressors are the dummies for numbers of firms, then the firms' shares, then the controls' terms. The terms
    // come last, so that they are the ones to be dropped if they follow from the others.
    private int FirstFirm => firmCounts.Length;

    public int FirstTerm => FirstFirm + data.FirmNames.Count;

    public int Regressors => FirstTerm + terms.Count;

    /// <summary>How many of the controls' coefficients are estimated.</summary>
    public int Coefficients => Enumerable.Range(FirstTerm, terms.Count).Count(fit.IsKept);

    /// <summary>How many more coefficients an earlier regression, on more buyers, has already taken out.</summary>
    public int BorrowedCoefficients => (data.Controls?.Coefficients ?? Coefficients) - Coefficients;

    /// <summary>By how much unequal sampling weights multiply a variance, if the errors do not go with them.</summary>
    public double DesignEffect { get; }

    /// <summary>
    /// Takes the controls' effects out of the prices, in three steps:
    /// <list type="number">
    /// <item>Sum the cross products of the regressors and the mean price over buyers.</item>
    /// <item>Solve for the controls' coefficients and their standard errors.</item>
    /// <item>Subtract each buyer's fitted shift from all his prices.</item>
    /// </list>
    /// </summary>
    /// <param name="buyerNumbers">For each buyer, the number by which the terms know him.</param>
    public static (OfferData Data, ControlEffect[] Effects) Remove(
        OfferData data,
        IReadOnlyList<int> buyerNumbers,
        IReadOnlyList<ControlTerm> terms,
        CancellationToken cancellation
    )
    {
        var regression = new ControlRegression(data, buyerNumbers, terms, termMeans: null, cancellation);
        return (regression.Adjusted(), regression.Effects());
    }

    /// <summary>
    /// Does the same to other offers, whose buyers have the controls of these buyers of the data. Prices are moved to
    /// the same mean controls, and a term that these buyers cannot tell from the others is left as it is.
    /// </summary>
    public OfferData Repeat(OfferData other, IEnumerable<int> buyers)
    {
        int[] numbers = [.. buyers.Select(buyer => buyerNumbers[buyer])];
        return new ControlRegression(other, numbers, terms, termMeans, CancellationToken.None).Adjusted();
    }

    /// <summary>A buyer's sampling weight, on a scale with mean one.</summary>
    public double WeightOf(int buyer) => data.Traits.WeightOf(buyer) / meanWeight;

    /// <inheritdoc cref="SweptRegression.Inverse"/>
    public double Inverse(int row, int column) => fit.Inverse(row, column);

    /// <summary>A buyer's regressors, and what they leave of his mean price.</summary>
    public (double[] Regressors, double Residual) Of(int buyer)
    {
        List<(int Column, double Value)> row = [];
        FillRow(row, buyer);
        var regressors = new double[Regressors];
        var residual = row[^1].Value;
        foreach (var (column, value) in row.SkipLast(1).Where(entry => fit.IsKept(entry.Column)))
        {
            regressors[column] += value;
            residual -= fit.Coefficient(column) * value;
        }

        return (regressors, residual);
    }

    // Averaging the distances from one buyer's value makes the mean of a constant exact, so that it centres to zero.
    private double MeanOf(ControlTerm term)
    {
        var origin = term.Value(buyerNumbers[0]);
        return origin
            + buyerNumbers.Select((number, buyer) => WeightOf(buyer) * (term.Value(number) - origin)).Average();
    }

    // Centring keeps the cross products accurate when a control is large, such as a year.
    private double Centred(int term, int buyer) => terms[term].Value(buyerNumbers[buyer]) - termMeans[term];

    private double[,] CrossProducts(CancellationToken cancellation)
    {
        var products = new double[Regressors + 1, Regressors + 1];
        List<(int Column, double Value)> row = [];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            cancellation.ThrowIfCancellationRequested();
            FillRow(row, buyer);
            var weight = WeightOf(buyer);
            foreach (var (i, x) in row)
            {
                foreach (var (j, y) in row)
                {
                    products[i, j] += weight * x * y;
                }
            }
        }

        return products;
    }

    // docs/data.md (2): one buyer's regressors and then his mean price, without the dummies and shares that are zero.
    private void FillRow(List<(int Column, double Value)> row, int buyer)
    {
        var firms = data.FirmsOf(buyer);
        row.Clear();
        row.Add((Array.BinarySearch(firmCounts, firms.Length), 1));
        foreach (var firm in firms)
        {
            row.Add((FirstFirm + firm, 1.0 / firms.Length));
        }

        for (var term = 0; term < terms.Count; term++)
        {
            row.Add((FirstTerm + term, Centred(term, buyer)));
        }

        var total = 0.0;
        foreach (var price in data.PricesOf(buyer))
        {
            total += price - overallMean;
        }

        row.Add((Regressors, total / firms.Length));
    }

    private ControlEffect[] Effects()
    {
        var variance = DesignEffect * fit.ResidualSumOfSquares / (data.Buyers - fit.Rank);
        var effects = new ControlEffect[terms.Count];
        for (var term = 0; term < terms.Count; term++)
        {
            var name = terms[term].Name;
            var regressor = FirstTerm + term;
            effects[term] = fit.IsKept(regressor)
                ? new ControlEffect(name, fit.Coefficient(regressor), fit.StandardError(regressor, variance))
                : new ControlEffect(name, double.NaN, double.NaN);
        }

        return effects;
    }

    // docs/data.md (3): a buyer's shift is (x − x̄)′β, over the terms that were kept.
    private double[] Shifts()
    {
        var shifts = new double[data.Buyers];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            for (var term = 0; term < terms.Count; term++)
            {
                var regressor = FirstTerm + term;
                if (fit.IsKept(regressor))
                {
                    shifts[buyer] += fit.Coefficient(regressor) * Centred(term, buyer);
                }
            }
        }

        return shifts;
    }

    private OfferData Adjusted()
    {
        var shifts = Shifts();
        var prices = new double[data.Prices.Length];
        var externalPrices = new double[data.Buyers];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            for (var offer = data.Starts[buyer]; offer < data.Starts[buyer + 1]; offer++)
            {
                prices[offer] = data.Prices[offer] - shifts[buyer];
            }

            externalPrices[buyer] = data.ExternalPrices[buyer] - shifts[buyer];
        }

        return data with
        {
            Prices = prices,
            ExternalPrices = externalPrices,
            Shifts = data.Shifts is { } earlier ? [.. earlier.Zip(shifts, (first, second) => first + second)] : shifts,
            Controls = this,
        };
    }
}
