using System.Text;
using System.Text.Unicode;
using Counteroffer.Data.Tables.Typed;
using static System.FormattableString;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>A Stata .dta file, one observation at a time. A labelled value's text is its label, and its number is its code.</summary>
internal sealed class StataTableReader : TypedTableReader
{
    private readonly FileStream file;
    private readonly StataBytes rows,
        rest;
    private readonly StataLayout layout;
    private readonly Encoding? encoding;
    private readonly Dictionary<int, string>?[] labels;
    private Dictionary<(long Variable, long Row), (long Start, long Length)>? longStrings;
    private long line;

    public StataTableReader(FileStream file, string path, TableOptions options)
        : base(path, options)
    {
        (this.file, encoding, rest) = (file, Encodings.Of(options), new StataBytes(file, path));
        layout = new StataLayout(rest, path);
        rows = new StataBytes(file, path);
        Header = [.. layout.Names.Select(name => Decoded(name) ?? Encoding.UTF8.GetString(name))];
        labels = new Dictionary<int, string>?[Header.Count];
    }

    public override IReadOnlyList<string> Header { get; }

    public override long Line => line;

    public override bool Next() => line < layout.Rows && ++line > 0;

    public override ReadOnlySpan<char> Code(int column)
    {
        var variable = layout.Variables[column];
        if (variable.IsText)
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

    public override void Dispose() => file.Dispose();

    protected override Field Read(int column)
    {
        var variable = layout.Variables[column];
        var bytes = Bytes(variable);
        if (variable.IsText)
        {
            return Field.Of(
                Decode(
                    column,
                    StataBytes.Terminated(variable.Type == StataType.LongString ? LongString(column, bytes) : bytes)
                )
            );
        }

        var value = variable.Value(rest.Number(bytes));
        return
            variable.LabelSet.Length > 0
            && value.Kind != FieldKind.Missing
            && value.Number == (int)value.Number
            && (labels[column] ??= Labels(column)).TryGetValue((int)value.Number, out var label)
            ? value with
            {
                Shown = label,
            }
            : variable.Formatted(value);
    }

    private ReadOnlySpan<byte> Bytes(StataVariable variable)
    {
        rows.Position = layout.DataStart + ((line - 1) * layout.RowWidth);
        return rows.Take(layout.RowWidth).Slice(variable.Offset, variable.Width);
    }

    private ReadOnlySpan<byte> LongString(int column, ReadOnlySpan<byte> reference)
    {
        var split = layout.Release switch
        {
            117 => 4,
            118 => 2,
            _ => 3,
        };
        var key = (rest.Number(reference[..split]), rest.Number(reference[split..]));
        if (key == (0, 0))
        {
            return [];
        }

        if (!(longStrings ??= layout.IndexLongStrings()).TryGetValue(key, out var place))
        {
            throw rows.Damaged("a long string is missing");
        }

        rest.Position = place.Start;
        return place.Length <= TableLimits.RowBytes
            ? rest.Take(place.Length)
            : throw Error(TableLimits.TooLong(Header[column]));
    }

    // Codes that share a label must stay apart, or two firms would become one.
    private Dictionary<int, string> Labels(int column)
    {
        var stored = layout.Labels(layout.Variables[column].LabelSet);
        if (stored.Sum(label => (long)label.Value.Length) > TableLimits.RowBytes)
        {
            throw rest.Damaged("its value labels overlap");
        }

        var texts = stored
            .Select(label => (Code: label.Key, Text: Decode(column, label.Value.Span).Trim()))
            .Where(label => label.Text.Length > 0)
            .ToArray();
        var uses = texts.CountBy(label => label.Text).ToDictionary();
        return texts.ToDictionary(
            label => label.Code,
            label => uses[label.Text] == 1 ? label.Text : Invariant($"{label.Text} ({label.Code})")
        );
    }

    private string Decode(int column, ReadOnlySpan<byte> bytes) =>
        Decoded(bytes) ?? throw Error(Encodings.NotUtf8(Header[column], bytes));

    // From format 118 text is UTF-8, unless it was carried over untranslated. Earlier formats do not record their code page.
    private string? Decoded(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return (encoding is null || layout.Release >= 118) && Utf8.IsValid(bytes)
                ? Encoding.UTF8.GetString(bytes)
                : encoding?.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }
}
