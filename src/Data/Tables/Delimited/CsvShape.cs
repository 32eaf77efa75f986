using System.Text;
using CsvHelper;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>What the first lines of delimited text show.</summary>
/// <param name="HeaderOffset">The byte at which the header starts.</param>
/// <param name="HeaderLine">The header's line, counted from 1.</param>
/// <param name="RowFields">How many fields each row has, which need not be as many as the header has.</param>
internal sealed record CsvShape(char Separator, int HeaderOffset, long HeaderLine, int RowFields)
{
    // 4 MB. It ends the sample of a file with very long lines, or none.
    private const int LongestSample = 1 << 22;
    private const int BlockBytes = 1 << 14;

    // Of separators that fit equally well, the earlier one is taken.
    private const string UsualSeparators = ",;\t|";

    /// <summary>Whether each row starts with a field that the header does not name, as in R's write.table.</summary>
    public bool HasRowNames { get; init; }

    /// <summary>Reads enough of the text for <see cref="Find"/>.</summary>
    public static byte[] Sample(Stream text, TableOptions options)
    {
        // Twice the rows that are searched, since some lines are empty and some rows take several.
        var linesWanted = (options.HeaderRow ?? 0) + (2 * HeaderSearch.Rows);
        using var sample = new MemoryStream();
        var buffer = new byte[BlockBytes];
        var lines = 0;
        while (lines <= linesWanted && sample.Length < LongestSample)
        {
            var block = buffer.AsSpan(0, text.Read(buffer));
            if (block.IsEmpty)
            {
                break;
            }

            sample.Write(block);

            // A line ends in a line feed, a carriage return or both.
            lines += Math.Max(block.Count((byte)'\n'), block.Count((byte)'\r'));
        }

        return sample.ToArray();
    }

    /// <summary>Tries each possible separator, and keeps the one under which most rows fit the header.</summary>
    public static CsvShape Find(byte[] sample, string source, TableOptions options)
    {
        var declared = DeclaredSeparator(sample);
        var known = options.Separator ?? declared;
        var separators = known?.ToString() ?? (HasSpacedHeader(sample) ? " " : UsualSeparators);

        // The line that declares a separator is no part of the table.
        var firstTableLine = declared is null ? 1 : 2;
        var firstLine = options.HeaderRow ?? firstTableLine;

        Candidate? best = null;
        foreach (var separator in separators)
        {
            var rows = Rows(sample, separator, firstLine, source);
            if (rows.Count == 0 || (options.HeaderRow is not null && rows[0].Line != firstLine))
            {
                continue;
            }

            var candidate = WithRowNames(separator, rows, sample);
            if (candidate is null)
            {
                var titleRows = options.HeaderRow is null ? HeaderSearch.Find([.. rows.Select(row => row.Cells)]) : 0;
                candidate = Assess(separator, header: rows[titleRows], body: rows[(titleRows + 1)..]);
            }

            if (best is null || candidate.FitsBetterThan(best))
            {
                best = candidate;
            }
        }

        if (best is not null)
        {
            return best.Shape;
        }

        if (options.HeaderRow is { } stated)
        {
            throw HeaderSearch.NoSuchRow(source, stated);
        }

        throw new InputException($"{source} is empty. It needs a line of column names and then the rows.");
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

    private static Candidate Assess(char separator, Row header, List<Row> body)
    {
        var names = HeaderSearch.Names(header.Cells).Length;

        // Some programs end every row, or only the header, with a separator.
        var fields = AgreeOnWidth(body, names) ? body[0].Cells.Length : header.Cells.Length;

        // A separator that never occurs leaves one column, which every row would fit. The header counts as a row.
        var fittingRows = names > 1 ? 1 + body.Count(row => row.Cells.Length == fields) : 0;
        return new Candidate(new CsvShape(separator, header.Offset, header.Line, fields), fittingRows, names);
    }

    /// <summary>The shape if the first row names all fields but the first, which differs on every row.</summary>
    private static Candidate? WithRowNames(char separator, List<Row> rows, byte[] sample)
    {
        var header = rows[0];
        var body = rows[1..];
        var names = header.Cells.Length;
        var isOneWider = names > 1 && body.Count > 1 && body.All(row => row.Cells.Length == names + 1);
        if (!isOneWider || header.Cells.Contains(""))
        {
            return null;
        }

        // Rows also get wider by a separator at their end, or by an unquoted decimal comma, and a title can be narrower
        // than a header. R's quotes around its row names rule out the comma.
        var isQuoted = rows.All(row => sample[row.Offset] == '"');
        var hasLastField = body.Any(row => row.Cells[^1].Length > 0);
        var isFirstRowData = body[0].Cells.Any(cell => NumberText.IsNumber(cell));
        var areDistinct = body.DistinctBy(row => row.Cells[0]).Count() == body.Count;
        if (!areDistinct || !isFirstRowData || !hasLastField || (separator == ',' && !isQuoted))
        {
            return null;
        }

        var shape = new CsvShape(separator, header.Offset, header.Line, names + 1) { HasRowNames = true };
        return new Candidate(shape, rows.Count, names);
    }

    /// <summary>Whether the first line is quoted names between spaces, as R's write.table has it by default.</summary>
    private static bool HasSpacedHeader(ReadOnlySpan<byte> sample)
    {
        var end = sample.IndexOfAny((byte)'\r', (byte)'\n');
        var line = end < 0 ? sample : sample[..end];
        var gaps = line.Count("\" \""u8);
        return gaps > 0 && line is [(byte)'"', .., (byte)'"'] && line.Count((byte)'"') == 2 * (gaps + 1);
    }

    /// <summary>Whether several rows are all as wide, with a field for each name and only empty ones beyond.</summary>
    private static bool AgreeOnWidth(List<Row> body, int names)
    {
        if (body.Count < 2)
        {
            return false;
        }

        var width = body[0].Cells.Length;
        return width >= names
            && body.All(row => row.Cells.Length == width && HeaderSearch.Names(row.Cells).Length <= names);
    }

    /// <summary>The separator in a first line such as "sep=;", which Excel understands.</summary>
    private static char? DeclaredSeparator(ReadOnlySpan<byte> sample)
    {
        var prefix = "sep="u8;
        var line = sample.TrimStart((byte)'"');
        if (line.Length <= prefix.Length || !Ascii.EqualsIgnoreCase(line[..prefix.Length], prefix))
        {
            return null;
        }

        var separator = (char)line[prefix.Length];
        return UsualSeparators.Contains(separator) ? separator : null;
    }

    /// <summary>The first rows with some content, from the given line on.</summary>
    private static List<Row> Rows(byte[] sample, char separator, int firstLine, string source)
    {
        // Stray quotes are tolerated here, since the separator may be wrong and the sample may end inside a field.
        var lenient = CsvTableReader.Syntax(separator) with { MalformedData = CsvReaderOptions.Default.MalformedData };
        using var csv = CsvReader.Create(sample, lenient);
        var rows = new List<Row>();
        while (rows.Count < HeaderSearch.Rows && csv.Read())
        {
            if (csv.LineNumber < firstLine)
            {
                continue;
            }

            var cells = Cells(csv, source);
            if (cells.Any(cell => cell.Length > 0))
            {
                rows.Add(new Row(cells, (int)csv.ByteOffset, csv.LineNumber));
            }
        }

        return rows;
    }

    private sealed record Row(string[] Cells, int Offset, long Line);

    /// <summary>The shape under one separator, and how well the sample fits it.</summary>
    private sealed record Candidate(CsvShape Shape, int FittingRows, int Names)
    {
        public bool FitsBetterThan(Candidate other) =>
            FittingRows > other.FittingRows || (FittingRows == other.FittingRows && Names > other.Names);
    }
}
