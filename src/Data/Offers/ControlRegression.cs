using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>A control's effect on the price, with its classical standard error. Both are NaN if the data cannot tell it from the other regressors.</summary>
internal sealed record ControlEffect(string Name, double Coefficient, double Se);

/// <summary>
/// Regresses each buyer's mean price on the controls, a dummy for each number of firms and each firm's share in the mean,
/// and takes only the controls' part out of his prices: what competition does to prices is for the model to explain.
/// </summary>
internal static class ControlRegression
{
    private const int MostRegressors = 1000;
    private const double Collinear = 1e-9;

    /// <param name="numbers">For each buyer, the number by which the terms know him.</param>
    public static (OfferData Data, ControlEffect[] Effects) Remove(
        OfferData data,
        IReadOnlyList<int> numbers,
        IReadOnlyList<ControlTerm> terms,
        CancellationToken cancellation
    )
    {
        int[] sizes =
        [
            .. Enumerable.Range(0, data.Buyers).Select(buyer => data.FirmsOf(buyer).Length).Distinct().Order(),
        ];
        var first = sizes.Length + data.FirmNames.Count;
        var outcome = first + terms.Count;
        if (outcome > MostRegressors)
        {
            throw new InputException(
                Invariant(
                    $"The controls and firms make {outcome} regressors, and the limit is {MostRegressors}. Use fewer \"controls\", or fewer categories."
                )
            );
        }

        // Centring keeps the cross products accurate when a control is large, such as a year. A constant becomes exactly zero.
        double[] means =
        [
            .. terms.Select(term =>
                term.Value(numbers[0]) is var origin ? origin + numbers.Average(buyer => term.Value(buyer) - origin) : 0
            ),
        ];
        var level = data.Prices.Average();
        var products = new double[outcome + 1, outcome + 1];
        List<(int Index, double Value)> row = [];
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (size, total) = (data.FirmsOf(buyer).Length, 0.0);
            row.Clear();
            row.Add((Array.BinarySearch(sizes, size), 1));
            for (var k = data.Starts[buyer]; k < data.Starts[buyer + 1]; k++)
            {
                row.Add((sizes.Length + data.Firms[k], 1.0 / size));
                total += data.Prices[k] - level;
            }

            row.AddRange(terms.Select((term, t) => (first + t, term.Value(numbers[buyer]) - means[t])));
            row.Add((outcome, total / size));
            foreach (var (i, x) in row)
            {
                foreach (var (j, y) in row)
                {
                    products[i, j] += x * y;
                }
            }
        }

        var kept = Sweep(products, outcome);
        var freedom = data.Buyers - kept.Count(isKept => isKept);
        if (freedom < 1)
        {
            throw new InputException(
                Invariant(
                    $"{data.Buyers} buyers are too few for the controls, which would explain their mean offers exactly. Use fewer \"controls\"."
                )
            );
        }

        var variance = Math.Max(0, products[outcome, outcome]) / freedom;
        ControlEffect[] effects =
        [
            .. terms.Select(
                (term, t) =>
                    kept[first + t]
                        ? new ControlEffect(
                            term.Name,
                            products[first + t, outcome],
                            Math.Sqrt(variance * products[first + t, first + t])
                        )
                        : new ControlEffect(term.Name, double.NaN, double.NaN)
            ),
        ];
        double[] shifts =
        [
            .. numbers.Select(buyer =>
                terms
                    .Select((term, t) => kept[first + t] ? effects[t].Coefficient * (term.Value(buyer) - means[t]) : 0)
                    .Sum()
            ),
        ];
        return (
            data with
            {
                Prices =
                [
                    .. shifts.SelectMany(
                        (shift, buyer) => data.PricesOf(buyer).ToArray().Select(price => price - shift)
                    ),
                ],
                ExternalPrices = [.. shifts.Select((shift, buyer) => data.ExternalPrices[buyer] - shift)],
                Shifts = shifts,
            },
            effects
        );
    }

    /// <summary>
    /// Goodnight's (1979) sweep, which leaves (X′X)⁻¹, the coefficients and the residual sum of squares in place.
    /// Unlike a library's factorisation it takes regressors in order and skips each that the earlier ones explain.
    /// </summary>
    private static bool[] Sweep(double[,] a, int regressors)
    {
        double[] original = [.. Enumerable.Range(0, regressors).Select(k => a[k, k])];
        var kept = new bool[regressors];
        for (var k = 0; k < regressors; k++)
        {
            var pivot = a[k, k];
            kept[k] = pivot > Collinear * original[k];
            if (!kept[k])
            {
                continue;
            }

            a[k, k] = 1;
            for (var j = 0; j <= regressors; j++)
            {
                a[k, j] /= pivot;
            }

            for (var i = 0; i <= regressors; i++)
            {
                if (i != k)
                {
                    (var factor, a[i, k]) = (a[i, k], 0);
                    for (var j = 0; j <= regressors; j++)
                    {
                        a[i, j] -= factor * a[k, j];
                    }
                }
            }
        }

        return kept;
    }
}
