namespace Counteroffer.Data.Tables;

/// <summary>Names the formats that users have and that are not read, so that none is taken for bad text.</summary>
internal static class ForeignFormats
{
    public const string SaveAsAnother = "Save it as CSV, xlsx, Parquet or Stata.";

    private const string Unpack = "Unpack it, and name the file to read.";

    // A SAS data set starts with twelve zeros and then these bytes.
    private const int SasSignatureStart = 12;

    /// <param name="start">The first bytes of a file, after any gzip or zip is undone.</param>
    public static void Refuse(ReadOnlySpan<byte> start, string path)
    {
        if (ArchiveOf(start) is { } archive)
        {
            throw new InputException($"{path} is compressed with {archive}. {Unpack} Text may stay in zip or gzip.");
        }

        if (FormatOf(start) is { } format)
        {
            throw new InputException($"{path} is {format}, which is not read. {SaveAsAnother}");
        }
    }

    private static string? ArchiveOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] => "bzip2",
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "xz",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "7-Zip",
            [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, ..] => "RAR",
            _ => null,
        };

    private static string? FormatOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            _ when start.StartsWith("PARE"u8) && start.Contains((byte)0) => "an encrypted Parquet file",
            _ when start.StartsWith("ARROW1\0"u8) => "an Arrow or Feather file",
            _ when start.StartsWith("X\n\0\0"u8) || start.StartsWith("RDX3\n"u8) => "an R file (rds or RData)",
            _ when start.StartsWith("$FL2@"u8) || start.StartsWith("$FL3@"u8) => "an SPSS file",
            _ when start.StartsWith("SQLite format 3"u8) => "an SQLite database",
            _ when start.Length > SasSignatureStart && start[SasSignatureStart..] is [0xC2, 0xEA, 0x81, 0x60, ..] =>
                "a SAS file",
            _ when IsMarkup(start.TrimStart(" \t\r\n"u8)) => "a web page or XML, whatever its name says",
            _ => null,
        };

    // Web sites often give these the name of an Excel file.
    private static bool IsMarkup(ReadOnlySpan<byte> start) =>
        Begins(start, "<?xml") || Begins(start, "<!doctype") || Begins(start, "<html") || Begins(start, "<table");

    private static bool Begins(ReadOnlySpan<byte> start, string tag) =>
        start.Length >= tag.Length && System.Text.Ascii.EqualsIgnoreCase(start[..tag.Length], tag);
}
