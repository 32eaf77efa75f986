using System.IO.Compression;
using System.IO.Hashing;

namespace Counteroffer.Data.Tables.Delimited;

/// <summary>
/// The one table in a zip archive. It throws <see cref="InvalidDataException"/> at its end if it fails its checksum,
/// which <see cref="ZipArchive"/> does not look at.
/// </summary>
internal sealed class ZippedText : ReadOnlyStream
{
    // A message names no more files than this.
    private const int MostFilesListed = 10;

    private static readonly string[] DocumentNames = ["readme", "leeme", "license", "licence"];
    private static readonly string[] DocumentExtensions = [".pdf", ".md", ".doc", ".docx", ".htm", ".html"];

    private readonly ZipArchiveEntry entry;
    private readonly Stream content;
    private readonly Crc32 sum = new();

    private ZippedText(ZipArchiveEntry entry)
    {
        this.entry = entry;
        content = entry.Open();
    }

    /// <summary>The stream owns the archive.</summary>
    public static Stream Open(ZipArchive zip, string path)
    {
        var tables = zip.Entries.Where(MayBeTable).ToArray();
        if (tables is not [var only])
        {
            var names = string.Join(", ", tables.Take(MostFilesListed).Select(table => Quoted.Text(table.FullName)));
            var found = tables.Length == 0 ? "no table" : $"several files: {names}";
            throw new InputException($"{path} is a zip archive with {found}.\nUnpack it, and name the file to read.");
        }

        if (only.IsEncrypted)
        {
            throw new InputException($"{path} is a zip archive with a password. Unpack it, and name the file to read.");
        }

        try
        {
            return new ZippedText(only);
        }
        catch (InvalidDataException error)
        {
            throw new InputException(
                $"{path} is a zip archive that cannot be read: {error.Message}\nUnpack it, and name the file to read.",
                error
            );
        }
    }

    public override int Read(Span<byte> buffer)
    {
        var count = content.Read(buffer);
        sum.Append(buffer[..count]);
        var hasEnded = count == 0 && !buffer.IsEmpty;
        if (hasEnded && sum.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            throw new InvalidDataException($"{entry.FullName} fails its checksum.");
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            content.Dispose();
            entry.Archive.Dispose();
        }

        base.Dispose(disposing);
    }

    // A folder has no name, and what macOS adds to an archive has a name that starts with a point.
    private static bool MayBeTable(ZipArchiveEntry entry)
    {
        var name = entry.Name.ToLowerInvariant();
        var isDocument =
            DocumentNames.Contains(Path.GetFileNameWithoutExtension(name))
            || DocumentExtensions.Contains(Path.GetExtension(name));
        return name is not ("" or ['.', ..]) && !isDocument;
    }
}
