using System.IO.Compression;
using System.Security;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Counteroffer.Tests;

/// <summary>The least of SpreadsheetML that holds a table.</summary>
internal static class XlsxWriter
{
    private const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static byte[] Write(params (string Name, object?[][] Rows)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            var names = sheets.Select(
                (sheet, i) => $"<sheet name=\"{sheet.Name}\" sheetId=\"{i + 1}\" r:id=\"s{i}\"/>"
            );
            var links = sheets.Select(
                (_, i) =>
                    $"<Relationship Id=\"s{i}\" Type=\"{Relations}/worksheet\" Target=\"worksheets/sheet{i + 1}.xml\"/>"
            );
            Add(
                zip,
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r=\"{Relations}\"><sheets>{string.Concat(names)}</sheets></workbook>"
            );
            Add(
                zip,
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                    + $"{string.Concat(links)}</Relationships>"
            );
            Add(
                zip,
                "xl/styles.xml",
                $"<styleSheet {Main}><numFmts><numFmt numFmtId=\"164\" formatCode=\"00000\"/></numFmts>"
                    + "<cellXfs><xf numFmtId=\"0\"/>"
                    + "<xf numFmtId=\"164\" applyNumberFormat=\"1\"/>"
                    + "<xf numFmtId=\"14\" applyNumberFormat=\"1\"/></cellXfs></styleSheet>"
            );
            foreach (var (i, sheet) in sheets.Index())
            {
                var rows = sheet.Rows.Select((cells, index) => Row(index + 1, cells));
                Add(
                    zip,
                    $"xl/worksheets/sheet{i + 1}.xml",
                    $"<worksheet {Main}><sheetData>{string.Concat(rows)}</sheetData></worksheet>"
                );
            }
        }

        return bytes.ToArray();
    }

    /// <summary>The workbook with a piece of its XML replaced wherever it occurs.</summary>
    public static byte[] Edit(byte[] workbook, string pattern, MatchEvaluator replacement)
    {
        using var bytes = new MemoryStream();
        using (var source = new ZipArchive(new MemoryStream(workbook)))
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                using var text = new StreamReader(entry.Open());
                Add(zip, entry.FullName, Regex.Replace(text.ReadToEnd(), pattern, replacement));
            }
        }

        return bytes.ToArray();
    }

    private static string Row(int number, object?[] values)
    {
        if (values.Length == 0)
        {
            return "";
        }

        var cells = values.Select((value, column) => Cell($"{(char)('A' + column)}{number}", value));
        return $"<row r=\"{number}\">{string.Concat(cells)}</row>";
    }

    private static string Cell(string place, object? value) =>
        value switch
        {
            null => "",
            Raw raw => $"<c r=\"{place}\" {raw.Attributes}>{raw.Content}</c>",
            string text => $"<c r=\"{place}\" t=\"inlineStr\"><is><t>{SecurityElement.Escape(text)}</t></is></c>",
            _ => Invariant($"<c r=\"{place}\"><v>{value}</v></c>"),
        };

    private static void Add(ZipArchive zip, string name, string xml)
    {
        var entry = zip.CreateEntry(name);
        entry.LastWriteTime = new DateTime(2020, 1, 1);
        using var text = new StreamWriter(entry.Open());
        text.Write(xml);
    }

    /// <summary>A cell's own XML. Style 1 shows five digits, and style 2 a date.</summary>
    public sealed record Raw(string Attributes, string Content);
}
