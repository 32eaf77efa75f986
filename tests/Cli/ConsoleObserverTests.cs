using Counteroffer.Pipeline.Results;

namespace Counteroffer.Cli.Tests;

public sealed class ConsoleObserverTests : IDisposable
{
    private readonly StringWriter output = new();
    private readonly StringWriter error = new() { NewLine = "\n" };
    private readonly Clock clock = new();

    public void Dispose()
    {
        output.Dispose();
        error.Dispose();
    }

    [Fact]
    public void TablesAreAlignedAndUsersTextStaysText()
    {
        using var observer = new ConsoleObserver(output, error, null, clock);
        observer.Show(
            new Table(
                "t.csv",
                "[Prices]",
                ["firm", "[/]", "se"],
                [
                    ["[red]:cat:", Cell.Number(50.123, 0.6), 12],
                    ["\e[2J\n", -1.5, Cell.Missing],
                ]
            )
        );

        Assert.Equal(
            """
            [Prices]
              firm               [/]   se
              ---------------------------
              [red]:cat:       50.12   12
              \u001b[2J\u000a   -1.5  n/a

            """,
            output.ToString(),
            ignoreLineEndingDifferences: true
        );
        Assert.Equal("", error.ToString());
    }

    [Fact]
    public void AWideTableIsNotWrapped()
    {
        var text = TableText.Of(
            new Table(
                "t.csv",
                "Wide",
                [.. Enumerable.Repeat("a long heading", 40)],
                [
                    [.. Enumerable.Repeat<Cell>(123456789, 40)],
                ]
            )
        );

        Assert.Equal(4, text.Split('\n').Length);
        Assert.Equal(40, text.Split("123456789").Length - 1);
    }

    [Fact]
    public void ALogGetsFewLines()
    {
        using var observer = new ConsoleObserver(output, error, null, clock);
        for (; clock.Seconds < 15; clock.Seconds++)
        {
            observer.Progress("bootstrap", "replicates", clock.Seconds, 15);
        }

        observer.Progress("solve", "prices");

        Assert.Equal("bootstrap: replicates (0/15)\nbootstrap: replicates (10/15)\nsolve: prices\n", error.ToString());
        Assert.Equal("", output.ToString());
    }

    [Fact]
    public void ATerminalGetsOneLineThatFitsAndIsErased()
    {
        using (var observer = new ConsoleObserver(output, error, () => 9, clock))
        {
            observer.Progress("a", "far too long");
            observer.Progress("b", "x");
            observer.Warn("careful");
            observer.Progress("c", "y");
        }

        Assert.Equal("\ra: far t\rb: x    \r        \rwarning: careful\n\rc: y\r    \r", error.ToString());
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
