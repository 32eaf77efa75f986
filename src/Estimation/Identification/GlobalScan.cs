using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Identification;

/// <summary>One slice of a parameter's range, and how the scan's points in it fared.</summary>
internal sealed record ScanBin(double Lower, double Upper, int Solved, int Failed);

/// <summary>
/// One moment's quartiles in each bin of one parameter, while all the others vary. NaN in a bin where nothing was
/// solved.
/// </summary>
/// <param name="Name">The moment.</param>
/// <param name="Response">
/// The share of the variance of the moment's ranks that lies between the bins, from 0 to 1.
/// </param>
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
    // The default range must hold every value that the data might accept.
    private const double StandardErrorsEachWay = 4;

    // In logs the default range goes no further each way, so that a poorly known parameter stays solvable.
    private const double LongestLogReach = 2;

    /// <summary>Half a large change each way, or four standard errors if that is more, within the bounds.</summary>
    public static (double Lower, double Upper) DefaultRange(FittedProblem fit, int i)
    {
        var parameter = fit.Problem.Parameters[i];
        var value = fit.Estimates[i].Estimate;
        var reach = Math.Max(fit.LargeChange(i) / 2, StandardErrorsEachWay * (fit.Estimates[i].Se ?? 0));
        var factor = Math.Exp(Math.Min(reach / value, LongestLogReach));
        var lower = parameter.InLogs ? value / factor : value - reach;
        var upper = parameter.InLogs ? value * factor : value + reach;
        return (Math.Max(lower, parameter.Lower), Math.Min(upper, parameter.Upper));
    }

    /// <summary>
    /// A scan has three steps:
    /// <list type="number">
    /// <item>Solve the model at every point (<see cref="ScanDesign"/>).</item>
    /// <item>For each parameter, sort the solved points into bins, and summarise each moment by bin.</item>
    /// <item>Find the point with the lowest objective.</item>
    /// </list>
    /// </summary>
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
        var design = new ScanDesign(box, points, bins, seed);
        var estimate = fit.Values;
        var errors = Workers.Map(points, threads, point =>
        {
            var solution = fit.Solve(design.ValuesAt(point, estimate), centre);
            finishedPoint?.Invoke();
            return solution?.Errors;
        });

        int[] solved = [.. Dense.Indices(points).Where(point => errors[point] is not null)];
        double[][] solvedErrors = [.. errors.OfType<double[]>()];
        ScannedMoment[] moments =
        [
            .. Dense.Indices(fit.Problem.MomentNames.Count).Select(k => Scanned(fit.Problem, k, solvedErrors)),
        ];
        var axes = Workers.Map(box.Count, threads, side =>
        {
            var (place, lower, upper) = box[side];
            var members = MembersOfBins(design, side, solved);
            ScanBin[] described = [.. members.Select((inBin, bin) => design.Describe(side, bin, inBin.Length))];
            ScanCurve[] curves = [.. moments.Select(moment => Curve(moment, members))];
            return new ScanAxis(fit.Estimates[place].Name, lower, upper, described, curves);
        });

        var valued = solved.Select(point => new ScanPoint(
            fit.Objective(errors[point]!),
            design.ValuesAt(point, estimate)
        ));
        return new GlobalScan(points, points - solved.Length, valued.MinBy(point => point.Objective), axes);
    }

    private static ScannedMoment Scanned(MomentProblem problem, int k, double[][] errors)
    {
        // Where moments do not split into data and model, the data's side counts as zero.
        var data = problem.DataMoments?[k] ?? 0;
        double[] values = [.. errors.Select(atPoint => data - atPoint[k])];
        return new ScannedMoment(problem.MomentNames[k], values, values.Length == 0 ? [] : values.Ranks());
    }

    /// <summary>For each bin of one side, its points' places among the solved ones.</summary>
    private static int[][] MembersOfBins(ScanDesign design, int side, int[] solved)
    {
        int[] MembersOf(int bin) => [.. Dense.Indices(solved.Length).Where(m => design.IsInBin(solved[m], side, bin))];

        return [.. Dense.Indices(design.Bins).Select(MembersOf)];
    }

    private static ScanCurve Curve(ScannedMoment moment, int[][] members)
    {
        double QuantileIn(int[] bin, double share) =>
            bin.Length == 0
                ? double.NaN
                : bin.Select(m => moment.Values[m]).QuantileCustom(share, QuantileDefinition.R7);
        double[] ByBin(double share) => [.. members.Select(bin => QuantileIn(bin, share))];

        return new ScanCurve(moment.Name, Response(moment.Ranks, members), ByBin(0.25), ByBin(0.5), ByBin(0.75));
    }

    // docs/identification.md (8). It uses ranks, because a corner of the box can send a moment far enough to swamp its
    // variance.
    private static double Response(double[] ranks, int[][] members)
    {
        var meanRank = (ranks.Length + 1) / 2.0;
        var total = ranks.Sum(rank => Math.Pow(rank - meanRank, 2));
        var filled = members.Where(bin => bin.Length > 0);
        var between = filled.Sum(bin => bin.Length * Math.Pow(bin.Average(m => ranks[m]) - meanRank, 2));
        return total > 0 ? between / total : 0;
    }

    /// <summary>The model's side of one moment at each solved point, and its rank among them.</summary>
    private sealed record ScannedMoment(string Name, double[] Values, double[] Ranks);
}
