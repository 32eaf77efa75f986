using System.Text;

namespace Counteroffer.Tests;

/// <summary>
/// Writes Stata's formats 114 to 119. Where the format has strLs, a column with text of over 20 bytes becomes one.
/// </summary>
internal sealed class DtaWriter(int release, bool bigEndian)
{
    private readonly List<byte> bytes = [];

    public Dictionary<string, Dictionary<int, string>> Labels { get; } = [];

    public Dictionary<string, string> Formats { get; } = [];

    public Encoding Encoding { get; init; } = Encoding.UTF8;

    private bool Tagged => release >= 117;

    private int NameWidth => release >= 118 ? 129 : 33;

    public byte[] Write(TestTable table)
    {
        var types = table.Header.Select((_, column) => TypeOf(table, column)).ToArray();
        var longStrings = new Dictionary<string, (int Variable, int Row)>();
        WriteHeader(types.Length, table.Rows.Length);
        Section("variable_types", types, type => Number(Tagged ? type.Code : type.OldCode, Tagged ? 2 : 1));
        Section("varnames", table.Header, name => Text(name, NameWidth));
        Section("sortlist", new int[types.Length + 1], _ => Number(0, release == 119 ? 4 : 2));
        Section("formats", table.Header, name =>
            Text(Formats.GetValueOrDefault(name, "%9.0g"), release >= 118 ? 57 : 49)
        );
        Section("value_label_names", table.Header, name => Text(Labels.ContainsKey(name) ? name : "", NameWidth));
        Section("variable_labels", table.Header, name => Text(name, release >= 118 ? 321 : 81));
        Tag("<characteristics><ch>");
        Number(1, Tagged ? 0 : 1);
        Number((2 * NameWidth) + 5, 4);
        Text("_dta", NameWidth);
        Text("note1", NameWidth);
        Text("note", 5);
        Number(0, Tagged ? 0 : 5);
        Tag("</ch></characteristics>");
        Section("data", table.Rows.Index(), row =>
        {
            foreach (var (column, value) in row.Item.Index())
            {
                if (types[column].Code != 32768)
                {
                    WriteValue(value, types[column].Code, types[column].Width);
                    continue;
                }

                // Equal strings share their first copy.
                var key =
                    value is not string text ? (0, 0)
                    : longStrings.TryAdd(text, (column + 1, row.Index + 1)) ? (column + 1, row.Index + 1)
                    : longStrings[text];
                var split =
                    release == 117 ? 4
                    : release == 118 ? 2
                    : 3;
                Number(key.Item1, split);
                Number(key.Item2, 8 - split);
            }
        });
        Section("strls", longStrings, entry =>
        {
            Tag("GSO");
            Number(entry.Value.Variable, 4);
            Number(entry.Value.Row, release == 117 ? 4 : 8);
            Number(130, 1);
            Number(Size(entry.Key), 4);
            Text(entry.Key, Size(entry.Key));
        });
        Section("value_labels", Labels, set => WriteLabels(set.Key, set.Value));
        Tag("</stata_dta>");
        return [.. bytes];
    }

    private int Size(string text) => Encoding.GetByteCount(text) + 1;

    private (int Code, int OldCode, int Width) TypeOf(TestTable table, int column) =>
        Type.GetTypeCode(table.TypeOf(column)) switch
        {
            TypeCode.SByte => (65530, 251, 1),
            TypeCode.Int16 => (65529, 252, 2),
            TypeCode.Int32 => (65528, 253, 4),
            TypeCode.Single => (65527, 254, 4),
            TypeCode.Double or TypeCode.Int64 => (65526, 255, 8),
            _ => table.Rows.Max(row => Size((string?)row[column] ?? " ") - 1) is var width && Tagged && width > 20
                ? (32768, 0, 8)
                : (width, width, width),
        };

    // A char from a to z stands for that missing code.
    private void WriteValue(object? value, int type, int width)
    {
        var letter = value is char code ? code - 'a' + 1L : 0;
        if (type <= 2045)
        {
            Text((string?)value ?? "", width);
            return;
        }

        Number(
            (value, type) switch
            {
                (sbyte number, _) => number,
                (short number, _) => number,
                (int number, _) => number,
                (float number, _) => BitConverter.SingleToInt32Bits(number),
                (double number, _) => BitConverter.DoubleToInt64Bits(number),
                (long number, _) => BitConverter.DoubleToInt64Bits(number),
                (_, 65530) => 0x65 + letter,
                (_, 65529) => 0x7FE5 + letter,
                (_, 65528) => 0x7FFFFFE5 + letter,
                (_, 65527) => BitConverter.SingleToInt32Bits(MathF.ScaleB(1 + (letter / 4096f), 127)),
                _ => BitConverter.DoubleToInt64Bits(Math.ScaleB(1 + (letter / 4096.0), 1023)),
            },
            width
        );
    }

    private void WriteHeader(int columns, int rows)
    {
        Tag($"<stata_dta><header><release>{release}</release><byteorder>{(bigEndian ? "MSF" : "LSF")}</byteorder><K>");
        bytes.AddRange(Tagged ? [] : [(byte)release, (byte)(bigEndian ? 1 : 2), 1, 0]);
        Number(columns, release == 119 ? 4 : 2);
        Tag("</K><N>");
        Number(rows, release >= 118 ? 8 : 4);
        Tag("</N><label>");
        Number(
            6,
            release >= 118 ? 2
                : Tagged ? 1
                : 0
        );
        Text("Offers", Tagged ? 6 : 81);
        Tag("</label><timestamp>");
        Number(17, Tagged ? 1 : 0);
        Text("01 Jan 2020 10:00", Tagged ? 17 : 18);
        Tag($"</timestamp></header><map>{new string('\0', 14 * 8)}</map>");
    }

    private void WriteLabels(string name, Dictionary<int, string> labels)
    {
        var length = labels.Values.Sum(Size);
        Tag("<lbl>");
        Number(8 + (8 * labels.Count) + length, 4);
        Text(name, NameWidth + 3);
        int[] numbers =
        [
            labels.Count,
            length,
            .. labels.Select((_, i) => labels.Values.Take(i).Sum(Size)),
            .. labels.Keys,
        ];
        Array.ForEach(numbers, number => Number(number, 4));
        labels.Values.ToList().ForEach(label => Text(label, Size(label)));
        Tag("</lbl>");
    }

    private void Section<T>(string name, IEnumerable<T> items, Action<T> write)
    {
        Tag($"<{name}>");
        items.ToList().ForEach(write);
        Tag($"</{name}>");
    }

    private void Tag(string tag) => bytes.AddRange(Tagged ? Encoding.ASCII.GetBytes(tag) : []);

    private void Text(string text, int width) =>
        bytes.AddRange(Encoding.GetBytes(text).Concat(new byte[width]).Take(width));

    private void Number(long value, int size) =>
        bytes.AddRange(Enumerable.Range(0, size).Select(i => (byte)(value >> (8 * (bigEndian ? size - 1 - i : i)))));
}
