using System.Text;
using System.Text.Unicode;
using Counteroffer.Data.Tables.Typed;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>
/// A Stata .dta file, one observation at a time. A labelled value's text is its label, and its number is its code,
/// unless the labels are numbers themselves.
/// </summary>
internal sealed class StataTableReader : TypedTableReader
{
    private readonly FileStream file;

    // The rows have a place in the file of their own, so that fetching a long string does not disturb them.
    private readonly StataBytes rows;
    private readonly StataBytes rest;
    private readonly StataLayout layout;
    private readonly Encoding? encoding;

    // Each column's labels, and the places of the long strings, are found when first needed.
    private readonly StataLabels?[] labels;
    private Dictionary<(long Variable, long Row), (long Start, long Length)>? longStrings;
    private long line;

    public StataTableReader(FileStream file, string path, TableOptions options)
        : base(path, options)
    {
        this.file = file;
        encoding = Encodings.Of(options);
        rest = new StataBytes(file, path);
        layout = new StataLayout(rest, path);
        rows = new StataBytes(file, path);
        Header = [.. layout.Names.Select(name => DecodeOrNull(name) ?? Encoding.UTF8.GetString(name))];
        labels = new StataLabels?[Header.Count];
    }

    public override IReadOnlyList<string> Header { get; }

    public override long Line => line;

    public override bool Next()
    {
        if (line >= layout.Rows)
        {
            return false;
        }

        line++;
        return true;
    }

    public override ReadOnlySpan<char> Code(int column)
    {
        var variable = layout.Variables[column];
        if (variable.IsText || LabelsOf(column) is { AreTheValues: true })
        {
            return Text(column);
        }

        var bits = rest.Number(Bytes(variable));
        return variable.MissingCode(bits) switch
        {
            < 0 => variable.Value(bits).Text(Buffer),
            >= 1 and <= 26 and var letter => $".{(char)('a' + letter - 1)}",
            _ => ".",
        };
    }

    public override bool HasLabels(int column) => LabelsOf(column) is { AreTheValues: false };

    // A label on an amount marks a code such as 999 for "refused", or text that was encoded. Zero is just zero.
    public override void RequireAmount(int column)
    {
        if (!HasLabels(column))
        {
            return;
        }

        var variable = layout.Variables[column];
        var value = variable.Value(rest.Number(Bytes(variable)));
        if (
            value.Number != 0
            && LabelsOf(column)!.Of(value) is { } label
            && CellValues.Number(label) != (int)value.Number
        )
        {
            throw Error(
                $"{Header[column]} is the code {value.Digits(Buffer)} with the label {Quoted.Text(label)}, "
                    + "where an amount is needed.\n"
                    + "Store the amount or a missing value. "
                    + $"If the codes are the amounts, run in Stata: label values {Header[column]} ."
            );
        }
    }

    public override void Dispose() => file.Dispose();

    protected override Field Read(int column)
    {
        var variable = layout.Variables[column];
        var bytes = Bytes(variable);
        if (variable.IsText)
        {
            var stored = variable.Type == StataType.LongString ? LongString(column, bytes) : bytes;
            return Field.Of(Decode(column, StataBytes.Terminated(stored)));
        }

        var value = variable.Value(rest.Number(bytes));
        return LabelsOf(column)?.Apply(value) ?? variable.Formatted(value);
    }

    private StataLabels? LabelsOf(int column)
    {
        var variable = layout.Variables[column];
        if (variable.IsText || variable.LabelSet.Length == 0)
        {
            return null;
        }

        return labels[column] ??= ReadLabels(column);
    }

    private ReadOnlySpan<byte> Bytes(StataVariable variable)
    {
        rows.Position = layout.DataStart + ((line - 1) * layout.RowWidth);
        return rows.Take(layout.RowWidth).Slice(variable.Offset, variable.Width);
    }

    private ReadOnlySpan<byte> LongString(int column, ReadOnlySpan<byte> reference)
    {
        var variableWidth = layout.Format.LongStringVariableWidth;
        var variable = rest.Number(reference[..variableWidth]);
        var row = rest.Number(reference[variableWidth..]);

        // The empty string is not stored.
        if (variable == 0 && row == 0)
        {
            return [];
        }

        longStrings ??= layout.IndexLongStrings();
        if (!longStrings.TryGetValue((variable, row), out var place))
        {
            throw rows.Damaged("a long string is missing");
        }

        rest.Position = place.Start;
        if (place.Length > TableLimits.RowBytes)
        {
            throw Error(TableLimits.TooLong(Header[column]));
        }

        return rest.Take(place.Length);
    }

    private StataLabels ReadLabels(int column)
    {
        // A table is within the limit, so its labels can exceed it only by sharing bytes.
        var stored = layout.Labels(layout.Variables[column].LabelSet);
        if (stored.Sum(label => (long)label.Value.Length) > TableLimits.RowBytes)
        {
            throw rest.Damaged("its value labels overlap");
        }

        return new StataLabels(stored.Select(label => (label.Key, Decode(column, label.Value.Span).Trim())));
    }

    private string Decode(int column, ReadOnlySpan<byte> bytes) =>
        DecodeOrNull(bytes) ?? throw Error(Encodings.NotUtf8(Header[column], bytes));

    private string? DecodeOrNull(ReadOnlySpan<byte> bytes)
    {
        // From format 118 text is UTF-8, unless it was carried over untranslated. Earlier formats do not record their
        // code page, so there a stated encoding comes first.
        var prefersUtf8 = encoding is null || layout.Format.IsUnicode;
        if (prefersUtf8 && Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        try
        {
            return encoding?.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }
}
