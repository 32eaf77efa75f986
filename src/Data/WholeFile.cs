namespace Counteroffer.Data;

/// <summary>
/// Writes a file whole or not at all: a crash, a full disk or a second writer never leaves half of one.
/// </summary>
internal static class WholeFile
{
    /// <summary>Creates the folder if need be. <paramref name="write"/> must leave the stream open.</summary>
    public static void Write(string path, Action<Stream> write, bool overwrite = true)
    {
        string? draft = null;
        try
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? path;
            Directory.CreateDirectory(folder);

            // The draft is in the same folder, because a rename is atomic only within one file system.
            draft = Path.Combine(folder, $".{Guid.NewGuid():N}.tmp");
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The user does not know the draft's name, so the message gives the file's instead.
            var reason = draft is null ? error.Message : error.Message.Replace(draft, path, StringComparison.Ordinal);
            throw new InputException(
                $"{path} cannot be written: {reason}\n"
                    + "Check the folder's permissions and free space, or write somewhere else.",
                error
            );
        }
        finally
        {
            Discard(draft);
        }
    }

    private static void Discard(string? draft)
    {
        try
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The failure that stranded the draft is the one to report.
        }
    }
}
