namespace Counteroffer.Cli;

/// <summary>What a script can tell from the exit status.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Bug = 1;
    public const int BadInput = 2;
    public const int NotConverged = 3;

    /// <summary>What shells give for Ctrl-C: 128 plus the number of its signal. SIGTERM gives it too.</summary>
    public const int Interrupted = 130;
}
