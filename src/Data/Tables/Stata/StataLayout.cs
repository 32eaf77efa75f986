using System.Globalization;
using System.Text;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>
/// Everything in a .dta file but its rows, after StataCorp's descriptions of the formats ("help dta"). Formats 114 and 115 have
/// the parts of the later ones in the same order, without tags.
/// </summary>
internal sealed class StataLayout
{
    private readonly StataBytes bytes;
    private readonly Dictionary<string, byte[]> labelSets = [];
    private readonly long longStringsStart;

    public StataLayout(StataBytes bytes, string source)
    {
        this.bytes = bytes;
        Release = bytes.Accept("<stata_dta><header><release>")
            ? int.TryParse(bytes.Take(3), CultureInfo.InvariantCulture, out var release)
                ? release
                : throw bytes.Damaged("it names no format")
            : bytes.Number(1) is var old and <= 115 and >= 102
                ? (int)old
                : throw bytes.Damaged("it names no format");
        if (Release is not (114 or 115 or 117 or 118 or 119))
        {
            throw new InputException(
                $"{source} is in Stata's format {Release}, and formats 114 to 119 are read. In Stata, run: saveold FILE, version(14)"
            );
        }

        (var count, Rows) = Tagged ? ReadHeader() : ReadOldHeader();
        TableLimits.CheckColumns(source, count);
        var types = Section("variable_types", count, Tagged ? 2 : 1)
            .Select(type => TypeOf(bytes.Number(type)))
            .ToArray();
        Names = [.. Section("varnames", count, NameWidth).Select(name => StataBytes.Terminated(name).ToArray())];
        SkipSection("sortlist", (count + 1) * (Release == 119 ? 4 : 2));
        var formats = Section("formats", count, Release >= 118 ? 57 : 49);
        var sets = Section("value_label_names", count, NameWidth);
        SkipSection("variable_labels", count * (Release >= 118 ? 321 : 81));
        SkipCharacteristics();

        Variables = new StataVariable[count];
        for (var i = 0; i < count; i++)
        {
            Variables[i] = new StataVariable(types[i].Type, RowWidth, types[i].Width, Key(formats[i]), Key(sets[i]));
            RowWidth += types[i].Width;
        }

        if (count == 0)
        {
            throw new InputException($"{source} is empty. It needs variables and observations.");
        }

        Tag("<data>");
        DataStart = bytes.Position;
        bytes.Skip(
            Rows >= 0 && Rows <= bytes.Left / RowWidth
                ? Rows * RowWidth
                : throw bytes.Damaged("it has fewer rows than it states")
        );
        Tag("</data><strls>");
        longStringsStart = bytes.Position;
        WalkLongStrings(null);
        Tag("</strls><value_labels>");
        ReadLabelSets();
        Tag("</value_labels></stata_dta>");
    }

    public int Release { get; }

    public long Rows { get; }

    public int RowWidth { get; }

    public long DataStart { get; }

    public byte[][] Names { get; }

    public StataVariable[] Variables { get; }

    private bool Tagged => Release >= 117;

    private int NameWidth => Release >= 118 ? 129 : 33;

    /// <summary>Where each strL lies, by the variable and observation that first held it.</summary>
    public Dictionary<(long Variable, long Row), (long Start, long Length)> IndexLongStrings()
    {
        var index = new Dictionary<(long, long), (long, long)>();
        bytes.Position = longStringsStart;
        WalkLongStrings(index);
        return index;
    }

    /// <summary>A set's labels by code, not yet decoded. Stata allows a variable to name a set that does not exist.</summary>
    public Dictionary<int, ReadOnlyMemory<byte>> Labels(string set)
    {
        var labels = new Dictionary<int, ReadOnlyMemory<byte>>();
        if (set.Length == 0 || !labelSets.TryGetValue(set, out var table))
        {
            return labels;
        }

        // The count, the text's length, the offsets, the codes, and then the text.
        var count = table.Length >= 8 ? At(0) : -1;
        if (count < 0 || 8 + (8 * count) + At(1) != table.Length)
        {
            throw bytes.Damaged("a table of value labels has the wrong length");
        }

        var text = table.AsMemory(8 + (8 * (int)count));
        for (var i = 0; i < count; i++)
        {
            var label =
                At(2 + i) < text.Length
                    ? text[(int)At(2 + i)..]
                    : throw bytes.Damaged("a value label lies outside its table");
            labels[(int)At(2 + (int)count + i)] = label[
                ..StataBytes.Terminated(label.Span[..Math.Min(label.Length, 32_000)]).Length
            ];
        }

        return labels;

        long At(int index) => bytes.Number(table.AsSpan(4 * index, 4));
    }

    // For names that are only compared, in whatever encoding.
    private static string Key(ReadOnlySpan<byte> name) => Encoding.Latin1.GetString(StataBytes.Terminated(name));

    private (long Columns, long Rows) ReadOldHeader()
    {
        bytes.BigEndian = bytes.Number(1) == 1;
        bytes.Skip(2);
        var size = (bytes.Number(2), bytes.Number(4));

        // The data's label and the time of saving.
        bytes.Skip(81 + 18);
        return size;
    }

    private (long Columns, long Rows) ReadHeader()
    {
        Tag("</release><byteorder>");
        bytes.BigEndian = bytes.Accept("MSF");
        Tag(bytes.BigEndian ? "</byteorder><K>" : "LSF</byteorder><K>");
        var columns = bytes.Number(Release == 119 ? 4 : 2);
        Tag("</K><N>");
        var rows = bytes.Number(Release == 117 ? 4 : 8);
        Tag("</N><label>");
        bytes.Skip(bytes.Number(Release == 117 ? 1 : 2));
        Tag("</label><timestamp>");
        bytes.Skip(bytes.Number(1));
        Tag("</timestamp></header>");

        // Walking the tags checks the whole file, which jumping by the map would not.
        SkipSection("map", 14 * 8);
        return (columns, rows);
    }

    private (StataType Type, int Width) TypeOf(long code) =>
        (Tagged, code) switch
        {
            (true, >= 1 and <= 2045) or (false, >= 1 and <= 244) => (StataType.FixedString, (int)code),
            (true, (long)StataType.LongString) => (StataType.LongString, 8),
            (true, (long)StataType.Byte) or (false, 251) => (StataType.Byte, 1),
            (true, (long)StataType.Int) or (false, 252) => (StataType.Int, 2),
            (true, (long)StataType.Long) or (false, 253) => (StataType.Long, 4),
            (true, (long)StataType.Float) or (false, 254) => (StataType.Float, 4),
            (true, (long)StataType.Double) or (false, 255) => (StataType.Double, 8),
            _ => throw bytes.Damaged($"a variable has the unknown type {code}"),
        };

    private void Tag(string tag)
    {
        if (Tagged)
        {
            bytes.Expect(tag);
        }
    }

    private List<byte[]> Section(string name, long count, int width)
    {
        Tag($"<{name}>");
        var entries = new List<byte[]>();
        while (entries.Count < count)
        {
            entries.Add(bytes.Take(width).ToArray());
        }

        Tag($"</{name}>");
        return entries;
    }

    private void SkipSection(string name, long length)
    {
        Tag($"<{name}>");
        bytes.Skip(length);
        Tag($"</{name}>");
    }

    private void SkipCharacteristics()
    {
        Tag("<characteristics>");
        while (Tagged ? bytes.Accept("<ch>") : bytes.Number(1) != 0)
        {
            bytes.Skip(bytes.Number(4));
            Tag("</ch>");
        }

        Tag("</characteristics>");
        if (!Tagged && bytes.Number(4) != 0)
        {
            throw bytes.Damaged("its notes have no end");
        }
    }

    private void WalkLongStrings(Dictionary<(long, long), (long, long)>? index)
    {
        while (Tagged && bytes.Accept("GSO"))
        {
            var key = (bytes.Number(4), bytes.Number(Release == 117 ? 4 : 8));

            // Whether it is text or binary.
            bytes.Skip(1);
            var length = bytes.Number(4);
            index?.TryAdd(key, (bytes.Position, length));
            bytes.Skip(length);
        }
    }

    private void ReadLabelSets()
    {
        while (Tagged ? bytes.Accept("<lbl>") : bytes.Left > 0)
        {
            var (length, name) = (bytes.Number(4), Key(bytes.Take(NameWidth)));
            bytes.Skip(3);
            labelSets[name] = bytes.Take(length).ToArray();
            Tag("</lbl>");
        }
    }
}
