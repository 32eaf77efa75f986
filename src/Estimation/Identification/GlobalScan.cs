using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Identification;

/// <summary>One slice of a parameter's range, and how the scan's points in it fared.</summary>
internal sealed record ScanBin(double Lower, double Upper, int Solved, int Failed);

/// <summary>One moment's quartiles in each bin of one parameter, while all the others vary. NaN in a bin where nothing was solved.</summary>
/// <param name="Name">The moment.</param>
/// <param name="Response">The share of the variance of the moment's ranks that lies between the bins, from 0 to 1.</param>
/// <param name="LowerQuartile">By bin.</param>
/// <param name="Median">By bin.</param>
/// <param name="UpperQuartile">By bin.</param>
internal sealed record ScanCurve(
    string Name,
    double Response,
    double[] LowerQuartile,
    double[] Median,
    double[] UpperQuartile
);

/// <summary>One parameter's side of the box, and every moment along it.</summary>
internal sealed record ScanAxis(
    string Name,
    double Lower,
    double Upper,
    IReadOnlyList<ScanBin> Bins,
    IReadOnlyList<ScanCurve> Moments
)
{
    /// <summary>The moment that responds most; null if none does.</summary>
    public string? Strongest => Moments.Where(curve => curve.Response > 0).MaxBy(curve => curve.Response)?.Name;

    /// <summary>The moment that is meant to identify the parameter, if one is.</summary>
    public string? Paired { get; init; }
}

/// <summary>A point with every parameter, and the objective there under the estimate's weight.</summary>
internal sealed record ScanPoint(double Objective, double[] Values);

/// <summary>The model's moments at Sobol points over a box, as in Daruich (2019).</summary>
internal sealed record GlobalScan(int Points, int Failed, ScanPoint? Best, IReadOnlyList<ScanAxis> Parameters)
{
    /// <summary>Half a large change each way, or four standard errors if that is more, within the bounds.</summary>
    public static (double Lower, double Upper) DefaultRange(FittedProblem fit, int i)
    {
        var (parameter, value) = (fit.Problem.Parameters[i], fit.Estimates[i].Estimate);
        var reach = Math.Max(fit.LargeChange(i) / 2, 4 * (fit.Estimates[i].Se ?? 0));
        var factor = Math.Exp(Math.Min(reach / value, 2));
        var (lower, upper) = parameter.InLogs ? (value / factor, value * factor) : (value - reach, value + reach);
        return (Math.Max(lower, parameter.Lower), Math.Min(upper, parameter.Upper));
    }

    /// <param name="fit">The estimate. Parameters outside the box stay at it.</param>
    /// <param name="centre">The model solved there, from which every point starts.</param>
    /// <param name="box">The parameters to vary, by place.</param>
    /// <param name="points">A power of two.</param>
    /// <param name="bins">At most as many as the points.</param>
    /// <param name="seed">Scrambles the sequence.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="finishedPoint">Called, from any thread, after each point.</param>
    public static GlobalScan Of(
        FittedProblem fit,
        MomentValues centre,
        IReadOnlyList<(int Place, double Lower, double Upper)> box,
        int points,
        int bins,
        ulong seed,
        int threads,
        Action? finishedPoint = null
    )
    {
        int[][] strata = [.. box.Select((_, d) => Sobol.Strata(d, points, seed))];
        double At(int d, double stratum) => box[d].Lower + ((box[d].Upper - box[d].Lower) * stratum / points);
        double[] Point(int n)
        {
            var values = fit.Values;
            Array.ForEach(Dense.Indices(box.Count), d => values[box[d].Place] = At(d, strata[d][n] + 0.5));
            return values;
        }

        var errors = Workers.Map(points, threads, n =>
        {
            var solution = fit.Solve(Point(n), centre);
            finishedPoint?.Invoke();
            return solution?.Errors;
        });
        int[] solved = [.. Dense.Indices(points).Where(n => errors[n] is not null)];

        // Where moments do not split into data and model, the data's side counts as zero.
        double[][] moments =
        [
            .. fit.Problem.MomentNames.Select(
                (_, k) => solved.Select(n => (fit.Problem.DataMoments?[k] ?? 0) - errors[n]![k]).ToArray()
            ),
        ];
        double[][] ranks = [.. moments.Select(moment => solved.Length == 0 ? [] : moment.Ranks())];
        int[] edges = [.. Dense.Indices(bins + 1).Select(b => (int)((long)b * points / bins))];
        var axes = Workers.Map(box.Count, threads, d =>
        {
            int[][] members =
            [
                .. Dense
                    .Indices(bins)
                    .Select(b =>
                        Dense
                            .Indices(solved.Length)
                            .Where(m => strata[d][solved[m]] >= edges[b] && strata[d][solved[m]] < edges[b + 1])
                            .ToArray()
                    ),
            ];
            return new ScanAxis(
                fit.Estimates[box[d].Place].Name,
                box[d].Lower,
                box[d].Upper,
                [
                    .. members.Select(
                        (bin, b) =>
                            new ScanBin(
                                At(d, edges[b]),
                                At(d, edges[b + 1]),
                                bin.Length,
                                edges[b + 1] - edges[b] - bin.Length
                            )
                    ),
                ],
                [.. fit.Problem.MomentNames.Select((name, k) => Curve(name, moments[k], ranks[k], members))]
            );
        });
        var best = solved
            .Select(n => new ScanPoint(fit.Objective(errors[n]!), Point(n)))
            .MinBy(point => point.Objective);
        return new GlobalScan(points, points - solved.Length, best, axes);
    }

    private static ScanCurve Curve(string name, double[] moment, double[] ranks, int[][] members)
    {
        double[] Quantile(double p) =>
            [
                .. members.Select(bin =>
                    bin.Length == 0 ? double.NaN : bin.Select(m => moment[m]).QuantileCustom(p, QuantileDefinition.R7)
                ),
            ];

        // Ranks, because a corner of the box can send a moment far enough to swamp its variance.
        var middle = (ranks.Length + 1) / 2.0;
        var total = ranks.Sum(rank => Math.Pow(rank - middle, 2));
        var between = members
            .Where(bin => bin.Length > 0)
            .Sum(bin => bin.Length * Math.Pow(bin.Average(m => ranks[m]) - middle, 2));
        return new ScanCurve(name, total > 0 ? between / total : 0, Quantile(0.25), Quantile(0.5), Quantile(0.75));
    }
}
