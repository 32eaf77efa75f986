using System.Runtime.CompilerServices;
using System.Text;
using Counteroffer.Data.Tables.Typed;
using ExcelDataReader;
using static System.FormattableString;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>One sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal sealed class ExcelTableReader : TypedTableReader
{
    // A message names no more sheets than this.
    private const int MostSheetsListed = 30;

    private readonly Stream file;
    private readonly Workbook workbook;
    private readonly IExcelDataReader book;

    // Rows that were read in the search for the header, and are given out first.
    private readonly Queue<Row> ahead = new();
    private readonly SheetFaults faults;
    private readonly MergedCells merged;
    private readonly string[] header;
    private Row current;
    private int rowsRead;
    private long rowsGiven;

    private ExcelTableReader(Stream file, Workbook workbook, string path, TableOptions options)
        : base(path, options)
    {
        this.file = file;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        this.workbook = workbook;
        book = ExcelReaderFactory.CreateReader(workbook.Content);
        faults = workbook.Faults[GoToSheet()];
        merged = new MergedCells(book.MergeCells ?? []);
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

    // Not inlined, so that reading another format does not load the libraries.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TableReader OpenXlsx(Stream file, string path, TableOptions options) =>
        Open(file, () => XlsxParts.Open(file), path, options);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TableReader OpenXls(Stream file, string path, TableOptions options) =>
        Open(file, () => XlsRecords.Open(file, path), path, options);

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

    private static ExcelTableReader Open(Stream file, Func<Workbook> prepare, string path, TableOptions options)
    {
        try
        {
            return new ExcelTableReader(file, prepare(), path, options);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(path, error);
        }
    }

    // The library lets any exception of its zip and XML readers through.
    private static InputException Damaged(string path, Exception error) =>
        new(
            $"{path} cannot be read as an Excel workbook: it is damaged, or is written in an unusual way.\n"
                + "Open it in a spreadsheet, and save it again as xlsx.",
            error
        );

    private static string SheetRemedy(List<Sheet> sheets)
    {
        var names = sheets.Take(MostSheetsListed).Select(sheet => Quoted.Text(sheet.Name));
        return $"Set \"sheet\" under \"data\" to one of {string.Join(", ", names)}.";
    }

    // A number format such as 00000 shows leading zeros.
    private static bool PadsWithZeros(string format) => format.Length >= 2 && !format.AsSpan().ContainsAnyExcept('0');

    private static bool IsFilled(Field field) => field.Kind != FieldKind.Missing;

    private InputException Empty() => new($"{Source} is empty. It needs a row of column names and then the rows.");

    private string[] Texts(Row row) =>
        [.. row.Fields.Select(field => MergedCells.IsContinuation(field) ? "" : field.Text(Buffer).ToString())];

    /// <summary>Returns the sheet's place in the workbook.</summary>
    private int GoToSheet()
    {
        var sheets = new List<Sheet>();
        do
        {
            var content = book.VisibleState == "visible" ? ContentOf(workbook.Faults[sheets.Count]) : Content.None;
            sheets.Add(new Sheet(book.Name ?? "", content));
        } while (book.NextResult());

        var index = Options.Sheet is { } name ? IndexOfNamed(sheets, name) : IndexOfOnlyOneInUse(sheets);
        book.Reset();
        for (var passed = 0; passed < index; passed++)
        {
            book.NextResult();
        }

        return index;
    }

    // A cell that has only a style is no content.
    private Content ContentOf(SheetFaults sheetFaults)
    {
        var content = Content.None;
        for (var row = 1; row <= workbook.MostRows && content != Content.Table && book.Read(); row++)
        {
            content = Cells(row, sheetFaults).Count(IsFilled) switch
            {
                0 => content,
                1 => Content.Notes,
                _ => Content.Table,
            };
        }

        return content;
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

    private int IndexOfOnlyOneInUse(List<Sheet> sheets)
    {
        var fullest = sheets.Max(sheet => sheet.Content);
        if (fullest == Content.None)
        {
            throw Empty();
        }

        if (sheets.Count(sheet => sheet.Content == fullest) > 1)
        {
            throw new InputException($"{Source} has several sheets. {SheetRemedy(sheets)}");
        }

        return sheets.FindIndex(sheet => sheet.Content == fullest);
    }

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
            var fields = Cells(rowsRead, faults);
            var hasContent = Array.Exists(fields, IsFilled);
            if (rowsRead > workbook.MostRows || (rowsRead == workbook.MostRows && hasContent))
            {
                throw new InputException(
                    Invariant($"{Source} fills all {workbook.MostRows:N0} rows that a sheet can hold, ")
                        + "so further rows were probably lost.\nExport the data again, as CSV or Parquet."
                );
            }

            merged.Fill(rowsRead - 1, fields);
            if (hasContent)
            {
                return new Row(rowsRead, fields);
            }
        }

        return null;
    }

    private Field[] Cells(int row, SheetFaults sheetFaults)
    {
        TableLimits.CheckColumns(Source, book.FieldCount);
        var fields = new Field[book.FieldCount];
        for (var column = 0; column < fields.Length; column++)
        {
            fields[column] = sheetFaults.At(row, column) ?? Cell(column);
        }

        return fields;
    }

    private Field Cell(int column)
    {
        var value = book.GetValue(column);
        if (value is double number && book.GetNumberFormatString(column) is { } format && PadsWithZeros(format))
        {
            return Field.Of(number).Padded(format.Length);
        }

        return Field.From(value);
    }

    private sealed record Row(int Number, Field[] Fields);

    private sealed record Sheet(string Name, Content Content);

    /// <summary>What a sheet shows. Notes never have two cells in a row, so no model could read them.</summary>
    private enum Content
    {
        None,
        Notes,
        Table,
    }
}
