using System.Diagnostics;
using System.Text.RegularExpressions;
using Counteroffer.Data;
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
    // A quarter of the default, which saves two thirds of the time. Noisier derivatives make standard errors a little
    // too small, so a cell that fails is estimated again, on the same samples, with the draws that users get.
    private const int FewDraws = 1024;

    /// <param name="protocol">Its name.</param>
    /// <param name="samples">How many in each cell.</param>
    /// <param name="pattern">A regular expression that picks cells by name.</param>
    /// <returns>1 if any cell fails.</returns>
    public static int Run(string protocol, int samples, string pattern)
    {
        var cells = MapCell.All(ProtocolEstimation.All.Single(one => one.Protocol.Name == protocol));
        var failed = 0;
        Console.WriteLine("| Cell | Draws | Converged | Coverage (warned) | J rejects | Verdict | Seconds |");
        foreach (var (number, cell) in cells.Index().Where(cell => Regex.IsMatch(cell.Item.Name, pattern)))
        {
            var passes =
                RunCell(cell with { Draws = FewDraws }, (ulong)number, samples)
                || RunCell(cell, (ulong)number, samples);
            failed += passes ? 0 : 1;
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
            Console.WriteLine($"| {cell.Name} | | | | | FAILS: no equilibrium was found | |");
            return false;
        }

        var all = Workers.Map(samples, Environment.ProcessorCount, n => Try(cell, truth, SeededRandom.Derive(seed, n)));
        var record = new CellRecord(all, truth.Game);
        var mayExcuse =
            cell is not { Protocol.Protocol.Name: "one-request", Buyers: 2000, Choices: true, HasTinyFirm: false };
        var passes = record.Holds || (mayExcuse && record.IsExcused);
        var verdict = record.Holds ? "holds" : "warned";
        var coverage = record.Intervals.Select(r => Invariant($"{r.Name} {100 * r.Coverage:0.#} ({100 * r.Warned:0})"));
        Console.WriteLine(
            Invariant($"| {cell.Name} | {cell.Draws ?? OfferProblem.DefaultDraws} | {record.Converged} ")
                + Invariant($"| {string.Join(", ", coverage)} ")
                + Invariant($"| {100 * record.Rejections:0.#} | {(passes ? verdict : "FAILS")} ")
                + Invariant($"| {clock.Elapsed.TotalSeconds:0} |")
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
}
