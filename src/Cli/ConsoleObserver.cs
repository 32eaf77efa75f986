using Counteroffer.Data;
using Counteroffer.Pipeline;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Cli;

/// <summary>
/// Results to one writer, progress and warnings to the other. On a terminal, progress is one line that is redrawn and
/// then erased. In a log, it is a line when a stage starts and then one every ten seconds.
/// </summary>
internal sealed class ConsoleObserver(TextWriter output, TextWriter error, Func<int>? terminalWidth, TimeProvider clock)
    : IRunObserver,
        IDisposable
{
    private readonly TimeSpan pause = TimeSpan.FromSeconds(terminalWidth is null ? 10 : 0.1);
    private readonly Lock gate = new();
    private string? lastStage;
    private long lastReport;
    private int drawn;
    private bool anyResults;

    public void Progress(string stage, string message, long done = 0, long total = 0)
    {
        lock (gate)
        {
            if (stage == lastStage && clock.GetElapsedTime(lastReport) < pause)
            {
                return;
            }

            (lastStage, lastReport) = (stage, clock.GetTimestamp());
            var count =
                total > 0 ? $" ({done}/{total})"
                : done > 0 ? $" ({done})"
                : "";
            var line = Printable.Line($"{stage}: {message}{count}");
            if (terminalWidth is null)
            {
                error.WriteLine(line);
                return;
            }

            // A line that wrapped could not be redrawn. Some terminals report no width.
            var room = terminalWidth() is > 1 and var width ? width - 1 : 79;
            line = line.PadRight(drawn);
            drawn = Math.Min(line.Length, room);
            error.Write("\r" + line[..drawn]);
        }
    }

    public void Warn(string text)
    {
        lock (gate)
        {
            Erase();
            error.WriteLine($"warning: {Printable.Lines(text)}");
        }
    }

    public void Show(Table table) => Print(TableText.Of(table), setApart: true);

    public void Say(string text) => Print(Printable.Lines(text), setApart: false);

    public void Dispose()
    {
        lock (gate)
        {
            Erase();
        }
    }

    private void Print(string text, bool setApart)
    {
        lock (gate)
        {
            Erase();
            try
            {
                output.WriteLine(setApart && anyResults ? Environment.NewLine + text : text);
                anyResults = true;
            }
            catch (IOException failure)
            {
                throw new InputException(
                    $"The results cannot be printed: {failure.Message}\nRedirect the output to a place with free space.",
                    failure
                );
            }
        }
    }

    private void Erase()
    {
        if (drawn > 0)
        {
            error.Write($"\r{new string(' ', drawn)}\r");
            drawn = 0;
        }
    }
}
