using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using System.Xml.Linq;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>What ExcelDataReader passes over in silence: it reads a changed digit as good, and a failed formula as an empty cell.</summary>
internal static class WorkbookChecks
{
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
        var id = Elements(zip, "xl/workbook.xml", "sheet")
            .First(found => (string?)found.Attribute("name") == sheet)
            .Attributes()
            .First(found => found.Name.LocalName == "id")
            .Value;
        var target = Elements(zip, "xl/_rels/workbook.xml.rels", "Relationship")
            .First(found => (string?)found.Attribute("Id") == id)
            .Attribute("Target")!
            .Value;
        using var xml = Open(zip, target.StartsWith('/') ? target[1..] : $"xl/{target}");
        var failed = new Dictionary<(int, int), string>();
        var (row, column, type) = (0, -1, "");
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : "")
            {
                case "row":
                    (row, column) = (
                        xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : row + 1,
                        -1
                    );
                    break;
                case "c":
                    column = xml.GetAttribute("r") is { } place
                        ? place
                            .TakeWhile(char.IsAsciiLetterUpper)
                            .Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1
                        : column + 1;
                    type = xml.GetAttribute("t");
                    break;
                case "f" when type != "str" && xml.Depth == 4:
                    failed[(row, column)] = "a formula that was never calculated";
                    break;
                case "v" when !xml.IsEmptyElement && xml.Read() && xml.NodeType == XmlNodeType.Text:
                    failed.Remove((row, column));
                    if (type == "e")
                    {
                        failed[(row, column)] = xml.Value;
                    }

                    break;
            }
        }

        return failed;
    }

    private static XmlReader Open(ZipArchive zip, string part) =>
        XmlReader.Create(
            zip.Entries.First(entry =>
                    entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase)
                )
                .Open(),
            new XmlReaderSettings { CloseInput = true }
        );

    private static IEnumerable<XElement> Elements(ZipArchive zip, string part, string name)
    {
        using var xml = Open(zip, part);
        return XDocument.Load(xml).Descendants().Where(element => element.Name.LocalName == name);
    }
}
