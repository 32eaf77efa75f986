using System.CommandLine;
using System.CommandLine.Invocation;
using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Pipeline;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Cli;

/// <summary>The whole command, from arguments to exit code. Results go to one writer, and everything else to the other.</summary>
internal sealed class App(TextWriter output, TextWriter error)
{
    /// <summary>The width of the terminal behind the error writer; null if there is none.</summary>
    public Func<int>? TerminalWidth { get; init; }

    public Func<RunRequest, IRunObserver, CancellationToken, RunOutcome> Runner { get; init; } = PipelineRunner.Run;

    public int Run(string[] args, CancellationToken cancellation = default)
    {
        var culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return Dispatch(args, cancellation);
        }
        catch (Exception failure)
        {
            return Report(failure, cancellation.IsCancellationRequested);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    private int Dispatch(string[] args, CancellationToken cancellation)
    {
        // Without response files, a path may start with @.
        var parsed = Commands
            .Build(request => Execute(request, cancellation))
            .Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is not ParseErrorAction)
        {
            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = output,
                    Error = error,
                    EnableDefaultExceptionHandler = false,
                }
            );
        }

        if (args.Length == 0)
        {
            parsed
                .RootCommandResult.Command.Parse("--help")
                .Invoke(new InvocationConfiguration { Output = error, Error = error });
            return ExitCode.BadInput;
        }

        return Fail(ExitCode.BadInput, $"error: {Mistake(parsed)}\nSee counteroffer --help.");
    }

    private static string Mistake(ParseResult parsed)
    {
        if (parsed.CommandResult.Command is not RootCommand root)
        {
            return parsed.Tokens.Count == 1
                ? $"{parsed.Tokens[0]} needs a file, as in: counteroffer {parsed.Tokens[0]} pipeline.json"
                : string.Join('\n', parsed.Errors.Select(mistake => mistake.Message));
        }

        var commands = string.Join(", ", root.Subcommands.Select(command => command.Name));
        return parsed.UnmatchedTokens is [var word, ..]
            ? $"'{word}' is not a command. The commands are {commands}."
            : $"Give a command: {commands}.";
    }

    private int Execute(RunRequest request, CancellationToken cancellation)
    {
        RunOutcome outcome;
        using (var observer = new ConsoleObserver(output, error, TerminalWidth, TimeProvider.System))
        {
            outcome = Runner(request, observer, cancellation);
        }

        return outcome.Converged
            ? ExitCode.Done
            : Fail(
                ExitCode.NotConverged,
                outcome.Unfinished ?? "Did not converge. The results so far are written, and marked as such."
            );
    }

    private int Report(Exception failure, bool interrupted)
    {
        // Parallel loops wrap what they throw. A bug among the causes outranks the rest.
        IReadOnlyList<Exception> causes = failure is AggregateException many
            ? many.Flatten().InnerExceptions
            : [failure];
        if (causes.Any(cause => cause is not InputException && !(interrupted && cause is OperationCanceledException)))
        {
            return Fail(
                ExitCode.Bug,
                $"{failure}\n\nThis is a bug in Counteroffer {Tool.Version}. Please report it, with the text above and your pipeline."
            );
        }

        return causes.OfType<InputException>().FirstOrDefault() is { } input
            ? Fail(ExitCode.BadInput, $"error: {input.Message}")
            : Fail(ExitCode.Interrupted, "Interrupted. The stages and replicates that finished are saved.");
    }

    private int Fail(int code, string message)
    {
        error.WriteLine(Printable.Lines(message));
        return code;
    }
}
