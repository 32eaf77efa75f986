using System.Text;

namespace Counteroffer.Data.Tables;

/// <summary>Code pages. None is ever guessed: the same byte is ñ in one and ń in the next.</summary>
internal static class Encodings
{
    public const string Remedy =
        "Name its code page under \"data\", such as \"encoding\": \"windows-1252\", or save the file in UTF-8.";

    /// <summary>The encoding of this name, which throws on bytes that it cannot decode; null if there is none.</summary>
    public static Encoding? Find(string name)
    {
        name = name.Trim().ToLowerInvariant() switch
        {
            "latin-1" => "latin1",
            "utf8" or "utf-8-sig" => "utf-8",
            ['c', 'p', '1', '2', '5', var last] => $"windows-125{last}",
            var other => other,
        };
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name,
                EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback
            ) ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public static Encoding? Of(TableOptions options) =>
        options.Encoding is { } name
            ? Find(name) ?? throw new InputException($"{Quoted.Text(name)} is not a known encoding. {Remedy}")
            : null;

    /// <summary>Shows the likeliest reading, so that the user can tell at a glance whether it is the right one.</summary>
    public static string NotUtf8(string what, ReadOnlySpan<byte> bytes) =>
        $"{what} is not UTF-8 text. In windows-1252 it would be {Quoted.Text(CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes))}.\n{Remedy}";
}
