using System.Diagnostics;
using System.Text.RegularExpressions;
using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using static System.FormattableString;

namespace Counteroffer.Benchmarks.Coverage;

/// <summary>
/// How often intervals cover and J rejects, in markets far from the sample's. It prints a row for each cell.
/// </summary>
internal static class CoverageMap
{
    private const double LeastCoverage = 0.9;
    private const double MostRejections = 0.1;

    // Poor coverage is excused if the estimate came with a warning about that parameter this often.
    private const double LeastWarned = 0.9;

    /// <param name="protocol">Its name.</param>
    /// <param name="samples">How many in each cell.</param>
    /// <param name="pattern">A regular expression that picks cells by name.</param>
    /// <returns>1 if any cell fails.</returns>
    public static int Run(string protocol, int samples, string pattern)
    {
        var cells = MapCell.All(ProtocolEstimation.All.Single(one => one.Protocol.Name == protocol));
        var failed = 0;
        Console.WriteLine("| Cell | Converged | Coverage (warned) | J rejects | Verdict | Seconds |");
        foreach (var (number, cell) in cells.Index().Where(cell => Regex.IsMatch(cell.Item.Name, pattern)))
        {
            failed += RunCell(cell, (ulong)number, samples) ? 0 : 1;
        }

        Console.WriteLine($"{failed} cells fail.");
        return Math.Min(failed, 1);
    }

    private static bool RunCell(MapCell cell, ulong seed, int samples)
    {
        var clock = Stopwatch.StartNew();
        var truth = cell.Solve();
        if (!truth.Converged)
        {
            Console.WriteLine($"| {cell.Name} | | | | FAILS: no equilibrium was found | |");
            return false;
        }

        var all = Workers.Map(samples, Environment.ProcessorCount, n => Try(cell, truth, SeededRandom.Derive(seed, n)));
        MomentEstimate[] estimates = [.. all.OfType<MomentEstimate>().Where(estimate => estimate.Converged)];
        var records = Records(estimates, truth.Game);
        double[] pValues = [.. estimates.Select(estimate => estimate.J?.PValue).OfType<double>()];
        var rejections = Share(pValues, pValue => pValue < 1 - Critical.UsualLevel);

        var mayExcuse =
            cell is not { Protocol.Protocol.Name: "one-request", Buyers: 2000, Choices: true, HasTinyFirm: false };
        var passes =
            !(rejections > MostRejections)
            && records.All(record => record.Coverage >= LeastCoverage || (mayExcuse && record.Warned >= LeastWarned));
        var coverage = records.Select(r => Invariant($"{r.Name} {100 * r.Coverage:0.#} ({100 * r.Warned:0})"));
        Console.WriteLine(
            Invariant($"| {cell.Name} | {estimates.Length} | {string.Join(", ", coverage)} | {100 * rejections:0.#} ")
                + Invariant($"| {(passes ? "holds" : "FAILS")} | {clock.Elapsed.TotalSeconds:0} |")
        );
        return passes;
    }

    private static MomentEstimate? Try(MapCell cell, Equilibrium truth, ulong seed)
    {
        try
        {
            return cell.Estimate(truth, seed);
        }
        catch (InputException)
        {
            // A refusal is an honest result, and counts as not converged.
            return null;
        }
    }

    // A parameter that is held has no interval. One on a bound has none either, and counts as a miss with a warning.
    private static Record[] Records(MomentEstimate[] estimates, OfferGame truth)
    {
        var intervals = estimates.SelectMany(estimate =>
        {
            var critical = Critical.Of(Critical.UsualLevel, estimate.DegreesOfFreedom);
            return estimate
                .Parameters.Where(p => !p.IsFixed)
                .Select(p => (Parameter: p, Reach: critical * (p.Se ?? 0)));
        });
        Record Of(string name, (ParameterEstimate Parameter, double Reach)[] own) =>
            new(
                name,
                Share(own, one => Math.Abs(one.Parameter.Estimate - MapCell.TruthOf(truth, name)) <= one.Reach),
                Share(own, one => one.Parameter.AtBound || one.Parameter.Caution is not null)
            );
        return [.. intervals.GroupBy(one => one.Parameter.Name).Select(own => Of(own.Key, [.. own]))];
    }

    private static double Share<T>(T[] items, Func<T, bool> holds) => (double)items.Count(holds) / items.Length;

    private sealed record Record(string Name, double Coverage, double Warned);
}
