using System.Buffers.Binary;
using OpenMcdf;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>
/// Finds the faulty cells of an xls workbook, after Microsoft's description [MS-XLS]. The workbook is a list of
/// records, each a type, a length and that many bytes. Each sheet's records lie between a Begin and an End.
/// </summary>
internal static class XlsRecords
{
    private const int SheetRows = 1 << 16;
    private const int HeaderBytes = 4;

    private const int Begin = 0x0809;
    private const int End = 0x000A;
    private const int Password = 0x002F;
    private const int SheetEntry = 0x0085;
    private const int NotCalculated = 0x005E;
    private const int Formula = 0x0006;
    private const int FlagOrError = 0x0205;

    // A cell's record starts with its row, its column and its style, in two bytes each.
    private const int CellValueStart = 6;

    // A formula's result takes eight bytes, and its options follow. One of them asks for calculation on opening.
    private const int ResultBytes = 8;
    private const int CalculateOnLoad = 2;

    // A result that is no number ends in two full bytes, and its first byte says what it is.
    private const byte ErrorResult = 2;
    private const byte EmptyTextResult = 3;

    /// <summary>The workbook is held in memory, which its format's limit on rows allows.</summary>
    public static Workbook Open(Stream file, string path)
    {
        var bytes = Extract(file, path);
        var faults = new List<SheetFaults>();
        foreach (var (type, data) in Records(bytes, start: 0))
        {
            if (type == Password)
            {
                throw HasPassword(path);
            }

            // An entry holds the sheet's place, whether it is hidden, and 0 unless it is a chart or a macro.
            if (type == SheetEntry && data.Span is [_, _, _, _, _, 0, ..])
            {
                faults.Add(Scan(bytes, BinaryPrimitives.ReadInt32LittleEndian(data.Span)));
            }
        }

        return new Workbook(new MemoryStream(bytes), faults, SheetRows);
    }

    private static byte[] Extract(Stream file, string path)
    {
        using var storage = RootStorage.Open(file, StorageModeFlags.LeaveOpen);
        var names = storage.EnumerateEntries().Select(entry => entry.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);

        // An xlsx workbook with a password is wrapped in the same kind of file.
        if (names.Contains("EncryptedPackage"))
        {
            throw HasPassword(path);
        }

        if (!names.Contains("Workbook") && !names.Contains("Book"))
        {
            throw new InputException($"{path} is an Office file, but no workbook. {ForeignFormats.SaveAsAnother}");
        }

        using var records = storage.OpenStream(names.Contains("Workbook") ? "Workbook" : "Book");
        if (records.Length > file.Length)
        {
            throw new InvalidDataException("The workbook is longer than its file.");
        }

        var bytes = new byte[records.Length];
        records.ReadExactly(bytes);
        return bytes;
    }

    private static InputException HasPassword(string path) =>
        new($"{path} is an Excel workbook with a password or protection. Save it without.");

    /// <summary>The records up to the End that matches the first one, without those of the charts within.</summary>
    private static IEnumerable<(int Type, ReadOnlyMemory<byte> Data)> Records(byte[] bytes, int start)
    {
        var depth = 0;
        do
        {
            var type = Word(bytes, start);
            var length = Word(bytes, start + 2);
            if (depth == 1)
            {
                yield return (type, bytes.AsMemory(start + HeaderBytes, length));
            }

            depth += type switch
            {
                Begin => 1,
                End => -1,
                _ => 0,
            };
            start += HeaderBytes + length;
        } while (depth > 0);
    }

    private static SheetFaults Scan(byte[] bytes, int start)
    {
        var faults = new SheetFaults();
        var awaitsCalculation = false;
        foreach (var (type, data) in Records(bytes, start))
        {
            var cell = data.Span;
            awaitsCalculation |= type == NotCalculated;
            if (type == FlagOrError && cell[CellValueStart..] is [var code, not 0, ..])
            {
                faults.AddError(Word(cell, 0) + 1, Word(cell, 2), ErrorName(code));
            }
            else if (type == Formula)
            {
                AddFormula(faults, cell, awaitsCalculation);
            }
        }

        return faults;
    }

    // For want of a result, xlwt writes an empty text and other libraries write 0.
    private static void AddFormula(SheetFaults faults, ReadOnlySpan<byte> cell, bool awaitsCalculation)
    {
        var row = Word(cell, 0) + 1;
        var column = Word(cell, 2);
        var result = cell.Slice(CellValueStart, ResultBytes);
        awaitsCalculation |= (Word(cell, CellValueStart + ResultBytes) & CalculateOnLoad) != 0;
        var isZero = !result.ContainsAnyExcept((byte)0);
        if (result is [ErrorResult, _, var code, .., 0xFF, 0xFF])
        {
            faults.AddError(row, column, ErrorName(code));
        }
        else if (result is [EmptyTextResult, .., 0xFF, 0xFF] || (isZero && awaitsCalculation))
        {
            faults.AddPlaceholder(row, column);
        }
        else
        {
            faults.AddResult(column);
        }
    }

    private static int Word(ReadOnlySpan<byte> bytes, int start) =>
        BinaryPrimitives.ReadUInt16LittleEndian(bytes[start..]);

    private static string ErrorName(byte code) =>
        code switch
        {
            0x00 => "#NULL!",
            0x07 => "#DIV/0!",
            0x17 => "#REF!",
            0x1D => "#NAME?",
            0x24 => "#NUM!",
            0x2A => "#N/A",
            _ => "#VALUE!",
        };
}
