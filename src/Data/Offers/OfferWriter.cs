using System.Globalization;
using System.IO.Compression;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Writes the plain layout, so that <see cref="OfferReader"/> gets back the same ids and numbers.</summary>
internal static class OfferWriter
{
    /// <summary>Writes the file whole or not at all, gzipped if its name ends in .gz.</summary>
    public static void Write(string path, OfferData data, CancellationToken cancellation = default) => WholeFile.Write(path, file =>
    {
        using var gzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true) : null;
        using var text = new StreamWriter(gzip ?? file, bufferSize: 1 << 16, leaveOpen: true);
        WriteRows(text, data, cancellation);
    });

    private static void WriteRows(TextWriter text, OfferData data, CancellationToken cancellation)
    {
        text.Write($"{OfferColumns.Buyer},{OfferColumns.Firm},{OfferColumns.Initial},{OfferColumns.External}");
        text.Write(data.Accepted is null ? "\n" : $",{OfferColumns.Accepted}\n");
        var firmFields = data.FirmNames.Select(name => $",{CsvText.Field(name)},").ToArray();
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            cancellation.ThrowIfCancellationRequested();
            var id = CsvText.Field(data.BuyerIds[buyer]);
            var firms = data.FirmsOf(buyer);
            var prices = data.PricesOf(buyer);
            for (var k = 0; k < firms.Length; k++)
            {
                text.Write(id);
                text.Write(firmFields[firms[k]]);
                WriteNumber(text, prices[k]);
                text.Write(',');
                if (data.Asked[buyer] == k)
                {
                    WriteNumber(text, data.ExternalPrices[buyer]);
                }

                text.Write(data.Accepted is null ? "\n" : data.Accepted[buyer] == k ? ",1\n" : ",0\n");
            }
        }
    }

    private static void WriteNumber(TextWriter text, double value)
    {
        // The longest double, -1.7976931348623157E+308, has 24 characters.
        Span<char> digits = stackalloc char[32];
        _ = value.TryFormat(digits, out var length, "R", CultureInfo.InvariantCulture);
        text.Write(digits[..length]);
    }
}
