using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Counteroffer.Cli;

/// <summary>
/// Native code is compiled for one set of vector instructions. So the native tool is built for the oldest processors,
/// and hands over to <c>counteroffer.avx2</c> or <c>counteroffer.avx512</c> beside it where the processor allows.
/// </summary>
internal static class WiderBuild
{
    /// <summary>The environment variable that names the widest build to use.</summary>
    public const string Variable = "COUNTEROFFER_VECTORS";

    /// <summary>Replaces this process by the widest build that can run. Returns if that is this one.</summary>
    public static void HandOver(string[] args)
    {
        var isNarrowestBuild = !RuntimeFeature.IsDynamicCodeSupported && !Avx2.IsSupported;
        if (!isNarrowestBuild || !OperatingSystem.IsLinux() || Environment.ProcessPath is not { } program)
        {
            return;
        }

        foreach (var build in Candidates(program, Processor.Widest(), Environment.GetEnvironmentVariable(Variable)))
        {
            // This returns only if the build is absent or cannot be started, and a narrower one gives the same results.
            _ = Execv(build, [build, .. args, null]);
        }
    }

    /// <summary>The builds to try, widest first.</summary>
    /// <param name="limit">
    /// The value of <see cref="Variable"/>. One that names no build allows only the narrowest.
    /// </param>
    public static IEnumerable<string> Candidates(string program, Vectors available, string? limit)
    {
        static string NameOf(Vectors vectors) => vectors.ToString().ToLowerInvariant();
        var all = Enum.GetValues<Vectors>();
        var allowed = string.IsNullOrEmpty(limit)
            ? available
            : Array.Find(all, vectors => NameOf(vectors).Equals(limit, StringComparison.OrdinalIgnoreCase));
        return all.Where(vectors => vectors > Vectors.Sse2 && vectors <= available && vectors <= allowed)
            .Reverse()
            .Select(vectors => $"{program}.{NameOf(vectors)}");
    }

    // On Linux, the ANSI strings of a P/Invoke are UTF-8.
    [DllImport("libc", EntryPoint = "execv", CharSet = CharSet.Ansi, BestFitMapping = false)]
    private static extern int Execv(string path, string?[] arguments);
}
