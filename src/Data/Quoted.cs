namespace Counteroffer.Data;

/// <summary>Users' text inside an error message.</summary>
internal static class Quoted
{
    private const int Longest = 60;

    /// <summary>In quotes, and cut short so that a stray blob cannot bury the message.</summary>
    public static string Text(ReadOnlySpan<char> text) =>
        text.Length <= Longest ? $"\"{text}\"" : $"\"{text[..Longest]}...\"";
}
