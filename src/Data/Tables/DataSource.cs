using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Data.Analysis;

namespace Counteroffer.Data.Tables;

/// <summary>Where a study's main table is.</summary>
/// <param name="Name">For a report: without any folder.</param>
/// <param name="Open">Starts to read it.</param>
/// <param name="Hash">A SHA-256 that changes whenever the table does.</param>
internal sealed record DataSource(string Name, Func<TableOptions, TableReader> Open, Func<string> Hash)
{
    public static DataSource Of(string path) =>
        new(Path.GetFileName(path), options => TableReader.Open(path, options), () => InputFile.Hash(path));

    public static DataSource Of(DataFrame frame) =>
        new("a DataFrame", options => TableReader.From(frame, options), () => HashOf(frame));

    private static string HashOf(DataFrame frame)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var column in frame.Columns)
        {
            Append(hash, column.Name);
            Append(hash, column.DataType.Name);
            Append(hash, column.Length);
            foreach (var value in column)
            {
                Append(hash, value);
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private static void Append(IncrementalHash hash, object? value)
    {
        // A time's usual text would drop its fractions of a second.
        var text = value is DateTime time ? time.ToString("O") : Convert.ToString(value, CultureInfo.InvariantCulture);

        // Each piece says how long it is, so that no two tables give the same text.
        var piece = FormattableString.Invariant($"{text?.Length}:{text}");
        hash.AppendData(Encoding.UTF8.GetBytes(piece));
    }
}
