using System.Diagnostics;
using Counteroffer.Cli;

namespace Counteroffer.Benchmarks;

/// <summary>Runs the command as a user would, into a folder that is removed when the benchmarks end.</summary>
internal static class Command
{
    // The self-contained tool if one is named, and otherwise the .NET tool as built for users, which is precompiled.
    // The benchmarks run from the checkout's root.
    private static readonly string Tool = Environment.GetEnvironmentVariable("COUNTEROFFER_TOOL")
        ?? "src/Cli/bin/Release/net10.0/counteroffer.dll";

    public static string Scratch { get; } = MakeScratch();

    /// <summary>Runs it as a process of its own, and returns that process's peak memory in bytes.</summary>
    public static long Run(string stage, string path) => Run([stage, path, "--out", Path.Combine(Scratch, "out")]);

    /// <param name="tool">Another build's program or counteroffer.dll; null for this one's.</param>
    public static long Run(string[] arguments, string? tool = null)
    {
        var program = Path.GetFullPath(tool ?? Tool);
        string[] words = Path.GetExtension(program) == ".dll" ? ["dotnet", program] : [program];
        var start = new ProcessStartInfo(words[0], [.. words[1..], .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;

        // Both streams are drained, so that the process never waits for room to write.
        _ = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        var peak = 0L;
        while (!process.WaitForExit(200))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two questions.
            }
        }

        return process.ExitCode == 0 ? peak : throw new InvalidOperationException(errors.Result);
    }

    public static void RunInProcess(string stage, string path, int threads)
    {
        using var errors = new StringWriter();
        var app = new App(TextWriter.Null, errors);
        var exitCode = app.Run([stage, path, "--out", Path.Combine(Scratch, "out"), "--threads", $"{threads}"]);
        if (exitCode != 0)
        {
            throw new InvalidOperationException(errors.ToString());
        }
    }

    private static string MakeScratch()
    {
        var folder = Directory.CreateTempSubdirectory("counteroffer-");
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Delete(recursive: true);
        return folder.FullName;
    }
}
