namespace Counteroffer.Pipeline;

/// <summary>What the user asked for.</summary>
/// <param name="Command">"run", "init" or one stage, as typed.</param>
/// <param name="Path">A pipeline or a data file; null only for "init".</param>
/// <param name="Output">The run folder, in place of the pipeline's own; for "init", where to write.</param>
/// <param name="Threads">At least 1; null for all cores.</param>
internal sealed record RunRequest(string Command, string? Path, string? Output = null, int? Threads = null)
{
    /// <summary>The data file, in place of the pipeline's own.</summary>
    public string? Data { get; init; }
}
