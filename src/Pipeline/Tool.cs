using System.Reflection;

namespace Counteroffer.Pipeline;

/// <summary>This build of Counteroffer.</summary>
internal static class Tool
{
    /// <summary>Includes the commit, so that results stored by other code are not reused.</summary>
    public static string Version { get; } =
        typeof(Tool).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
