using System.Globalization;
using System.IO.Compression;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Writes offers as CSV that <see cref="OfferReader"/> reads back: whole or not at all, and gzipped if the name ends
/// in .gz.
/// </summary>
internal sealed class OfferWriter
{
    private const string EveryDigit = "R";
    private const string TwelveDigits = "G12";
    private const int BufferSize = 1 << 16;

    private readonly OfferData data;
    private readonly OfferLayout layout;
    private readonly string format;
    private readonly char separator;
    private readonly string[] firmFields;
    private readonly List<(string Name, Func<Entry, string> Field)> columns = [];

    private OfferWriter(OfferData data, OfferLayout layout, string format, char separator)
    {
        this.data = data;
        this.layout = layout;
        this.format = format;
        this.separator = separator;
        firmFields = [.. data.FirmNames.Select(CsvText.Field)];
        AddOfferColumns();
        AddTraitColumns();
        AddConstantColumns();
        if (layout.Columns.Accepted is not null || data.Accepted is not null)
        {
            AddColumn(AcceptedName, ChoiceField);
        }
    }

    private bool HasRowPerOffer => layout.Columns.IsExternal is not null;

    private string AcceptedName => layout.Columns.Accepted ?? OfferColumns.DefaultAccepted;

    /// <summary>The plain layout, with every digit of the prices.</summary>
    public static void Write(string path, OfferData data, CancellationToken cancellation = default) =>
        new OfferWriter(data, OfferLayout.Plain, EveryDigit, ',').Save(path, cancellation);

    /// <summary>
    /// Offers on the layout's scale, with 12 digits at most so that rounded ones stay short. What the data lack is
    /// constant: the first value of each "where", round 1, and 0 for commissions and controls.
    /// </summary>
    public static void Write(
        string path,
        OfferData data,
        OfferLayout layout,
        char separator,
        CancellationToken cancellation = default
    ) => new OfferWriter(data, layout, TwelveDigits, separator).Save(path, cancellation);

    private static bool IsSameName(string name, string? other) =>
        name.Equals(other, StringComparison.OrdinalIgnoreCase);

    private void AddOfferColumns()
    {
        var names = layout.Columns;
        AddColumn(names.Buyer, entry => CsvText.Field(data.BuyerIds[entry.Buyer]));
        AddColumn(names.Round, _ => FieldKeptByWhere(names.Round) ?? "1");
        AddColumn(names.Firm, entry => firmFields[data.FirmsOf(entry.Buyer)[entry.Position]]);
        AddColumn(names.Offer, entry => entry.IsExternal ? ExternalOfferField(entry) : InitialOfferField(entry));
        if (HasRowPerOffer)
        {
            AddColumn(names.IsExternal, entry => entry.IsExternal ? "S" : "N");
        }
        else
        {
            AddColumn(names.ExternalOffer, entry => IsAsked(entry) ? ExternalOfferField(entry) : "");
        }
    }

    // Buyers without a segment, weight or cluster are of one segment, count alike, and are each a cluster.
    private void AddTraitColumns()
    {
        var rules = layout.Rules;
        var traits = data.Traits;
        string SegmentField(Entry entry) =>
            traits.Segments is { } segments
                ? CsvText.Field(traits.SegmentNames[segments[entry.Buyer]])
                : FieldKeptByWhere(rules.Segment) ?? "1";

        AddColumn(rules.Segment, SegmentField);
        AddColumn(rules.Weight, entry =>
            traits.WeightOf(entry.Buyer).ToString(EveryDigit, CultureInfo.InvariantCulture)
        );
        AddColumn(rules.Cluster, entry => FieldKeptByWhere(rules.Cluster) ?? CsvText.Field(data.BuyerIds[entry.Buyer]));
    }

    private void AddConstantColumns()
    {
        foreach (var condition in layout.Where)
        {
            // The choices come from the data, even if "where" names their column.
            if (!IsSameName(condition.Column, AcceptedName))
            {
                var field = FieldKeptByWhere(condition.Column)!;
                AddColumn(condition.Column, _ => field);
            }
        }

        AddColumn(layout.Columns.CommissionPercent, _ => "0");
        foreach (var control in layout.Controls)
        {
            AddColumn(control, _ => "0");
        }
    }

    /// <param name="name">Null if the layout has no such column.</param>
    private void AddColumn(string? name, Func<Entry, string> field)
    {
        // A column with two roles, such as a control that "where" also names, is written once.
        if (name is not null && !columns.Exists(column => IsSameName(column.Name, name)))
        {
            columns.Add((name, field));
        }
    }

    private void Save(string path, CancellationToken cancellation)
    {
        var isGzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        WholeFile.Write(path, WriteFile);

        void WriteFile(Stream file)
        {
            using var gzip = isGzip ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true) : null;
            using var text = new StreamWriter(gzip ?? file, bufferSize: BufferSize, leaveOpen: true);
            WriteTable(text, cancellation);
        }
    }

    private void WriteTable(TextWriter text, CancellationToken cancellation)
    {
        var header = string.Join(separator, columns.Select(column => CsvText.Field(column.Name)));
        text.Write(header + "\n");
        for (var buyer = 0; buyer < data.Buyers; buyer++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var position = 0; position < data.FirmsOf(buyer).Length; position++)
            {
                WriteRow(text, new Entry(buyer, position, IsExternal: false));
            }

            if (HasRowPerOffer && data.Asked[buyer] != OfferData.None)
            {
                WriteRow(text, new Entry(buyer, data.Asked[buyer], IsExternal: true));
            }
        }
    }

    private void WriteRow(TextWriter text, Entry entry)
    {
        for (var k = 0; k < columns.Count; k++)
        {
            var isLast = k == columns.Count - 1;
            text.Write(columns[k].Field(entry));
            text.Write(isLast ? '\n' : separator);
        }
    }

    /// <summary>A value that "where" keeps in this column; null if it has no condition on it.</summary>
    private string? FieldKeptByWhere(string? column)
    {
        var found = layout.Where.FirstOrDefault(condition => IsSameName(condition.Column, column));
        return found is null ? null : CsvText.Field(found.Example);
    }

    private bool IsAsked(Entry entry) => data.Asked[entry.Buyer] == entry.Position;

    private string ChoiceField(Entry entry)
    {
        if (data.Accepted is null)
        {
            return "";
        }

        // A buyer who chose the firm that he asked took its external offer. If that has a row, the mark goes there.
        var isChosenFirm = data.Accepted[entry.Buyer] == entry.Position;
        var firmHasExternalRow = HasRowPerOffer && IsAsked(entry);
        var isFirmsLastRow = entry.IsExternal || !firmHasExternalRow;
        return isChosenFirm && isFirmsLastRow ? "1" : "0";
    }

    private string InitialOfferField(Entry entry) =>
        OfferField(entry.Buyer, data.PricesOf(entry.Buyer)[entry.Position]);

    private string ExternalOfferField(Entry entry) => OfferField(entry.Buyer, data.ExternalPrices[entry.Buyer]);

    private string OfferField(int buyer, double price)
    {
        // What the controls took out of the price is put back.
        var shift = data.Shifts?[buyer] ?? 0;
        var offer = layout.Scale.ToOffer(price + shift);
        var hasUnderflowed = layout.Scale.InLogs && offer == 0;
        if (!double.IsFinite(offer) || hasUnderflowed)
        {
            throw new InputException(
                FormattableString.Invariant($"A price of {price:G6} cannot be the logarithm of an offer. ")
                    + "With \"scale\": \"log\", give the model's costs in logs."
            );
        }

        return offer.ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>One row of the file.</summary>
    /// <param name="Position">The firm's position among the buyer's own offers.</param>
    /// <param name="IsExternal">Whether it is a row that holds only an external offer.</param>
    private readonly record struct Entry(int Buyer, int Position, bool IsExternal);
}
