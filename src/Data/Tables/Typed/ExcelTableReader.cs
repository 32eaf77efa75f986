using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>One sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed class ExcelTableReader : TypedTableReader
{
    private const int SheetRows = 1 << 20;

    private readonly Stream file;
    private readonly IExcelDataReader book;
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
        while (ahead.Count < HeaderSearch.Rows && ReadRow() is { } row)
        {
            if (row.Number >= (options.HeaderRow ?? 1))
            {
                ahead.Enqueue(row);
            }
        }

        if (options.HeaderRow is { } stated && (ahead.Count == 0 || ahead.Peek().Number != stated))
        {
            throw HeaderSearch.NoSuchRow(path, stated);
        }

        var titles =
            ahead.Count == 0 ? throw Empty()
            : options.HeaderRow is null ? HeaderSearch.Find([.. ahead.Select(Texts)])
            : 0;
        do
        {
            current = ahead.Dequeue();
        } while (titles-- > 0);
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
            return new ExcelTableReader(new BufferedStream(file, 1 << 16), path, options);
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
            if ((ahead.Count > 0 ? ahead.Dequeue() : ReadRow()) is not { } row)
            {
                return false;
            }

            (current, rowsGiven) = (row, rowsGiven + 1);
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

    private InputException Empty() => new($"{Source} is empty. It needs a row of column names and then the rows.");

    private string[] Texts(Row row) => [.. row.Fields.Select(field => field.Text(Buffer).ToString())];

    private void GoToSheet()
    {
        var sheets = new List<(string Name, bool InUse)>();
        do
        {
            sheets.Add((book.Name ?? "", book.VisibleState == "visible" && book.FieldCount > 0));
        } while (book.NextResult());

        var names = string.Join(", ", sheets.Take(30).Select(sheet => Quoted.Text(sheet.Name)));
        var index = sheets.FindIndex(sheet =>
            Options.Sheet is { } name
                ? sheet.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)
                : sheet.InUse
        );
        if (index < 0)
        {
            throw Options.Sheet is null
                ? Empty()
                : new InputException(
                    $"{Source} has no sheet {Quoted.Text(Options.Sheet)}. Set \"sheet\" under \"data\" to one of {names}."
                );
        }

        if (Options.Sheet is null && sheets.Count(sheet => sheet.InUse) > 1)
        {
            throw new InputException($"{Source} has several sheets. Set \"sheet\" under \"data\" to one of {names}.");
        }

        book.Reset();
        while (index-- > 0)
        {
            book.NextResult();
        }
    }

    /// <summary>The next row with some content.</summary>
    private Row? ReadRow()
    {
        while (book.Read())
        {
            if (++rowsRead > SheetRows)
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

    private Field Cell(int column) =>
        book.GetValue(column) switch
        {
            null => Field.Of(failedFormulas.GetValueOrDefault((rowsRead, column))),
            double number
                when book.GetNumberFormatString(column) is ['0', '0', ..] format
                    && !format.AsSpan().ContainsAnyExcept('0') => Field.Of(number).Padded(format.Length),
            var value => Field.From(value),
        };

    private sealed record Row(int Number, Field[] Fields);
}
