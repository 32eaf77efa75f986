using System.Text;
using CsvHelper;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>What the first lines of delimited text show: the separator, where the header starts, and how many fields a row has.</summary>
internal sealed record CsvShape(char Separator, int HeaderOffset, long HeaderLine, int RowFields)
{
    private const int LongestSample = 1 << 22;

    /// <summary>Reads enough of the text for <see cref="Find"/>.</summary>
    public static byte[] Sample(Stream text, TableOptions options)
    {
        using var sample = new MemoryStream();
        var block = new byte[1 << 14];
        var lines = 0;
        while (
            lines <= (options.HeaderRow ?? 0) + (2 * HeaderSearch.Rows)
            && sample.Length < LongestSample
            && text.Read(block) is > 0 and var count
        )
        {
            sample.Write(block, 0, count);
            lines += Math.Max(block.AsSpan(0, count).Count((byte)'\n'), block.AsSpan(0, count).Count((byte)'\r'));
        }

        return sample.ToArray();
    }

    public static CsvShape Find(byte[] sample, string source, TableOptions options)
    {
        var declared = Declared(sample);
        var firstLine = options.HeaderRow ?? (declared is null ? 1 : 2);
        (CsvShape? Shape, (int Rows, int Names) Fit) best = (null, (-1, 0));
        foreach (var separator in (options.Separator ?? declared)?.ToString() ?? ",;\t|")
        {
            var rows = Rows(sample, separator, firstLine, source);
            if (rows.Count == 0 || (options.HeaderRow is not null && rows[0].Line != firstLine))
            {
                continue;
            }

            rows = rows[(options.HeaderRow is null ? HeaderSearch.Find([.. rows.Select(row => row.Cells)]) : 0)..];
            var header = rows[0];
            var names = HeaderSearch.Names(header.Cells).Length;

            // Some programs end every row, or only the header, with a separator.
            var padded =
                rows.Count > 2
                && rows.Skip(1)
                    .All(row =>
                        row.Cells.Length == rows[1].Cells.Length
                        && row.Cells.Length >= names
                        && HeaderSearch.Names(row.Cells).Length <= names
                    );
            var fields = padded ? rows[1].Cells.Length : header.Cells.Length;
            var fit = (names > 1 ? 1 + rows.Skip(1).Count(row => row.Cells.Length == fields) : 0, names);
            if (fit.CompareTo(best.Fit) > 0)
            {
                best = (new CsvShape(separator, header.Offset, header.Line, fields), fit);
            }
        }

        return best.Shape
            ?? throw (
                options.HeaderRow is { } stated
                    ? HeaderSearch.NoSuchRow(source, stated)
                    : new InputException($"{source} is empty. It needs a line of column names and then the rows.")
            );
    }

    /// <summary>Bytes that are not UTF-8 are replaced: they matter only if the column is asked for.</summary>
    public static string[] Cells(CsvReader csv, string source)
    {
        TableLimits.CheckColumns(source, csv.FieldCount);
        var cells = new string[csv.FieldCount];
        for (var column = 0; column < cells.Length; column++)
        {
            cells[column] = Encoding.UTF8.GetString(csv.GetSpan(column)).Trim();
        }

        return cells;
    }

    // Excel's "sep=;" line.
    private static char? Declared(ReadOnlySpan<byte> sample) =>
        sample.TrimStart((byte)'"') is [_, _, _, _, (byte)',' or (byte)';' or (byte)'\t' or (byte)'|', ..] line
        && Ascii.EqualsIgnoreCase(line[..4], "sep="u8)
            ? (char)line[4]
            : null;

    private static List<Row> Rows(byte[] sample, char separator, int firstLine, string source)
    {
        using var csv = CsvReader.Create(
            sample,
            CsvTableReader.Syntax(separator) with
            {
                MalformedData = CsvReaderOptions.Default.MalformedData,
            }
        );
        var rows = new List<Row>();
        while (rows.Count < HeaderSearch.Rows && csv.Read())
        {
            if (csv.LineNumber >= firstLine && Cells(csv, source) is var cells && cells.Any(cell => cell.Length > 0))
            {
                rows.Add(new Row(cells, (int)csv.ByteOffset, csv.LineNumber));
            }
        }

        return rows;
    }

    private sealed record Row(string[] Cells, int Offset, long Line);
}
