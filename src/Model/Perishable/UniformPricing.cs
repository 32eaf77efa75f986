using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Perishable;

/// <summary>An equilibrium in prices that hold all season, or why none was found.</summary>
/// <param name="Prices">By good; +∞ for one with no stock. Without <paramref name="Outcomes"/>, only where the search stopped.</param>
internal sealed record UniformSolution(IReadOnlyList<double> Prices, SeasonOutcomes? Outcomes, string? Failure);

/// <summary>Each firm commits to one price for each good. Firms take turns to improve their exact expected revenue.</summary>
internal sealed class UniformPricing
{
    private const int MostRounds = 300;
    private const int MostRestarts = 4;

    // In log prices, both up and down.
    private static readonly double[] Deviations = [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.4, 2, 3];

    private readonly Season season;
    private readonly SalesChain chain;
    private readonly CancellationToken cancellation;

    private UniformPricing(Season season, CancellationToken cancellation) =>
        (this.season, chain, this.cancellation) = (season, new SalesChain(season), cancellation);

    /// <summary>What a season brings at any prices.</summary>
    public static SeasonOutcomes At(Season season, params double[] prices) =>
        new UniformPricing(season, default).Outcomes(prices);

    /// <summary>Stops when no firm would move a log price by more than the tolerance, and none gains from a grid of larger moves.</summary>
    public static UniformSolution Solve(
        Season season,
        double tolerance = 1e-7,
        CancellationToken cancellation = default
    ) => new UniformPricing(season, cancellation).Search(tolerance, null);

    /// <summary>Follows an equilibrium to a season with slightly different demand, without trying large moves again.</summary>
    public static UniformSolution Follow(
        Season season,
        UniformSolution near,
        double tolerance,
        CancellationToken cancellation = default
    ) => new UniformPricing(season, cancellation).Search(tolerance, near.Outcomes is null ? null : near.Prices);

    private static double[] Moved(double[] prices, int[] own, Func<int, double> change)
    {
        double[] moved = [.. prices];
        foreach (var (i, j) in own.Index())
        {
            moved[j] *= Math.Exp(change(i));
        }

        return moved;
    }

    private UniformSolution Search(double tolerance, IReadOnlyList<double>? near)
    {
        var buyers = season.Periods.Sum(period => period.Length * period.Arrivals);
        if (buyers == 0)
        {
            return new UniformSolution([], null, "no buyer ever arrives, so any prices would do.");
        }

        var alpha = season.Periods.Sum(period => period.Length * period.Arrivals * period.Alpha) / buyers;
        double[] prices =
        [
            .. near
                ?? season.Goods.Select(good =>
                    good.Capacity > 0 ? (1 + Math.Max(good.Utility, 0)) / alpha : double.PositiveInfinity
                ),
        ];
        int[][] firms =
        [
            .. Enumerable
                .Range(0, prices.Length)
                .Where(j => season.Goods[j].Capacity > 0)
                .GroupBy(j => season.Goods[j].Firm, (_, own) => own.ToArray()),
        ];
        for (int round = 0, restarts = 0; round < MostRounds; round++)
        {
            var largest = 0.0;
            foreach (var own in firms)
            {
                (prices, var wanted) = Improve(prices, own, Math.Sqrt(tolerance) / 2);
                largest = Math.Max(largest, wanted);
            }

            if (double.IsNaN(largest))
            {
                return new UniformSolution(
                    prices,
                    null,
                    "a firm sells too little for its best uniform price to be found."
                );
            }

            if (largest > tolerance)
            {
                continue;
            }

            if (
                near is not null
                || firms.Select(own => Deviation(prices, own)).FirstOrDefault(found => found is not null)
                    is not { } better
            )
            {
                return new UniformSolution(prices, Outcomes(prices), null);
            }

            if (++restarts > MostRestarts)
            {
                return new UniformSolution(
                    prices,
                    null,
                    "wherever uniform prices settle, a firm gains from a large change of price. There may be no equilibrium in pure strategies."
                );
            }

            prices = better;
        }

        return new UniformSolution(
            prices,
            null,
            $"uniform prices did not settle in {MostRounds} rounds of best responses. There may be no equilibrium in pure strategies."
        );
    }

    /// <summary>One Newton step towards a firm's best response, in logs, and the length of the full step.</summary>
    private (double[] Prices, double Wanted) Improve(double[] prices, int[] own, double h)
    {
        double Along(int a, int b, double by) => LogRevenue(Moved(prices, own, i => i == a || i == b ? by : 0), own);
        var here = LogRevenue(prices, own);
        var (slope, curvature) = (
            Vector<double>.Build.Dense(own.Length),
            Matrix<double>.Build.Dense(own.Length, own.Length)
        );
        for (var a = 0; a < own.Length; a++)
        {
            for (var b = a; b >= 0; b--)
            {
                var (up, down) = (Along(a, b, h), Along(a, b, -h));
                var second = (up + down - (2 * here)) / (h * h);
                if (!double.IsFinite(second))
                {
                    return (prices, double.NaN);
                }

                curvature[a, b] = curvature[b, a] = a == b ? second : (second - curvature[a, a] - curvature[b, b]) / 2;
                slope[a] = a == b ? (up - down) / (2 * h) : slope[a];
            }
        }

        // Taking each curvature as negative keeps the step uphill where revenue is not concave.
        var axes = curvature.Evd(Symmetricity.Symmetric);
        var step =
            axes.EigenVectors
            * axes.EigenVectors.TransposeThisAndMultiply(slope)
                .MapIndexed((i, rise) => rise / Math.Max(Math.Abs(axes.D[i, i]), 1e-2));
        var wanted = step.InfinityNorm();
        for (var share = Math.Min(1, 0.5 / wanted); ; share /= 2)
        {
            var moved = Moved(prices, own, i => share * step[i]);
            if (share * wanted < h || LogRevenue(moved, own) >= here)
            {
                return (moved, wanted);
            }
        }
    }

    /// <summary>The best large move of one of a firm's prices, or of all together, if any pays.</summary>
    private double[]? Deviation(double[] prices, int[] own)
    {
        var best = Enumerable
            .Range(0, own.Length == 1 ? 1 : own.Length + 1)
            .SelectMany(which =>
                Deviations
                    .SelectMany(size => new[] { size, -size })
                    .Select(by => Moved(prices, own, i => i == which || which == own.Length ? by : 0))
            )
            .MaxBy(moved => LogRevenue(moved, own))!;
        return LogRevenue(best, own) > LogRevenue(prices, own) + 1e-8 ? best : null;
    }

    private double LogRevenue(double[] prices, int[] own)
    {
        var revenues = Outcomes(prices).Revenues;
        return Math.Log(own.Sum(j => revenues[j]));
    }

    private SeasonOutcomes Outcomes(double[] prices)
    {
        var (chances, tally) = (new double[chain.States.Count], new SalesTally(prices.Length));
        chances[chain.States.Full] = 1;
        for (var period = 0; period < season.Periods.Count; period++)
        {
            cancellation.ThrowIfCancellationRequested();
            chain.Advance(period, prices, chances, tally);
        }

        return chain.Outcomes(chances, tally);
    }
}
