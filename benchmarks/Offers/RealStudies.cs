using System.Diagnostics;

namespace Counteroffer.Benchmarks.Offers;

/// <summary>Whole commands on a file of annuity offers. They take minutes, so each is timed once.</summary>
internal static class RealStudies
{
    private const int ReferenceSolves = 3;

    /// <param name="data">The offers.</param>
    /// <param name="otherTool">Another build's counteroffer.dll, to time the one-request studies against.</param>
    public static int Run(string data, string? otherTool)
    {
        var reference = ReferenceSeconds();
        Console.WriteLine($"Reference solve: {reference:F2} s");

        var onTwo = Seconds("estimate", "second-round", data, threads: 2);
        Print("Second-round estimate", onTwo, "a reference solve", reference);
        Print("That estimate on one thread", Seconds("estimate", "second-round", data, threads: 1), "two", onTwo);
        foreach (var study in new[] { "named", "shoppers" })
        {
            var own = Seconds("estimate", study, data, threads: 2);
            Print($"Estimate of {study}.json", own, "a reference solve", reference);
            if (otherTool is not null)
            {
                Print("The other build", Seconds("estimate", study, data, threads: 2, otherTool), "this one", own);
            }
        }

        Print("Second-round run", Seconds("run", "second-round", data, threads: 2), "a reference solve", reference);
        return 0;
    }

    private static double ReferenceSeconds()
    {
        var times = Enumerable.Range(0, ReferenceSolves).Select(_ => Time(() => Markets.ReferenceSolve()));
        return times.Order().ElementAt(ReferenceSolves / 2);
    }

    // Each command has a folder of its own, so that it finds nothing to reuse.
    private static double Seconds(string stage, string study, string data, int threads, string? tool = null)
    {
        var folder = Path.Combine(Command.Scratch, Path.GetRandomFileName());
        string[] arguments =
        [
            stage,
            $"samples/annuities/{study}.json",
            .. new[] { "--data", data, "--out", folder, "--threads", $"{threads}" },
        ];
        return Time(() => Command.Run(arguments, tool));
    }

    private static double Time(Action work)
    {
        var watch = Stopwatch.StartNew();
        work();
        return watch.Elapsed.TotalSeconds;
    }

    private static void Print(string work, double seconds, string baseline, double baselineSeconds) =>
        Console.WriteLine($"{work} ({seconds:F1} s) / {baseline} = {seconds / baselineSeconds:F2}");
}
