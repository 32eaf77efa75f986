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
            // Each piece says how long it is, so that no two tables give the same text.
            foreach (
                var value in column
                    .Cast<object?>()
                    .Prepend(column.Length)
                    .Prepend(column.DataType.Name)
                    .Prepend(column.Name)
            )
            {
                var text = value is DateTime time
                    ? time.ToString("O")
                    : Convert.ToString(value, System.Globalization.CultureInfo.InvariantCulture);
                hash.AppendData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{text?.Length}:{text}")));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
