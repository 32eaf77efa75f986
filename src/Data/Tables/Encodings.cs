using System.Text;

namespace Counteroffer.Data.Tables;

/// <summary>Code pages. None is ever guessed: the same byte is ñ in one and ń in the next.</summary>
internal static class Encodings
{
    public const string Remedy =
        "Name its code page under \"data\", such as \"encoding\": \"windows-1252\", or save the file in UTF-8.";

    // The code page of Windows in Western Europe and the Americas.
    private const int LikeliestCodePage = 1252;

    /// <summary>The encoding of this name, or null if there is none. It throws on bytes it cannot decode.</summary>
    public static Encoding? Find(string name)
    {
        var standardName = StandardName(name);
        var encoderFallback = EncoderFallback.ExceptionFallback;
        var decoderFallback = DecoderFallback.ExceptionFallback;
        try
        {
            // The provider has the code pages, and .NET itself has Unicode, ASCII and Latin-1.
            return CodePagesEncodingProvider.Instance.GetEncoding(standardName, encoderFallback, decoderFallback)
                ?? Encoding.GetEncoding(standardName, encoderFallback, decoderFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>The encoding that the user named; null if he named none.</summary>
    public static Encoding? Of(TableOptions options)
    {
        if (options.Encoding is not { } name)
        {
            return null;
        }

        return Find(name) ?? throw new InputException($"{Quoted.Text(name)} is not a known encoding. {Remedy}");
    }

    /// <summary>Shows the likeliest reading, so that the user can tell at a glance whether it is right.</summary>
    public static string NotUtf8(string what, ReadOnlySpan<byte> bytes)
    {
        var reading = CodePagesEncodingProvider.Instance.GetEncoding(LikeliestCodePage)!.GetString(bytes);
        return $"{what} is not UTF-8 text. In windows-1252 it would be {Quoted.Text(reading)}.\n{Remedy}";
    }

    // Users also give the names that they know from Python and R.
    private static string StandardName(string name) =>
        name.Trim().ToLowerInvariant() switch
        {
            "latin-1" => "latin1",
            "utf8" or "utf-8-sig" => "utf-8",
            ['c', 'p', '1', '2', '5', var last] => $"windows-125{last}",
            var other => other,
        };
}
