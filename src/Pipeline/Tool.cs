namespace Counteroffer.Pipeline;

/// <summary>This build of Counteroffer.</summary>
internal static class Tool
{
    public static string Version { get; } = typeof(Tool).Assembly.GetName().Version!.ToString(3);
}
