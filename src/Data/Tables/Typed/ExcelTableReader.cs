using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>One sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed class ExcelTableReader : TypedTableReader
{
    // Excel's own limit.
    private const int SheetRows = 1 << 20;

    // A message names no more sheets than this.
    private const int MostSheetsListed = 30;

    private const int BufferBytes = 1 << 16;

    private readonly Stream file;
    private readonly IExcelDataReader book;

    // Rows that were read in the search for the header, and are given out first.
    private readonly Queue<Row> ahead = new();
    private readonly Dictionary<(int Row, int Column), string> failedFormulas;
    private readonly string[] header;
    private Row current;
    private int rowsRead;
    private long rowsGiven;

    private ExcelTableReader(Stream file, string path, TableOptions options)
        : base(path, options)
    {
        this.file = file;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        WorkbookChecks.CheckSums(zip);
        file.Position = 0;
        book = ExcelReaderFactory.CreateOpenXmlReader(file);
        GoToSheet();
        failedFormulas = WorkbookChecks.FailedFormulas(zip, book.Name);
        TableLimits.CheckColumns(path, book.FieldCount);
        current = ReadHeaderRow();
        header = HeaderSearch.Names(Texts(current));
    }

    public override IReadOnlyList<string> Header => header;

    public override long Line => current.Number;

    public override long SkippedRows => current.Number - 1 - rowsGiven;

    protected override string HeaderRemedy =>
        " If these are not the names, set \"headerRow\" or \"sheet\" under \"data\".";

    /// <summary>Excel keeps 15 digits.</summary>
    protected override double FirstInexact => 1e15;

    // Not inlined, so that reading another format does not load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TableReader Open(Stream file, string path, TableOptions options)
    {
        try
        {
            return new ExcelTableReader(new BufferedStream(file, BufferBytes), path, options);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(path, error);
        }
    }

    public override bool Next()
    {
        try
        {
            var row = ahead.Count > 0 ? ahead.Dequeue() : ReadRow();
            if (row is null)
            {
                return false;
            }

            current = row;
            rowsGiven++;
            return true;
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(Source, error);
        }
    }

    public override void Dispose()
    {
        book.Dispose();
        file.Dispose();
    }

    protected override Field Read(int column) => current.Fields[column];

    // The library lets any exception of its zip and XML readers through.
    private static InputException Damaged(string path, Exception error) =>
        new(
            $"{path} cannot be read as an Excel workbook: it is damaged, or is another kind of archive.\n"
                + "Save it again as xlsx, or unpack the archive.",
            error
        );

    private static string SheetRemedy(List<Sheet> sheets)
    {
        var names = sheets.Take(MostSheetsListed).Select(sheet => Quoted.Text(sheet.Name));
        return $"Set \"sheet\" under \"data\" to one of {string.Join(", ", names)}.";
    }

    // A number format such as 00000 shows leading zeros.
    private static bool PadsWithZeros(string format) => format.Length >= 2 && !format.AsSpan().ContainsAnyExcept('0');

    private InputException Empty() => new($"{Source} is empty. It needs a row of column names and then the rows.");

    private string[] Texts(Row row) => [.. row.Fields.Select(field => field.Text(Buffer).ToString())];

    private void GoToSheet()
    {
        var sheets = new List<Sheet>();
        do
        {
            var inUse = book.VisibleState == "visible" && book.FieldCount > 0;
            sheets.Add(new Sheet(book.Name ?? "", inUse));
        } while (book.NextResult());

        var index = Options.Sheet is { } name ? IndexOfNamed(sheets, name) : IndexOfOnlyOneInUse(sheets);
        book.Reset();
        for (var passed = 0; passed < index; passed++)
        {
            book.NextResult();
        }
    }

    private int IndexOfNamed(List<Sheet> sheets, string name)
    {
        var index = sheets.FindIndex(sheet =>
            sheet.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)
        );
        if (index < 0)
        {
            throw new InputException($"{Source} has no sheet {Quoted.Text(name)}. {SheetRemedy(sheets)}");
        }

        return index;
    }

    private int IndexOfOnlyOneInUse(List<Sheet> sheets) =>
        sheets.Count(sheet => sheet.InUse) switch
        {
            0 => throw Empty(),
            1 => sheets.FindIndex(sheet => sheet.InUse),
            _ => throw new InputException($"{Source} has several sheets. {SheetRemedy(sheets)}"),
        };

    /// <summary>The stated row, or else the one that looks like the header. Titles above it are dropped.</summary>
    private Row ReadHeaderRow()
    {
        var firstRow = Options.HeaderRow ?? 1;
        while (ahead.Count < HeaderSearch.Rows && ReadRow() is { } row)
        {
            if (row.Number >= firstRow)
            {
                ahead.Enqueue(row);
            }
        }

        if (Options.HeaderRow is { } stated)
        {
            if (ahead.Count == 0 || ahead.Peek().Number != stated)
            {
                throw HeaderSearch.NoSuchRow(Source, stated);
            }

            return ahead.Dequeue();
        }

        if (ahead.Count == 0)
        {
            throw Empty();
        }

        var titleRows = HeaderSearch.Find([.. ahead.Select(Texts)]);
        for (var title = 0; title < titleRows; title++)
        {
            ahead.Dequeue();
        }

        return ahead.Dequeue();
    }

    /// <summary>The next row with some content.</summary>
    private Row? ReadRow()
    {
        while (book.Read())
        {
            rowsRead++;
            if (rowsRead > SheetRows)
            {
                throw new InputException($"{Source} has more rows than a sheet can hold. Save it as CSV or Parquet.");
            }

            var fields = new Field[book.FieldCount];
            for (var column = 0; column < fields.Length; column++)
            {
                fields[column] = Cell(column);
            }

            if (Array.Exists(fields, field => field.Kind != FieldKind.Missing))
            {
                return new Row(rowsRead, fields);
            }
        }

        return null;
    }

    private Field Cell(int column)
    {
        var value = book.GetValue(column);
        if (value is null)
        {
            // The library gives null both for an empty cell and for a formula that failed.
            return Field.Of(failedFormulas.GetValueOrDefault((rowsRead, column)));
        }

        if (value is double number && book.GetNumberFormatString(column) is { } format && PadsWithZeros(format))
        {
            return Field.Of(number).Padded(format.Length);
        }

        return Field.From(value);
    }

    private sealed record Row(int Number, Field[] Fields);

    /// <param name="InUse">Whether it is visible and has some cells.</param>
    private sealed record Sheet(string Name, bool InUse);
}
