using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Counteroffer.Pipeline;
using Counteroffer.Pipeline.Init;

namespace Counteroffer.Cli;

/// <summary>The commands and their arguments. A new stage is one more line in the table.</summary>
internal static class Commands
{
    // No machine has this many cores, so a larger number is a typing slip.
    private const int MostThreads = 4096;

    private static readonly (string Name, string Description)[] Stages =
    [
        ("run", "Do every stage that the pipeline configures."),
        ("solve", "Compute the model's equilibrium."),
        ("simulate", "Draw synthetic data from the model."),
        ("describe", "Summarise the data, and account for every row."),
        ("estimate", "Estimate the model's parameters, with standard errors."),
        ("bootstrap", "Resample the data and estimate again, for confidence intervals."),
        ("montecarlo", "Simulate and estimate many times, for the estimator's bias and coverage."),
        ("identify", "Show which moments drive which parameter, and how firmly."),
        ("counterfactual", "Solve the model again under each scenario."),
        ("report", "Write report.html, computing what is not yet in the run folder."),
    ];

    public static RootCommand Build(Func<RunRequest, int> run)
    {
        var root = new RootCommand(
            """
            Solve and estimate models of markets where buyers collect offers.

            To try it:     counteroffer init, then counteroffer run pipeline.json
            On your data:  counteroffer init offers.csv, check pipeline.json, then run it
            Exit codes:    0 done, 2 bad input, 3 did not converge, 130 interrupted, 1 a bug
            """
        );
        foreach (var (name, description) in Stages)
        {
            root.Subcommands.Add(Stage(name, description, run));
        }

        root.Subcommands.Add(Compare(run));
        root.Subcommands.Add(Init(run));
        return root;
    }

    private static Command Init(Func<RunRequest, int> run)
    {
        var data = new Argument<string?>("DATA")
        {
            Description = "A data file. Without one, a sample study is written.",
            Arity = ArgumentArity.ZeroOrOne,
            CustomParser = ParsePath,
        };
        var output = new Option<string?>("--out")
        {
            Description = "A folder or a .json file (default: pipeline.json here).",
            HelpName = "PATH",
            CustomParser = ParsePath,
        };
        var kind = new Option<string?>("--kind")
        {
            Description = $"The model (default: guessed): {string.Join(", ", Studies.Names)}.",
            HelpName = "KIND",
        };
        var sheet = new Option<string?>("--sheet") { Description = "The sheet of a workbook.", HelpName = "NAME" };
        var encoding = new Option<string?>("--encoding")
        {
            Description = "The code page of text that is not Unicode, such as windows-1252.",
            HelpName = "NAME",
        };
        var command = new Command("init", "Write a pipeline for your data, or without DATA a sample study.")
        {
            data,
            output,
            kind,
            sheet,
            encoding,
        };
        command.SetAction(parsed => run(RequestOf(parsed)));
        return command;

        RunRequest RequestOf(ParseResult parsed) =>
            new("init", parsed.GetValue(data), parsed.GetValue(output))
            {
                Init = new InitOptions(parsed.GetValue(kind), parsed.GetValue(sheet), parsed.GetValue(encoding)),
            };
    }

    private static Command Stage(string name, string description, Func<RunRequest, int> run)
    {
        var path = new Argument<string>("PIPELINE")
        {
            Description = "A pipeline (.json), or a data file to use with all defaults.",
            CustomParser = ParsePath,
        };
        var output = new Option<string?>("--out")
        {
            Description = "The folder for results, in place of the pipeline's.",
            HelpName = "DIR",
            CustomParser = ParsePath,
        };
        var threads = ThreadsOption();
        var data = DataOption("The data file, in place of the pipeline's.");
        var command = new Command(name, description) { path, output, data, threads };
        var jobOptions = new JobOptions();
        jobOptions.AddTo(command);
        command.SetAction(parsed => run(RequestOf(parsed)));
        return command;

        RunRequest RequestOf(ParseResult parsed)
        {
            var pipeline = parsed.GetRequiredValue(path);
            var request = new RunRequest(name, pipeline, parsed.GetValue(output), parsed.GetValue(threads))
            {
                Data = parsed.GetValue(data),
            };
            return jobOptions.Apply(parsed, request);
        }
    }

    private static Command Compare(Func<RunRequest, int> run)
    {
        var paths = new Argument<string[]>("PIPELINES")
        {
            Description = "Two pipelines (.json) or more. Each is a column, named after its file.",
            Arity = ArgumentArity.ZeroOrMore,
            CustomParser = result => [.. result.Tokens.Select(token => CheckedPath(result, token.Value))],
        };
        var output = new Option<string?>("--out")
        {
            Description = "The folder for the comparison (default: out). Each pipeline keeps its own run folder.",
            HelpName = "DIR",
            CustomParser = ParsePath,
        };
        var data = DataOption("The data file, in place of every pipeline's.");
        var threads = ThreadsOption();
        var command = new Command("compare", "Set several pipelines' estimates and results side by side in one table.")
        {
            paths,
            output,
            data,
            threads,
        };
        command.SetAction(parsed => run(RequestOf(parsed)));
        return command;

        RunRequest RequestOf(ParseResult parsed) =>
            new(command.Name, Path: null, parsed.GetValue(output), parsed.GetValue(threads))
            {
                Pipelines = parsed.GetValue(paths) ?? [],
                Data = parsed.GetValue(data),
            };
    }

    private static Option<int?> ThreadsOption() =>
        new("--threads")
        {
            Description = "Threads to use (default: all cores). Results do not depend on it.",
            HelpName = "N",
            CustomParser = ParseThreads,
        };

    private static Option<string?> DataOption(string description) =>
        new("--data")
        {
            Description = description,
            HelpName = "FILE",
            CustomParser = ParsePath,
        };

    private static string ParsePath(ArgumentResult result) => CheckedPath(result, result.Tokens[0].Value);

    private static string CheckedPath(ArgumentResult result, string path)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            result.AddError($"{result.Argument.Name} is empty, but must be a path.");
        }
        else if (path.StartsWith('-'))
        {
            // Otherwise a mistyped option would be taken for the path.
            result.AddError($"'{path}' is not a known option. If it is a path, write ./{path}.");
        }

        return path;
    }

    private static int? ParseThreads(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        var isWholeNumber = int.TryParse(text, CultureInfo.InvariantCulture, out var threads);
        if (!isWholeNumber || threads is < 1 or > MostThreads)
        {
            result.AddError($"--threads is '{text}', but must be a whole number from 1 to {MostThreads}.");
        }

        return threads;
    }
}
