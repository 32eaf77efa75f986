using System.Text.Json.Nodes;

namespace Counteroffer.Cli;

/// <summary>
/// Progress, warnings and failures for another program to read: one line of JSON each. docs/pipeline.md has the fields.
/// </summary>
internal static class JsonMessage
{
    /// <summary>The environment variable that asks for them, with the value <c>json</c>.</summary>
    public const string Variable = "COUNTEROFFER_MESSAGES";

    public static bool AreWanted => Environment.GetEnvironmentVariable(Variable) == "json";

    public static string Progress(string stage, string text, long done, long total) =>
        new JsonObject
        {
            ["type"] = "progress",
            ["text"] = Printable.Line(text),
            ["stage"] = Printable.Line(stage),
            ["done"] = done,
            ["total"] = total,
        }.ToJsonString();

    public static string Warning(string text) => Of("warning", text);

    /// <summary>Why the exit code is not zero.</summary>
    public static string Failure(string text) => Of("failure", text);

    // The other program may well print the text, so control characters are spelt out here too.
    private static string Of(string type, string text) =>
        new JsonObject { ["type"] = type, ["text"] = Printable.Lines(text).ReplaceLineEndings("\n") }.ToJsonString();
}
