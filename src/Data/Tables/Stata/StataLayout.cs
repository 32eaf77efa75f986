using System.Text;

namespace Counteroffer.Data.Tables.Stata;

/// <summary>
/// Everything in a .dta file but its rows, after StataCorp's descriptions of the formats ("help dta"). Formats 114 and
/// 115 have the parts of the later ones in the same order, without tags.
/// </summary>
internal sealed class StataLayout
{
    // A tagged file's map gives 14 places in the file, of eight bytes each.
    private const int MapWidth = 14 * 8;

    // The widths of two fields in an untagged file's header.
    private const int UntaggedDataLabelWidth = 81;
    private const int UntaggedTimestampWidth = 18;

    // Each note, long string and table of labels states its length in this many bytes.
    private const int LengthWidth = 4;

    private readonly StataBytes bytes;
    private readonly Dictionary<string, byte[]> labelSets = [];
    private readonly long longStringsStart;

    /// <summary>
    /// Walks the whole file in its order: header, descriptions of the variables, rows, long strings and value labels.
    /// </summary>
    public StataLayout(StataBytes bytes, string source)
    {
        this.bytes = bytes;
        Format = StataFormat.Read(bytes, source);
        var (columns, rows) = IsTagged ? ReadTaggedHeader() : ReadUntaggedHeader();
        Rows = rows;
        TableLimits.CheckColumns(source, columns);

        (Names, Variables) = ReadDescriptions(columns);
        RowWidth = Variables.Sum(variable => variable.Width);
        if (columns == 0)
        {
            throw new InputException($"{source} is empty. It needs variables and observations.");
        }

        Tag("<data>");
        DataStart = bytes.Position;
        SkipRows();

        Tag("</data><strls>");
        longStringsStart = bytes.Position;
        WalkLongStrings(index: null);

        Tag("</strls><value_labels>");
        ReadLabelSets();
        Tag("</value_labels></stata_dta>");
    }

    public StataFormat Format { get; }

    public long Rows { get; }

    public int RowWidth { get; }

    public long DataStart { get; }

    /// <summary>The variables' names, not yet decoded.</summary>
    public byte[][] Names { get; }

    public StataVariable[] Variables { get; }

    private bool IsTagged => Format.IsTagged;

    /// <summary>Where each long string (strL) lies, by the variable and observation that first held it.</summary>
    public Dictionary<(long Variable, long Row), (long Start, long Length)> IndexLongStrings()
    {
        var index = new Dictionary<(long, long), (long, long)>();
        bytes.Position = longStringsStart;
        WalkLongStrings(index);
        return index;
    }

    /// <summary>
    /// A set's labels by code, not yet decoded. Stata allows a variable to name a set that does not exist.
    /// </summary>
    public Dictionary<int, ReadOnlyMemory<byte>> Labels(string set)
    {
        if (set.Length == 0 || !labelSets.TryGetValue(set, out var table))
        {
            return [];
        }

        return StataLabelTable.Parse(table, bytes);
    }

    // For names that are only compared, in whatever encoding.
    private static string Key(ReadOnlySpan<byte> name) => Encoding.Latin1.GetString(StataBytes.Terminated(name));

    private (long Columns, long Rows) ReadUntaggedHeader()
    {
        bytes.BigEndian = bytes.Number(1) == 1;

        // The file's type and a byte of padding are not needed.
        bytes.Skip(2);
        var columns = bytes.Number(Format.VariableNumberWidth);
        var rows = bytes.Number(Format.RowNumberWidth);
        bytes.Skip(UntaggedDataLabelWidth + UntaggedTimestampWidth);
        return (columns, rows);
    }

    private (long Columns, long Rows) ReadTaggedHeader()
    {
        Tag("</release><byteorder>");
        bytes.BigEndian = bytes.Accept("MSF");
        Tag(bytes.BigEndian ? "</byteorder><K>" : "LSF</byteorder><K>");
        var columns = bytes.Number(Format.VariableNumberWidth);
        Tag("</K><N>");
        var rows = bytes.Number(Format.RowNumberWidth);
        Tag("</N><label>");
        var labelLength = bytes.Number(Format.DataLabelLengthWidth);
        bytes.Skip(labelLength);
        Tag("</label><timestamp>");
        var timestampLength = bytes.Number(1);
        bytes.Skip(timestampLength);
        Tag("</timestamp></header>");

        // Walking the tags checks the whole file, which jumping by the map would not.
        SkipSection("map", MapWidth);
        return (columns, rows);
    }

    private (byte[][] Names, StataVariable[] Variables) ReadDescriptions(long count)
    {
        var typeCodes = Section("variable_types", count, Format.TypeWidth);
        var types = typeCodes.ConvertAll(code => TypeOf(bytes.Number(code)));
        var paddedNames = Section("varnames", count, Format.NameWidth);
        SkipSection("sortlist", (count + 1) * Format.VariableNumberWidth);
        var displayFormats = Section("formats", count, Format.DisplayFormatWidth);
        var labelSetNames = Section("value_label_names", count, Format.NameWidth);
        SkipSection("variable_labels", count * Format.VariableLabelWidth);
        SkipCharacteristics();

        var names = new byte[count][];
        var variables = new StataVariable[count];
        var offset = 0;
        for (var i = 0; i < count; i++)
        {
            var (type, width) = types[i];
            names[i] = StataBytes.Terminated(paddedNames[i]).ToArray();
            variables[i] = new StataVariable(type, offset, width, Key(displayFormats[i]), Key(labelSetNames[i]));
            offset += width;
        }

        return (names, variables);
    }

    // Tagged and untagged files number the types differently. In both, a fixed string's code is its width.
    private (StataType Type, int Width) TypeOf(long code) =>
        (IsTagged, code) switch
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

    /// <summary>Passes a tag that must come next, in the formats that have tags.</summary>
    private void Tag(string tag)
    {
        if (IsTagged)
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

    // Characteristics are Stata's notes. An untagged file ends them with one whose type and length are both zero.
    private void SkipCharacteristics()
    {
        Tag("<characteristics>");
        while (IsTagged ? bytes.Accept("<ch>") : bytes.Number(1) != 0)
        {
            var length = bytes.Number(LengthWidth);
            bytes.Skip(length);
            Tag("</ch>");
        }

        Tag("</characteristics>");
        if (!IsTagged && bytes.Number(LengthWidth) != 0)
        {
            throw bytes.Damaged("its notes have no end");
        }
    }

    private void SkipRows()
    {
        // The check divides, since a damaged count times the width could overflow.
        if (Rows < 0 || Rows > bytes.Left / RowWidth)
        {
            throw bytes.Damaged("it has fewer rows than it states");
        }

        bytes.Skip(Rows * RowWidth);
    }

    /// <summary>Passes the long strings, and notes their places if there is an index to fill.</summary>
    private void WalkLongStrings(Dictionary<(long, long), (long, long)>? index)
    {
        while (IsTagged && bytes.Accept("GSO"))
        {
            // Here a variable's number takes four bytes in every format.
            var variable = bytes.Number(4);
            var row = bytes.Number(Format.RowNumberWidth);

            // One byte says whether it is text or binary, and both are read alike.
            bytes.Skip(1);
            var length = bytes.Number(LengthWidth);
            index?.TryAdd((variable, row), (bytes.Position, length));
            bytes.Skip(length);
        }
    }

    private void ReadLabelSets()
    {
        while (IsTagged ? bytes.Accept("<lbl>") : bytes.Left > 0)
        {
            var length = bytes.Number(LengthWidth);
            var name = Key(bytes.Take(Format.NameWidth));

            // Three bytes of padding follow the name.
            bytes.Skip(3);
            labelSets[name] = bytes.Take(length).ToArray();
            Tag("</lbl>");
        }
    }
}
