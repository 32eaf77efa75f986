using System.Text;
using System.Text.Json;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Init;

/// <summary>Writes indented JSON with comments, line by line. Every entry ends in a comma.</summary>
internal sealed class CommentedJson
{
    private const int SpacesPerLevel = 2;

    private readonly StringBuilder lines = new();

    // The outermost braces are added at the end, so the first lines are already one level in.
    private int depth = 1;

    public string Text => $"{{\n{lines}}}\n";

    /// <summary>Users' text must be written this way even in a comment, which a line break would end.</summary>
    public static string Quote(string text) => JsonSerializer.Serialize(text, ResultJson.Of<string>());

    public void Comment(string text) => Line($"// {text}");

    /// <param name="key">As plain text.</param>
    /// <param name="value">As JSON.</param>
    /// <param name="remark">A comment for the end of the line.</param>
    public void Entry(string key, string value, string? remark = null) => Line(EntryText(key, value, remark));

    /// <summary>An entry that is commented out, for the user to switch on.</summary>
    public void Suggestion(string key, string value, string? remark = null) => Comment(EntryText(key, value, remark));

    public void OpenBlock(string key)
    {
        Line($"{Quote(key)}: {{");
        depth++;
    }

    public void CloseBlock()
    {
        depth--;
        Line("},");
    }

    private static string EntryText(string key, string value, string? remark)
    {
        var entry = $"{Quote(key)}: {value},";
        return remark is null ? entry : $"{entry}  // {remark}";
    }

    private void Line(string text) => lines.Append(' ', SpacesPerLevel * depth).Append(text).Append('\n');
}
