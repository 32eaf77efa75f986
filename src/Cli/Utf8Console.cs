using System.Text;

namespace Counteroffer.Cli;

/// <summary>
/// Makes the console UTF-8 until it is disposed of. Windows would otherwise use a code page that turns λ, and many
/// names in the data, into question marks. Elsewhere only files and pipes change: a terminal knows its own encoding.
/// </summary>
internal sealed class Utf8Console : IDisposable
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    // The encoding to put back; null if it was not changed.
    private readonly Encoding? before;

    private Utf8Console(Encoding? before) => this.before = before;

    public static Utf8Console Use()
    {
        var before = Console.OutputEncoding;
        if (OperatingSystem.IsWindows() && TrySet(Utf8))
        {
            return new Utf8Console(before);
        }

        // This also serves a process on Windows that has no console, and so no code page to set.
        if (before.CodePage != Utf8.CodePage && Console.IsOutputRedirected)
        {
            Console.SetOut(Writer(Console.OpenStandardOutput()));
        }

        if (before.CodePage != Utf8.CodePage && Console.IsErrorRedirected)
        {
            Console.SetError(Writer(Console.OpenStandardError()));
        }

        return new Utf8Console(before: null);
    }

    // The code page belongs to the window, and would stay for the user's next program.
    public void Dispose()
    {
        if (before is not null)
        {
            TrySet(before);
        }
    }

    private static StreamWriter Writer(Stream stream) => new(stream, Utf8) { AutoFlush = true };

    private static bool TrySet(Encoding encoding)
    {
        try
        {
            Console.OutputEncoding = encoding;
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
