using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using System.Xml.Linq;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>Checks the files within an xlsx workbook, and mends a copy if the library would misread them.</summary>
internal static class XlsxParts
{
    private const int SheetRows = 1 << 20;
    private const int BufferBytes = 1 << 16;
    private const string WorkbookPart = "xl/workbook.xml";

    // Excel's "Strict Open XML" has the same elements under other namespaces, which the library does not know.
    private const string StrictMain = "http://purl.oclc.org/ooxml/spreadsheetml/main";
    private const string StrictLinks = "http://purl.oclc.org/ooxml/officeDocument/relationships";
    private const string UsualMain = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string UsualLinks = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static bool IsWorkbook(ZipArchive zip) => Find(zip, WorkbookPart) is not null;

    public static Workbook Open(Stream file)
    {
        var content = new BufferedStream(file, BufferBytes);
        using var zip = new ZipArchive(content, ZipArchiveMode.Read, leaveOpen: true);
        CheckSums(zip);
        var book = Load(Find(zip, WorkbookPart)!);
        var links = Named(Load(Find(zip, "xl/_rels/workbook.xml.rels")!), "Relationship").ToArray();
        var awaitsCalculation = Named(book, "calcPr").Any(rule => (bool?)rule.Attribute("fullCalcOnLoad") == true);
        var scans = Named(book, "sheet").Select(Scan).ToArray();

        var needsMending = book.Name.NamespaceName == StrictMain || scans.Any(scan => scan?.NeedsMending == true);
        var faults = scans.Select(scan => scan?.Faults ?? new SheetFaults());
        return new Workbook(needsMending ? Mended(zip) : content, [.. faults], SheetRows);

        XlsxSheetScan? Scan(XElement sheet)
        {
            using var xml = PartOf(zip, sheet, links) is { } part ? Reader(part) : null;
            return xml is null ? null : new XlsxSheetScan(xml, awaitsCalculation);
        }
    }

    private static void CheckSums(ZipArchive zip)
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

    /// <summary>The workbook gives a sheet an id, which a link maps to its path. A macro's sheet has none.</summary>
    private static ZipArchiveEntry? PartOf(ZipArchive zip, XElement sheet, XElement[] links)
    {
        var id = sheet.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        if (string.IsNullOrEmpty(id))
        {
            return null;
        }

        var target = links.First(link => (string?)link.Attribute("Id") == id).Attribute("Target")!.Value;
        var path = target.StartsWith('/') ? target[1..] : $"xl/{target}";
        return Find(zip, path) ?? throw new InvalidDataException($"{path} is missing.");
    }

    private static MemoryStream Mended(ZipArchive zip)
    {
        var bytes = new MemoryStream();
        using var copy = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var entry in zip.Entries.Where(entry => Path.GetExtension(entry.Name) is ".xml" or ".rels"))
        {
            using var text = new StreamReader(entry.Open());
            var usual = text.ReadToEnd().Replace(StrictMain, UsualMain).Replace(StrictLinks, UsualLinks);
            using var xml = XmlReader.Create(new StringReader(usual));
            var root = XElement.Load(xml);
            MendSheet(root);
            using var target = copy.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
            root.Save(target, SaveOptions.DisableFormatting);
        }

        return bytes;
    }

    private static void MendSheet(XElement root)
    {
        foreach (var reference in Named(root, "c").Attributes("r").Concat(Named(root, "mergeCell").Attributes("ref")))
        {
            reference.Value = XlsxSheetScan.PlainReference(reference.Value);
        }

        if (Named(root, "sheetData").FirstOrDefault() is not { } data)
        {
            return;
        }

        var number = 0;
        foreach (var row in data.Elements())
        {
            number = (int?)row.Attribute("r") ?? (number + 1);
            row.SetAttributeValue("r", number);
        }

        data.ReplaceNodes(data.Elements().OrderBy(row => (int?)row.Attribute("r")).ToArray());
    }

    // Programs differ in the slashes and the case that they write.
    private static ZipArchiveEntry? Find(ZipArchive zip, string part) =>
        zip.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(part, StringComparison.OrdinalIgnoreCase)
        );

    private static XmlReader Reader(ZipArchiveEntry entry) =>
        XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true });

    private static XElement Load(ZipArchiveEntry entry)
    {
        using var xml = Reader(entry);
        return XElement.Load(xml);
    }

    private static IEnumerable<XElement> Named(XElement root, string name) =>
        root.Descendants().Where(element => element.Name.LocalName == name);
}
