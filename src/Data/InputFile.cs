using System.Security.Cryptography;

namespace Counteroffer.Data;

/// <summary>Opens the files that a user names, with errors in his terms.</summary>
internal static class InputFile
{
    // The file itself is opened without a buffer, since each reader brings its own.
    private const int HashBufferBytes = 1 << 18;

    /// <summary>The stream can seek, because a reader looks at the first rows and then starts again.</summary>
    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException(
                $"{path} is a folder. Give the path of a file. A table that is saved in parts must be joined first."
            );
        }

        var file = OpenForReading(path);
        if (!file.CanSeek)
        {
            file.Dispose();
            throw new InputException(
                $"{path} is a pipe or a device, which can be read only once. Save it as a file first."
            );
        }

        return file;
    }

    /// <summary>The SHA-256 of the file's bytes, as <c>sha256sum</c> prints it.</summary>
    public static string Hash(string path)
    {
        using var file = new BufferedStream(Open(path), HashBufferBytes);
        try
        {
            return Convert.ToHexStringLower(SHA256.HashData(file));
        }
        catch (IOException error)
        {
            throw Unreadable(path, error);
        }
    }

    public static InputException Unreadable(string path, Exception cause) =>
        new(
            $"{path} cannot be read: {cause.Message}\nCheck its permissions, and that no other program holds it.",
            cause
        );

    private static FileStream OpenForReading(string path)
    {
        try
        {
            // Sharing with writers lets the file be read while a spreadsheet has it open.
            return new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite,
                bufferSize: 0,
                FileOptions.SequentialScan
            );
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException(
                $"{path}: there is no such file (looked for {Path.GetFullPath(path)}). Check the path.",
                error
            );
        }
        catch (ArgumentException error)
        {
            throw new InputException($"{Quoted.Text(path)} is not a path. Give the path of a file.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unreadable(path, error);
        }
    }
}
