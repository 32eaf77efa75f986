using System.Diagnostics;
using System.Text;
using Counteroffer.Pipeline.Jobs.Slurm;

namespace Counteroffer.Cli.Tests;

/// <summary>Runs lines of bash, in which `counteroffer` is the tool under test.</summary>
internal static class Shell
{
    /// <summary>Both streams, read as UTF-8. The lines must succeed.</summary>
    public static string Run(string folder, string lines)
    {
        var dotnet = BatchScript.Word(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet");
        var tool = $"counteroffer() {{ {dotnet} {BatchScript.Word(typeof(App).Assembly.Location)} \"$@\"; }}";
        var start = new ProcessStartInfo("/bin/bash", ["-ec", $"exec 2>&1\n{tool}\n{lines}"])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        using var bash = Process.Start(start)!;
        var said = bash.StandardOutput.ReadToEnd();
        bash.WaitForExit();
        Assert.True(bash.ExitCode == 0, said);
        return said;
    }
}
