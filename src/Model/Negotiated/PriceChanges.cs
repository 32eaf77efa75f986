using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// How the price of each purchase changes from one regime to another, with all its shocks held (Beckert, Smith and
/// Takahashi, Tables 9 C and 10 B). The price is that of the product bought at first, whether or not it is still
/// bought.
/// Each purchase counts once, whatever its quantity.
/// </summary>
/// <param name="Rising">The share of purchases whose price rises.</param>
/// <param name="Falling">The share whose price falls.</param>
/// <param name="Amounts">The change in money, at each of <see cref="Percentiles"/>.</param>
/// <param name="Percents">The change in percent at each; NaN unless all prices were positive.</param>
internal sealed record PriceChanges(double Rising, double Falling, double[] Amounts, double[] Percents)
{
    // In logit units. A smaller change is rounding, or the error of uniform prices.
    private const double Negligible = 1e-7;

    // In logit units. In smooth figures, a purchase whose change is below this counts in part.
    private const double SmoothWidth = 0.05;

    // A percentile is the mean over this share of purchases to each side: next to none, or in smooth figures enough
    // that no single purchase shows.
    private const double SharpReach = 1e-9;
    private const double SmoothReach = 0.01;

    public static IReadOnlyList<int> Percentiles { get; } = [5, 10, 25, 50, 75, 90, 95];

    public static PriceChanges None { get; } = new(0, 0, new double[Percentiles.Count], new double[Percentiles.Count]);

    /// <param name="before">
    /// Its purchases are the ones that count. If its prices are uniform, so are the others.
    /// </param>
    /// <param name="after">The same projects. Any new products come last.</param>
    /// <param name="projects">How many of the sample's projects to use, a power of two.</param>
    /// <param name="seed">Picks the logit shocks.</param>
    /// <param name="isSmooth">Whether the figures must have slopes in the parameters, at the cost of some bias.</param>
    public static PriceChanges Between(Regime before, Regime after, int projects, ulong seed, bool isSmooth = false)
    {
        var logitUnit = before.Sample.Primitives.Bargain.MoneyPerLogitUnit;
        var negligible = Negligible * logitUnit;

        // Between two sets of uniform prices a product's purchases all move alike, so the shares are smooth already.
        var width = isSmooth && before.Prices is null ? SmoothWidth * logitUnit : negligible;

        var shocks = new WinningShocks(before, after);
        var moved = new List<Move>();
        var unmoved = 0.0;
        var total = 0.0;
        var arePositive = true;
        for (var i = 0; i < projects; i++)
        {
            shocks.Draw(i, new SeededRandom(SeededRandom.Derive(seed, i)));
            foreach (var (weight, price, newPrice) in shocks.Purchases)
            {
                total += weight;
                arePositive &= price > 0;
                if (Math.Abs(newPrice - price) > negligible)
                {
                    moved.Add(new Move(weight, newPrice - price, price));
                }
                else
                {
                    unmoved += weight;
                }
            }
        }

        double Share(int sign) => moved.Sum(move => move.Weight * Math.Clamp(sign * move.Amount / width, 0, 1)) / total;
        double[] PercentilesOf(Func<Move, double> change)
        {
            double[] values = [0, .. moved.Select(change)];
            double[] shares = [unmoved / total, .. moved.Select(move => move.Weight / total)];
            Array.Sort(values, shares);
            var reach = isSmooth ? SmoothReach : SharpReach;
            return [.. Percentiles.Select(percent => MeanAround(percent / 100.0, reach, values, shares))];
        }

        return new PriceChanges(
            Share(1),
            Share(-1),
            PercentilesOf(move => move.Amount),
            arePositive
                ? PercentilesOf(move => 100 * move.Amount / move.Price)
                : [.. Percentiles.Select(_ => double.NaN)]
        );
    }

    /// <summary>The mean of the sorted values that lie within <paramref name="reach"/> of a level, by rank.</summary>
    private static double MeanAround(double level, double reach, double[] values, double[] shares)
    {
        var below = 0.0;
        var sum = 0.0;
        var covered = 0.0;
        for (var k = 0; k < values.Length && below < level + reach; k++)
        {
            var through = below + shares[k];
            if (through > level - reach)
            {
                var overlap = Math.Min(through, level + reach) - Math.Max(below, level - reach);
                sum += overlap * values[k];
                covered += overlap;
            }

            below = through;
        }

        return sum / covered;
    }

    private readonly record struct Move(double Weight, double Amount, double Price);
}
