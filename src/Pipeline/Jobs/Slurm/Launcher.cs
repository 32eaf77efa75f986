using System.Runtime.InteropServices;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>How to start this very build on another machine that sees the same files.</summary>
/// <param name="Words">The program, and after "dotnet" the assembly.</param>
/// <param name="DotnetRoot">Where the runtime is installed; null if the build carries its own.</param>
internal sealed record Launcher(IReadOnlyList<string> Words, string? DotnetRoot)
{
    public static Launcher OfThisProcess() =>
        Of(
            Environment.ProcessPath
                ?? throw new InputException(
                    "The path of this program is unknown, so no script can start it. Use --shard and --merge in scripts of your own."
                ),
            Environment.GetCommandLineArgs()[0],
            RuntimeEnvironment.GetRuntimeDirectory()
        );

    public static Launcher Of(string program, string assembly, string runtimeFolder)
    {
        // An installed runtime is ROOT/shared/Microsoft.NETCore.App/VERSION.
        var shared = new DirectoryInfo(runtimeFolder).Parent is { Name: "Microsoft.NETCore.App" } framework
            ? framework.Parent
            : null;
        string[] words =
            Path.GetFileNameWithoutExtension(program) == "dotnet" ? [program, Path.GetFullPath(assembly)] : [program];
        return new Launcher(words, shared?.Parent?.FullName);
    }
}
