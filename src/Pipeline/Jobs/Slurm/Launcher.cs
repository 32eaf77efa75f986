using System.Runtime.InteropServices;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>How to start this very build on another machine that sees the same files.</summary>
/// <param name="Words">The program, and after "dotnet" the assembly.</param>
/// <param name="DotnetRoot">Where the runtime is installed; null if the build carries its own.</param>
internal sealed record Launcher(IReadOnlyList<string> Words, string? DotnetRoot)
{
    public static Launcher OfThisProcess()
    {
        if (Environment.ProcessPath is not { } program)
        {
            throw new InputException(
                "The path of this program is unknown, so no script can start it. "
                    + "Use --shard and --merge in scripts of your own."
            );
        }

        var assembly = Environment.GetCommandLineArgs()[0];
        return Of(program, assembly, RuntimeEnvironment.GetRuntimeDirectory());
    }

    public static Launcher Of(string program, string assembly, string runtimeFolder)
    {
        // Another machine may have another processor, so it must choose among the native builds for itself.
        if (Path.GetExtension(program) is ".avx2" or ".avx512")
        {
            return new Launcher([Path.ChangeExtension(program, null)], DotnetRoot: null);
        }

        var isRunByDotnet = Path.GetFileNameWithoutExtension(program) == "dotnet";
        string[] words = isRunByDotnet ? [program, Path.GetFullPath(assembly)] : [program];
        return new Launcher(words, InstallationRoot(runtimeFolder));
    }

    // An installed runtime is in ROOT/shared/Microsoft.NETCore.App/VERSION.
    private static string? InstallationRoot(string runtimeFolder)
    {
        var framework = new DirectoryInfo(runtimeFolder).Parent;
        if (framework?.Name != "Microsoft.NETCore.App")
        {
            return null;
        }

        var shared = framework.Parent;
        return shared?.Parent?.FullName;
    }
}
