using System.Globalization;
using System.IO.Compression;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Writes offers as CSV that <see cref="OfferReader"/> reads back: whole or not at all, and gzipped if the name ends in .gz.</summary>
internal sealed class OfferWriter
{
    private readonly OfferData data;
    private readonly OfferLayout layout;
    private readonly string format;
    private readonly char separator;
    private readonly string[] firms;
    private readonly List<(string Name, Func<Entry, string> Field)> columns = [];

    private OfferWriter(OfferData data, OfferLayout layout, string format, char separator)
    {
        (this.data, this.layout, this.format, this.separator) = (data, layout, format, separator);
        firms = [.. data.FirmNames.Select(CsvText.Field)];
        var names = layout.Columns;
        Add(names.Buyer, entry => CsvText.Field(data.BuyerIds[entry.Buyer]));
        Add(names.Round, _ => Wanted(names.Round) ?? "1");
        Add(names.Firm, entry => firms[data.FirmsOf(entry.Buyer)[entry.Position]]);
        Add(names.Offer, entry =>
            Offer(
                entry.Buyer,
                entry.IsExternal ? data.ExternalPrices[entry.Buyer] : data.PricesOf(entry.Buyer)[entry.Position]
            )
        );
        Add(names.IsExternal, entry => entry.IsExternal ? "S" : "N");
        Add(PerOffer ? null : names.ExternalOffer, entry =>
            IsAsked(entry) ? Offer(entry.Buyer, data.ExternalPrices[entry.Buyer]) : ""
        );
        foreach (
            var condition in layout.Where.Where(condition =>
                !condition.Column.Equals(
                    names.Accepted ?? OfferColumns.DefaultAccepted,
                    StringComparison.OrdinalIgnoreCase
                )
            )
        )
        {
            var field = Wanted(condition.Column)!;
            Add(condition.Column, _ => field);
        }

        foreach (var name in layout.Controls.Prepend(names.CommissionPercent))
        {
            Add(name, _ => "0");
        }

        Add(names.Accepted ?? (data.Accepted is null ? null : OfferColumns.DefaultAccepted), Choice);
    }

    private bool PerOffer => layout.Columns.IsExternal is not null;

    /// <summary>The plain layout, with every digit of the prices.</summary>
    public static void Write(string path, OfferData data, CancellationToken cancellation = default) =>
        new OfferWriter(data, OfferLayout.Plain, "R", ',').Save(path, cancellation);

    /// <summary>
    /// Offers on the layout's scale, with 12 digits at most so that rounded ones stay short. What the data lack is constant:
    /// the first value of each "where", round 1, and 0 for commissions and controls.
    /// </summary>
    public static void Write(
        string path,
        OfferData data,
        OfferLayout layout,
        char separator,
        CancellationToken cancellation = default
    ) => new OfferWriter(data, layout, "G12", separator).Save(path, cancellation);

    private void Save(string path, CancellationToken cancellation) => WholeFile.Write(path, file =>
        {
            using var gzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
                ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true)
                : null;
            using var text = new StreamWriter(gzip ?? file, bufferSize: 1 << 16, leaveOpen: true);
            text.Write(string.Join(separator, columns.Select(column => CsvText.Field(column.Name))) + "\n");
            for (var buyer = 0; buyer < data.Buyers; buyer++)
            {
                cancellation.ThrowIfCancellationRequested();
                for (var position = 0; position < data.FirmsOf(buyer).Length; position++)
                {
                    WriteRow(text, new Entry(buyer, position, IsExternal: false));
                }

                if (PerOffer && data.Asked[buyer] != OfferData.None)
                {
                    WriteRow(text, new Entry(buyer, data.Asked[buyer], IsExternal: true));
                }
            }
        });

    private void WriteRow(TextWriter text, Entry entry)
    {
        for (var k = 0; k < columns.Count; k++)
        {
            text.Write(columns[k].Field(entry));
            text.Write(k + 1 < columns.Count ? separator : '\n');
        }
    }

    // A column with two roles, such as a control that "where" also names, is written once.
    private void Add(string? name, Func<Entry, string> field)
    {
        if (name is not null && !columns.Exists(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
        {
            columns.Add((name, field));
        }
    }

    private string? Wanted(string? column) =>
        layout.Where.FirstOrDefault(condition => condition.Column.Equals(column, StringComparison.OrdinalIgnoreCase))
            is { } found
            ? CsvText.Field(found.Values[0])
            : null;

    private bool IsAsked(Entry entry) => data.Asked[entry.Buyer] == entry.Position;

    // A buyer who chose the firm that he asked took its external offer.
    private string Choice(Entry entry) =>
        data.Accepted is null ? ""
        : data.Accepted[entry.Buyer] == entry.Position && entry.IsExternal == (PerOffer && IsAsked(entry)) ? "1"
        : "0";

    private string Offer(int buyer, double price)
    {
        var offer = layout.Scale.ToOffer(price + (data.Shifts?[buyer] ?? 0));
        return double.IsFinite(offer) && !(layout.Scale.InLogs && offer == 0)
            ? offer.ToString(format, CultureInfo.InvariantCulture)
            : throw new InputException(
                FormattableString.Invariant(
                    $"A price of {price:G6} cannot be the logarithm of an offer. With \"scale\": \"log\", give the model's costs in logs."
                )
            );
    }

    private readonly record struct Entry(int Buyer, int Position, bool IsExternal);
}
