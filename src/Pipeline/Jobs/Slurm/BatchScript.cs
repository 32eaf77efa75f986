using System.Text;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Jobs.Slurm;

/// <summary>
/// A script for sbatch: its name in the run folder, its options, each "--name" or "--name=value", and its shell lines.
/// </summary>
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
            // Nothing is special within single quotes. A quote itself is written by closing them, escaping it and
            // opening them again.
            var quotesEscaped = text.Replace("'", @"'\''", StringComparison.Ordinal);
            return $"'{quotesEscaped}'";
        }

        // Control characters are written as codes within $'...', since sbatch refuses a script with a DOS line break
        // and reads some lines that start with #.
        var word = new StringBuilder("$'");
        foreach (var character in text)
        {
            if (IsAsciiControl(character) || character is '\'' or '\\')
            {
                word.Append(Invariant($"\\x{(int)character:x2}"));
            }
            else
            {
                word.Append(character);
            }
        }

        return word.Append('\'').ToString();
    }

    // No shell reads these lines. sbatch splits them at spaces, ends them at # and knows quotes and backslashes.
    private static string Directive(string option)
    {
        if (option.Split('=', 2) is not [var name, var value] || IsPlain(value))
        {
            return $"#SBATCH {option}";
        }

        var backslashesEscaped = value.Replace(@"\", @"\\", StringComparison.Ordinal);
        var escaped = backslashesEscaped.Replace("\"", "\\\"", StringComparison.Ordinal);
        return $"#SBATCH {name}=\"{escaped}\"";
    }

    // Plain text needs no quotes, for bash or for sbatch.
    private static bool IsPlain(string text) =>
        text.Length > 0
        && text.All(c => char.IsAsciiLetterOrDigit(c) || "/._-:,%".Contains(c, StringComparison.Ordinal));

    private static bool IsAsciiControl(char c) => char.IsAscii(c) && char.IsControl(c);
}
