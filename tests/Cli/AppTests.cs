using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline;

namespace Counteroffer.Cli.Tests;

public sealed class AppTests
{
    [Theory]
    [InlineData("run")]
    [InlineData("solve")]
    [InlineData("simulate")]
    [InlineData("estimate")]
    [InlineData("bootstrap")]
    [InlineData("montecarlo")]
    [InlineData("counterfactual")]
    public void EachCommandPassesOnItsArguments(string command)
    {
        var requests = new List<RunRequest>();

        Assert.Equal((0, "", ""), Run([command, "@p.json"], requests.Add));
        Assert.Equal((0, "", ""), Run([command, "--threads", "3", "p.json", "--out", "a b"], requests.Add));
        Assert.Equal([new(command, "@p.json"), new(command, "p.json", "a b", 3)], requests);
    }

    [Theory]
    [InlineData("Usage")]
    [InlineData("'estimat' is not a command", "estimat", "p.json")]
    [InlineData("run needs a file", "run")]
    [InlineData("PIPELINE is empty", "run", "")]
    [InlineData("q.json", "run", "p.json", "q.json")]
    [InlineData("'--thread' is not a known option", "run", "--thread")]
    [InlineData("--threads is '0'", "run", "p.json", "--threads", "0")]
    [InlineData("--threads is 'many'", "run", "p.json", "--threads", "many")]
    [InlineData("--threads", "run", "p.json", "--threads")]
    [InlineData("--out", "run", "p.json", "--out")]
    [InlineData("--out", "run", "p.json", "--out", "a", "--out", "b")]
    [InlineData("--shard is '0/3'", "bootstrap", "p.json", "--shard", "0/3")]
    [InlineData("--shard is '4/3'", "montecarlo", "p.json", "--shard", "4/3")]
    [InlineData("only one of", "bootstrap", "p.json", "--shard", "1/3", "--merge")]
    [InlineData("runs no replicate", "bootstrap", "p.json", "--estimate-only", "--slurm")]
    [InlineData("Add --slurm", "bootstrap", "p.json", "--dry-run")]
    [InlineData("each shard would discard", "bootstrap", "p.json", "--shard", "1/3", "--restart")]
    [InlineData("nothing to merge", "bootstrap", "p.json", "--merge", "--restart")]
    [InlineData("--merge", "estimate", "p.json", "--merge")]
    public void BadArgumentsAreBadInput(string expected, params string[] args)
    {
        var (code, output, error) = Run(args, _ => Assert.Fail("Nothing may run."));

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(expected, error);
    }

    [Theory]
    [InlineData("counterfactual", "--help")]
    [InlineData("--threads", "run", "--help")]
    public void HelpIsAResult(string expected, params string[] args)
    {
        var (code, output, error) = Run(args, _ => Assert.Fail("Nothing may run."));

        Assert.Equal((0, ""), (code, error));
        Assert.Contains(expected, output);
    }

    [Fact]
    public void EachEndingHasItsExitCode()
    {
        string[] args = ["run", "p.json"];
        var bug = Run(args, _ => throw new InvalidOperationException("broken"));

        Assert.Equal(1, bug.Code);
        Assert.Contains("Please report", bug.Error);
        Assert.Equal(
            (2, "", "error: bad \\u001b[2J\n"),
            Run(args, _ => Parallel.For(0, 2, _ => throw new InputException("bad \e[2J")))
        );
        Assert.Equal(3, Run(args, _ => { }, converged: false).Code);
        Assert.Equal(130, Run(args, _ => throw new OperationCanceledException(), interrupted: true).Code);
        Assert.Equal(1, Run(args, _ => throw new OperationCanceledException()).Code);
    }

    [Fact]
    public void TheRealRunnerReportsABrokenPipeline()
    {
        using var folder = new TempFolder();
        using var error = new StringWriter();

        Assert.Equal(2, new App(TextWriter.Null, error).Run(["run", folder.Write("p.json", "{\n\"seed\": -1 }")]));
        Assert.Contains("p.json, line 2: seed is -1", error.ToString());
    }

    [Fact]
    public void AnotherProgramGetsOneLineOfJsonForEachMessage()
    {
        using var output = new StringWriter();
        using var error = new StringWriter { NewLine = "\n" };
        var app = new App(output, error)
        {
            WritesJson = true,
            Runner = (_, observer, _) =>
            {
                observer.Progress("bootstrap", "replicates", 3, 200);
                observer.Warn("λ is \"low\".\nSee Peña.");
                observer.Say("A result.");
                throw new InputException("No such column.");
            },
        };

        Assert.Equal(2, app.Run(["run", "p.json"]));

        var messages = error.ToString().TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!).ToArray();
        Assert.Equal(
            [("progress", "replicates"), ("warning", "λ is \"low\".\nSee Peña."), ("failure", "No such column.")],
            messages.Select(message => ((string?)message["type"], (string?)message["text"]))
        );
        Assert.Equal((3, 200), ((int?)messages[0]["done"], (int?)messages[0]["total"]));
        Assert.Equal("A result.", output.ToString().TrimEnd());
    }

    private static (int Code, string Output, string Error) Run(
        string[] args,
        Action<RunRequest> work,
        bool converged = true,
        bool interrupted = false
    )
    {
        using var output = new StringWriter();
        using var error = new StringWriter { NewLine = "\n" };
        var app = new App(output, error)
        {
            Runner = (request, _, _) =>
            {
                work(request);
                return new RunOutcome(converged);
            },
        };
        return (app.Run(args, new CancellationToken(interrupted)), output.ToString(), error.ToString());
    }
}
