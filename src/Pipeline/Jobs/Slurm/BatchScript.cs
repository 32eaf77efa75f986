using System.Text;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>A script for sbatch: its name in the run folder, its options, each "--name" or "--name=value", and its shell lines.</summary>
internal sealed record BatchScript(string Name, IReadOnlyList<string> Options, IReadOnlyList<string> Lines)
{
    public string Text => string.Join('\n', ["#!/bin/bash", .. Options.Select(Directive), "", .. Lines, ""]);

    /// <summary>The text as one word of bash, on one line.</summary>
    public static string Word(string text)
    {
        if (IsPlain(text))
        {
            return text;
        }

        if (!text.Any(IsAsciiControl))
        {
            return $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        }

        // Written out, since sbatch refuses a script with a DOS line break and reads some lines that start with #.
        var word = new StringBuilder("$'");
        foreach (var c in text)
        {
            word.Append(IsAsciiControl(c) || c is '\'' or '\\' ? Invariant($"\\x{(int)c:x2}") : c.ToString());
        }

        return word.Append('\'').ToString();
    }

    // No shell reads these lines. sbatch splits them at spaces, ends them at # and knows quotes and backslashes.
    private static string Directive(string option) =>
        option.Split('=', 2) is [var name, var value] && !IsPlain(value)
            ? $"#SBATCH {name}=\"{value.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\""
            : $"#SBATCH {option}";

    private static bool IsPlain(string text) =>
        text.Length > 0
        && text.All(c => char.IsAsciiLetterOrDigit(c) || "/._-:,%".Contains(c, StringComparison.Ordinal));

    private static bool IsAsciiControl(char c) => char.IsAscii(c) && char.IsControl(c);
}
