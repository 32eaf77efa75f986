using System.Diagnostics;
using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Estimation.Restrictions;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Numerics;
using static System.FormattableString;

namespace Counteroffer.Benchmarks.Coverage;

/// <summary>How often the tests reject true restrictions on the offer game. It prints a row for each.</summary>
internal static class TestSizes
{
    private const double Level = 0.05;

    // With 400 samples, a test of the right size falls outside these about once in fifty studies.
    private const double FewestRejections = 0.03;
    private const double MostRejections = 0.08;

    // As in the coverage map. Simulation error is then larger than users have it, and the tests must allow for it.
    private const int Draws = 1024;

    private static readonly string[] Segments = ["A", "P"];

    /// <returns>1 if any rate is too low or too high.</returns>
    public static int Run(int samples)
    {
        var protocol = ProtocolEstimation.All.Single(one => one.Protocol.Name == "one-request");
        var cell = new MapCell(protocol, Lambda: 0.6, AlphaSigma: 1, Buyers: 2000, Choices: true) { Draws = Draws };
        var truth = cell.Solve();

        // Segments have their own buyers, and share the model's draws.
        MomentProblem Segmented(ulong seed)
        {
            var half = cell with { Buyers = cell.Buyers / Segments.Length };
            MomentProblem[] parts = [.. Segments.Select((_, s) => half.Problem(truth, SeededRandom.Derive(seed, s)))];
            var lists = Segments.Zip(parts, (name, part) => (name, part.Parameters));
            var map = new SegmentedParameters(parts[0].Parameters, [.. lists], varies: name => name == "lambda");
            return new SegmentedProblem(map, Segments, parts).Redraw(seed)!;
        }

        Console.WriteLine("| Restriction | Tested | Wald rejects | Difference in J rejects | Cautioned | Seconds |");
        var single = Holds(Invariant($"lambda = {cell.Lambda}"), seed => cell.Problem(truth, seed), samples, seed: 1);
        var across = Holds("lambda[A] = lambda[P]", Segmented, samples, seed: 2);
        return single && across ? 0 : 1;
    }

    private static bool Holds(string restriction, Func<ulong, MomentProblem> draw, int samples, ulong seed)
    {
        var clock = Stopwatch.StartNew();
        var all = Workers.Map(samples, Environment.ProcessorCount, n =>
            Try(restriction, draw, SeededRandom.Derive(seed, n))
        );
        RestrictionTest[] tests = [.. all.OfType<RestrictionTest>().Where(test => test.DifferencePValue is not null)];
        double Share(Func<RestrictionTest, bool> counts) => (double)tests.Count(counts) / tests.Length;

        double[] rates = [Share(test => test.PValue < Level), Share(test => test.DifferencePValue < Level)];
        Console.WriteLine(
            Invariant($"| {restriction} | {tests.Length} of {samples} | {100 * rates[0]:0.##}% ")
                + Invariant($"| {100 * rates[1]:0.##}% | {100 * Share(test => test.Caution is not null):0.##}% ")
                + Invariant($"| {clock.Elapsed.TotalSeconds:0} |")
        );
        return rates.All(rate => rate is >= FewestRejections and <= MostRejections);
    }

    private static RestrictionTest? Try(string restriction, Func<ulong, MomentProblem> draw, ulong seed)
    {
        try
        {
            var problem = draw(seed);
            var estimate = MomentEstimator.Estimate(problem, new EstimationOptions { Seed = seed, Threads = 1 });
            return new FittedModel(problem, estimate).Test(restriction);
        }
        catch (InputException)
        {
            // A refusal, or an estimate that did not converge, shows in the number tested.
            return null;
        }
    }
}
