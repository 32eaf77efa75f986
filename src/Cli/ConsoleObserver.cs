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
    // Some terminals report no width.
    private const int UsualWidth = 80;

    // A log keeps every line, so it gets few. A terminal is redrawn as often as the eye can follow.
    private static readonly TimeSpan PauseInLog = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PauseOnTerminal = TimeSpan.FromSeconds(0.1);

    // Progress comes from many threads at once.
    private readonly Lock gate = new();
    private string? lastStage;
    private long lastReport;

    // How many characters of progress the terminal now shows.
    private int drawnLength;
    private bool anyResults;

    /// <summary>Whether progress and warnings are <see cref="JsonMessage"/>s.</summary>
    public bool WritesJson { get; init; }

    public void Progress(string stage, string message, long done = 0, long total = 0)
    {
        lock (gate)
        {
            if (!IsReportDue(stage))
            {
                return;
            }

            lastStage = stage;
            lastReport = clock.GetTimestamp();
            var line = Printable.Line($"{stage}: {message}{CountText(done, total)}");
            if (WritesJson)
            {
                error.WriteLine(JsonMessage.Progress(stage, message, done, total));
            }
            else if (terminalWidth is null)
            {
                error.WriteLine(line);
            }
            else
            {
                Redraw(line, terminalWidth());
            }
        }
    }

    public void Warn(string text)
    {
        lock (gate)
        {
            Erase();
            error.WriteLine(WritesJson ? JsonMessage.Warning(text) : $"warning: {Printable.Lines(text)}");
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

    private static string CountText(long done, long total)
    {
        if (total > 0)
        {
            return $" ({done}/{total})";
        }

        return done > 0 ? $" ({done})" : "";
    }

    private bool IsReportDue(string stage)
    {
        var pause = terminalWidth is null && !WritesJson ? PauseInLog : PauseOnTerminal;
        return stage != lastStage || clock.GetElapsedTime(lastReport) >= pause;
    }

    private void Redraw(string line, int reportedWidth)
    {
        // The last column stays free, since a line that wrapped could not be redrawn.
        var width = reportedWidth > 1 ? reportedWidth : UsualWidth;
        var room = width - 1;

        // Spaces cover what is left of a longer line before.
        var padded = line.PadRight(drawnLength);
        drawnLength = Math.Min(padded.Length, room);
        error.Write("\r" + padded[..drawnLength]);
    }

    /// <param name="setApart">Whether an empty line parts it from any earlier results.</param>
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
                    $"The results cannot be printed: {failure.Message}\n"
                        + "Redirect the output to a place with free space.",
                    failure
                );
            }
        }
    }

    private void Erase()
    {
        if (drawnLength > 0)
        {
            error.Write($"\r{new string(' ', drawnLength)}\r");
            drawnLength = 0;
        }
    }
}
