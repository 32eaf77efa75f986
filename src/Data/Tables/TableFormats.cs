using Counteroffer.Data.Tables.Delimited;
using Counteroffer.Data.Tables.Stata;
using Counteroffer.Data.Tables.Typed;

namespace Counteroffer.Data.Tables;

/// <summary>Tells a file's format from its first bytes, since names lie.</summary>
internal static class TableFormats
{
    public static TableReader Open(string path, TableOptions options)
    {
        var file = InputFile.Open(path);
        TableReader? table = null;
        try
        {
            Span<byte> start = stackalloc byte[16];
            start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
            file.Position = 0;
            return table = start switch
            {
                [(byte)'P', (byte)'K', 3, 4, ..] => ExcelTableReader.Open(file, path, options),
                [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new InputException(
                    $"{path} is an old Excel file (xls), or has a password. Save it as xlsx without one."
                ),
                [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 or > 0x7E, ..] => ParquetTableReader.Open(
                    file,
                    path,
                    options
                ),
                [>= 102 and <= 115, 1 or 2, 1, ..] => new StataTableReader(file, path, options),
                _ when start.StartsWith("<stata_dta>"u8) => new StataTableReader(file, path, options),
                _ => CsvTableReader.Open(file, path, options),
            };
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
}
