using System.IO.Compression;
using Counteroffer.Data.Tables.Delimited;
using Counteroffer.Data.Tables.Excel;
using Counteroffer.Data.Tables.Parquet;
using Counteroffer.Data.Tables.Stata;

namespace Counteroffer.Data.Tables;

/// <summary>Tells a file's format from its first bytes, since names lie.</summary>
internal static class TableFormats
{
    // This is enough for the longest signature, which is Stata's.
    private const int SignatureBytes = 16;

    /// <summary>The reader owns the file. If none can be made, the file is closed.</summary>
    public static TableReader Open(string path, TableOptions options)
    {
        var file = InputFile.Open(path);
        TableReader? table = null;
        try
        {
            table = ReaderFor(file, path, options);
            return table;
        }
        catch (IOException error)
        {
            throw InputFile.Unreadable(path, error);
        }
        finally
        {
            if (table is null)
            {
                file.Dispose();
            }
        }
    }

    private static TableReader ReaderFor(FileStream file, string path, TableOptions options)
    {
        Span<byte> buffer = stackalloc byte[SignatureBytes];
        var length = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        var start = buffer[..length];
        file.Position = 0;

        if (IsZipArchive(start))
        {
            return ReaderForZip(file, path, options);
        }

        if (IsOldOfficeFile(start))
        {
            return ExcelTableReader.OpenXls(file, path, options);
        }

        if (IsParquet(start))
        {
            return ParquetTableReader.Open(file, path, options);
        }

        if (IsOldStata(start) || start.StartsWith("<stata_dta>"u8))
        {
            return new StataTableReader(file, path, options);
        }

        return CsvTableReader.Open(file, path, options);
    }

    private static TableReader ReaderForZip(FileStream file, string path, TableOptions options)
    {
        var zip = OpenZip(file, path);
        if (XlsxParts.IsWorkbook(zip))
        {
            return ExcelTableReader.OpenXlsx(file, path, options);
        }

        var isOpenDocument = zip.GetEntry("mimetype") is not null && zip.GetEntry("content.xml") is not null;
        if (isOpenDocument || zip.GetEntry("xl/workbook.bin") is not null)
        {
            var format = isOpenDocument ? "an OpenDocument file (ods)" : "a binary workbook (xlsb)";
            throw new InputException($"{path} is {format}, which is not read. {ForeignFormats.SaveAsAnother}");
        }

        return CsvTableReader.Open(ZippedText.Open(zip, path), path, options);
    }

    private static ZipArchive OpenZip(FileStream file, string path)
    {
        try
        {
            var zip = new ZipArchive(file, ZipArchiveMode.Read);

            // The list of files is read when it is first asked for.
            _ = zip.Entries;
            return zip;
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"{path} is an Excel workbook or a zip archive that is damaged or cut short. Copy or save it again.",
                error
            );
        }
    }

    // An xlsx workbook is a zip archive too.
    private static bool IsZipArchive(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'K', 3, 4, ..];

    private static bool IsOldOfficeFile(ReadOnlySpan<byte> start) => start is [0xD0, 0xCF, 0x11, 0xE0, ..];

    // The fifth byte must not be printable, since a text file's first column may be named PAR1.
    private static bool IsParquet(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', (< 0x20 and not (byte)'\t') or > 0x7E, ..];

    // Up to format 115, a file starts with the format's number, its byte order and a 1.
    private static bool IsOldStata(ReadOnlySpan<byte> start) => start is [>= 102 and <= 115, 1 or 2, 1, ..];
}
