using MathNet.Numerics.LinearAlgebra;

namespace Counteroffer.Model.Perishable;

/// <summary>An equilibrium in prices that hold all season, or why none was found.</summary>
/// <param name="Prices">
/// By good; +∞ for one with no stock. Without <paramref name="Outcomes"/>, they are only where the search stopped.
/// </param>
internal sealed record UniformSolution(IReadOnlyList<double> Prices, SeasonOutcomes? Outcomes, string? Failure);

/// <summary>
/// Each firm commits to one price for each good, for the most expected revenue, which is exact. The search has these
/// steps:
/// <list type="number">
/// <item>Firms take turns at one Newton step towards their best responses, in log prices.</item>
/// <item>Once none would move by more than the tolerance, each tries a grid of larger moves.</item>
/// <item>If such a move pays, the search starts again from it.</item>
/// </list>
/// </summary>
internal sealed class UniformPricing
{
    // Past either limit, prices are taken to cycle.
    private const int MostRounds = 300;
    private const int MostRestarts = 4;

    // In log prices. Revenue is far from quadratic over a longer step.
    private const double LongestStep = 0.5;

    // Keeps the step finite along a direction in which log revenue is flat.
    private const double LeastCurvature = 1e-2;

    // A smaller gain in log revenue may be rounding error.
    private const double LeastGain = 1e-8;

    private const string NoPureEquilibrium = "There may be no equilibrium in pure strategies.";

    // In log prices, both up and down.
    private static readonly double[] Deviations = [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.4, 2, 3];

    private readonly Season season;
    private readonly SalesChain chain;
    private readonly double tolerance;
    private readonly CancellationToken cancellation;

    // The step in log prices for finite differences. Their error is about its square, and so within the tolerance.
    private readonly double h;

    // Each firm's goods that have any stock.
    private readonly int[][] firms;

    private UniformPricing(Season season, double tolerance, CancellationToken cancellation)
    {
        this.season = season;
        this.tolerance = tolerance;
        this.cancellation = cancellation;
        chain = new SalesChain(season);
        h = Math.Sqrt(tolerance) / 2;
        var stocked = Enumerable.Range(0, season.Goods.Count).Where(j => season.Goods[j].Capacity > 0);
        firms = [.. stocked.GroupBy(j => season.Goods[j].Firm).Select(own => own.ToArray())];
    }

    /// <summary>The tolerance is for the move that any firm would still make in a log price.</summary>
    public static UniformSolution Solve(
        Season season,
        double tolerance = DynamicSolver.DefaultTolerance,
        CancellationToken cancellation = default
    ) => new UniformPricing(season, tolerance, cancellation).Search(null);

    /// <summary>Follows an equilibrium to slightly different demand, without trying large moves again.</summary>
    public static UniformSolution Follow(
        Season season,
        UniformSolution near,
        double tolerance,
        CancellationToken cancellation = default
    )
    {
        var known = near.Outcomes is null ? null : near.Prices;
        return new UniformPricing(season, tolerance, cancellation).Search(known);
    }

    /// <summary>Each period's figures at given prices.</summary>
    public static IReadOnlyList<PeriodFigures> Path(Season season, double[] prices, CancellationToken cancellation)
    {
        var path = new PathRecorder(season);
        new UniformPricing(season, DynamicSolver.DefaultTolerance, cancellation).Outcomes(prices, path);
        return path.Periods;
    }

    /// <summary>The prices after a firm changes the log of its i-th price by <c>change(i)</c>.</summary>
    private static double[] Moved(double[] prices, int[] own, Func<int, double> change)
    {
        double[] moved = [.. prices];
        foreach (var (i, j) in own.Index())
        {
            moved[j] *= Math.Exp(change(i));
        }

        return moved;
    }

    private static UniformSolution Failed(double[] prices, string reason) => new(prices, null, reason);

    // Taking each curvature as negative keeps the step uphill where revenue is not concave.
    private static Vector<double> UphillStep(Vector<double> slope, Matrix<double> curvature)
    {
        var axes = curvature.Evd(Symmetricity.Symmetric);
        var rises = axes.EigenVectors.TransposeThisAndMultiply(slope);
        var moves = rises.MapIndexed((i, rise) => rise / Math.Max(Math.Abs(axes.D[i, i]), LeastCurvature));
        return axes.EigenVectors * moves;
    }

    /// <summary>Every large move of one of a firm's prices, and of all of them together.</summary>
    private static IEnumerable<double[]> LargeMoves(double[] prices, int[] own)
    {
        List<int[]> groups = [.. own.Select(j => new[] { j })];
        if (own.Length > 1)
        {
            groups.Add(own);
        }

        foreach (var group in groups)
        {
            foreach (var size in Deviations)
            {
                yield return Moved(prices, group, _ => size);
                yield return Moved(prices, group, _ => -size);
            }
        }
    }

    private UniformSolution Search(IReadOnlyList<double>? near)
    {
        var buyers = season.Periods.Sum(period => period.Length * period.Arrivals);
        if (buyers == 0)
        {
            return Failed([], "no buyer ever arrives, so any prices would do.");
        }

        var prices = near?.ToArray() ?? StartPrices(buyers);
        var restarts = 0;
        for (var round = 0; round < MostRounds; round++)
        {
            var largestMove = 0.0;
            foreach (var own in firms)
            {
                var (improved, wantedMove) = Improve(prices, own);
                prices = improved;
                largestMove = Math.Max(largestMove, wantedMove);
            }

            if (double.IsNaN(largestMove))
            {
                return Failed(prices, "a firm sells too little for its best uniform price to be found.");
            }

            if (largestMove > tolerance)
            {
                continue;
            }

            var deviation = near is null ? ProfitableDeviation(prices) : null;
            if (deviation is null)
            {
                return new UniformSolution(prices, Outcomes(prices), null);
            }

            restarts++;
            if (restarts > MostRestarts)
            {
                return Failed(
                    prices,
                    $"wherever uniform prices settle, a firm gains from a large change of price. {NoPureEquilibrium}"
                );
            }

            prices = deviation;
        }

        return Failed(
            prices,
            $"uniform prices did not settle in {MostRounds} rounds of best responses. {NoPureEquilibrium}"
        );
    }

    // At these prices each good is a little worse than leaving, for the average buyer.
    private double[] StartPrices(double buyers)
    {
        var meanAlpha = season.Periods.Sum(period => period.Length * period.Arrivals * period.Alpha) / buyers;
        double Start(Good good) =>
            good.Capacity > 0 ? (1 + Math.Max(good.Utility, 0)) / meanAlpha : double.PositiveInfinity;
        return [.. season.Goods.Select(Start)];
    }

    /// <summary>One Newton step towards a firm's best response, and the full step's length, or NaN if none.</summary>
    private (double[] Prices, double WantedMove) Improve(double[] prices, int[] own)
    {
        var here = LogRevenue(prices, own);
        if (Derivatives(prices, own, here) is not var (slope, curvature))
        {
            return (prices, double.NaN);
        }

        // The step is halved until it gains, or is too short for the differences to tell.
        var step = UphillStep(slope, curvature);
        var wantedMove = step.InfinityNorm();
        var part = Math.Min(1, LongestStep / wantedMove);
        while (true)
        {
            var moved = Moved(prices, own, i => part * step[i]);
            if (part * wantedMove < h || LogRevenue(moved, own) >= here)
            {
                return (moved, wantedMove);
            }

            part /= 2;
        }
    }

    /// <summary>Of a firm's log revenue in its log prices, by central differences; null if not finite.</summary>
    private (Vector<double> Slope, Matrix<double> Curvature)? Derivatives(double[] prices, int[] own, double here)
    {
        double Along(int a, int b, double by) => LogRevenue(Moved(prices, own, i => i == a || i == b ? by : 0), own);

        var slope = Vector<double>.Build.Dense(own.Length);
        var curvature = Matrix<double>.Build.Dense(own.Length, own.Length);
        for (var a = 0; a < own.Length; a++)
        {
            // The diagonal comes first, since the cross terms need it.
            for (var b = a; b >= 0; b--)
            {
                var up = Along(a, b, h);
                var down = Along(a, b, -h);
                var second = (up + down - (2 * here)) / (h * h);
                if (!double.IsFinite(second))
                {
                    return null;
                }

                if (a == b)
                {
                    slope[a] = (up - down) / (2 * h);
                    curvature[a, a] = second;
                }
                else
                {
                    // Moving two prices together gives both their own curvatures and twice the cross term.
                    var cross = (second - curvature[a, a] - curvature[b, b]) / 2;
                    curvature[a, b] = cross;
                    curvature[b, a] = cross;
                }
            }
        }

        return (slope, curvature);
    }

    /// <summary>The prices after the best large move of the first firm that gains by one; null if none does.</summary>
    private double[]? ProfitableDeviation(double[] prices)
    {
        foreach (var own in firms)
        {
            var best = LargeMoves(prices, own).MaxBy(moved => LogRevenue(moved, own))!;
            if (LogRevenue(best, own) > LogRevenue(prices, own) + LeastGain)
            {
                return best;
            }
        }

        return null;
    }

    private double LogRevenue(double[] prices, int[] own)
    {
        var revenues = Outcomes(prices).Revenues;
        return Math.Log(own.Sum(j => revenues[j]));
    }

    private SeasonOutcomes Outcomes(double[] prices, PathRecorder? path = null)
    {
        var tally = new SalesTally(prices.Length);
        var chances = new double[chain.States.Count];
        chances[chain.States.Full] = 1;
        for (var period = 0; period < season.Periods.Count; period++)
        {
            cancellation.ThrowIfCancellationRequested();
            path?.Post(chances, prices);
            chain.Advance(period, prices, chances, tally);
            path?.EndPeriod(chances, tally);
        }

        return chain.Outcomes(chances, tally);
    }
}
