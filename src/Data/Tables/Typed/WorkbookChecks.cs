using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using System.Xml.Linq;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>
/// What ExcelDataReader passes over in silence: it reads a changed digit as good, and a failed formula as an empty
/// cell.
/// </summary>
internal static class WorkbookChecks
{
    // A cell's formula lies within worksheet, sheetData, row and c. An "f" at another depth belongs to no cell.
    private const int CellFormulaDepth = 4;

    // Two values of a cell's type: the text that a formula gave, which may be empty, and an error such as #DIV/0!.
    private const string FormulaTextType = "str";
    private const string ErrorType = "e";

    private const int Letters = 26;

    public static void CheckSums(ZipArchive zip)
    {
        foreach (var entry in zip.Entries)
        {
            using var content = entry.Open();
            var sum = new Crc32();
            sum.Append(content);
            if (sum.GetCurrentHashAsUInt32() != entry.Crc32)
            {
                throw new InvalidDataException($"{entry.FullName} fails its checksum.");
            }
        }
    }

    /// <summary>What each formula without a result shows, by row (from 1) and column (from 0).</summary>
    public static Dictionary<(int Row, int Column), string> FailedFormulas(ZipArchive zip, string sheet)
    {
        using var xml = Open(zip, PartOfSheet(zip, sheet));
        var failed = new Dictionary<(int, int), string>();
        var row = 0;
        var column = -1;
        var cellType = "";
        while (xml.Read())
        {
            if (xml.NodeType != XmlNodeType.Element)
            {
                continue;
            }

            // A row holds cells (c), and a cell holds a formula (f), a value (v) or both, in that order.
            switch (xml.LocalName)
            {
                case "row":
                    row = StatedRow(xml) ?? (row + 1);
                    column = -1;
                    break;
                case "c":
                    column = StatedColumn(xml) ?? (column + 1);
                    cellType = xml.GetAttribute("t");
                    break;
                case "f" when cellType != FormulaTextType && xml.Depth == CellFormulaDepth:
                    // This stands unless a value follows.
                    failed[(row, column)] = "a formula that was never calculated";
                    break;
                case "v" when MoveToText(xml):
                    failed.Remove((row, column));
                    if (cellType == ErrorType)
                    {
                        failed[(row, column)] = xml.Value;
                    }

                    break;
            }
        }

        return failed;
    }

    /// <summary>A sheet's path in the archive. The workbook gives it an id, which a second file maps to it.</summary>
    private static string PartOfSheet(ZipArchive zip, string name)
    {
        var sheets = Elements(zip, "xl/workbook.xml", "sheet");
        var sheet = sheets.First(element => (string?)element.Attribute("name") == name);
        var id = sheet.Attributes().First(attribute => attribute.Name.LocalName == "id").Value;

        var relationships = Elements(zip, "xl/_rels/workbook.xml.rels", "Relationship");
        var relationship = relationships.First(element => (string?)element.Attribute("Id") == id);
        var target = relationship.Attribute("Target")!.Value;
        return target.StartsWith('/') ? target[1..] : $"xl/{target}";
    }

    private static int? StatedRow(XmlReader row) =>
        row.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : null;

    /// <summary>The column, from 0, in a reference such as AB12. Null if the cell has no reference.</summary>
    private static int? StatedColumn(XmlReader cell)
    {
        if (cell.GetAttribute("r") is not { } reference)
        {
            return null;
        }

        var fromOne = 0;
        foreach (var letter in reference.TakeWhile(char.IsAsciiLetterUpper))
        {
            fromOne = (Letters * fromOne) + (letter - 'A' + 1);
        }

        return fromOne - 1;
    }

    /// <summary>Steps into the element, and tells whether it holds text.</summary>
    private static bool MoveToText(XmlReader xml) =>
        !xml.IsEmptyElement && xml.Read() && xml.NodeType == XmlNodeType.Text;

    private static XmlReader Open(ZipArchive zip, string part)
    {
        // Programs differ in the slashes and the case that they write.
        var entry = zip.Entries.First(candidate =>
            candidate.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase)
        );
        return XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true });
    }

    private static IEnumerable<XElement> Elements(ZipArchive zip, string part, string name)
    {
        using var xml = Open(zip, part);
        return XDocument.Load(xml).Descendants().Where(element => element.Name.LocalName == name);
    }
}
