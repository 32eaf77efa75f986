using System.CommandLine;
using System.CommandLine.Invocation;
using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Pipeline;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Cli;

/// <summary>
/// The whole command, from arguments to exit code. Results go to one writer, and everything else to the other.
/// </summary>
internal sealed class App(TextWriter output, TextWriter error)
{
    /// <summary>The width of the terminal behind the error writer; null if there is none.</summary>
    public Func<int>? TerminalWidth { get; init; }

    /// <summary>Whether the error writer gets <see cref="JsonMessage"/>s.</summary>
    public bool WritesJson { get; init; }

    /// <summary>What does the work that the arguments ask for.</summary>
    public Func<RunRequest, IRunObserver, CancellationToken, RunOutcome> Runner { get; init; } = PipelineRunner.Run;

    public int Run(string[] args, CancellationToken cancellation = default)
    {
        // Numbers are printed alike in every locale.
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
        var root = Commands.Build(request => Execute(request, cancellation));

        // Without response files, a path may start with @.
        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var isValid = parsed.Action is not ParseErrorAction;
        if (isValid)
        {
            // Exceptions must reach Report, which chooses the exit code.
            var invocation = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
            };
            return parsed.Invoke(invocation);
        }

        if (args.Length == 0)
        {
            // Help that was not asked for is not a result, so it goes to the error writer.
            root.Parse("--help").Invoke(new InvocationConfiguration { Output = error, Error = error });
            return ExitCode.BadInput;
        }

        return Fail(ExitCode.BadInput, $"{Mistake(parsed)}\nSee counteroffer --help.");
    }

    private static string Mistake(ParseResult parsed)
    {
        if (parsed.CommandResult.Command is RootCommand root)
        {
            // No command was recognised.
            var commands = string.Join(", ", root.Subcommands.Select(command => command.Name));
            return parsed.UnmatchedTokens is [var word, ..]
                ? $"'{word}' is not a command. The commands are {commands}."
                : $"Give a command: {commands}.";
        }

        if (parsed.Tokens is [var commandAlone])
        {
            return $"{commandAlone} needs a file, as in: counteroffer {commandAlone} pipeline.json";
        }

        return string.Join('\n', parsed.Errors.Select(mistake => mistake.Message));
    }

    private int Execute(RunRequest request, CancellationToken cancellation)
    {
        // Disposing of the observer erases its line of progress, which must happen before any last message.
        RunOutcome outcome;
        using (
            var observer = new ConsoleObserver(output, error, TerminalWidth, TimeProvider.System)
            {
                WritesJson = WritesJson,
            }
        )
        {
            outcome = Runner(request, observer, cancellation);
        }

        if (outcome.Converged)
        {
            return ExitCode.Done;
        }

        var message = outcome.Unfinished ?? "Did not converge. The results so far are written, and marked as such.";
        return Fail(ExitCode.NotConverged, message);
    }

    private int Report(Exception failure, bool interrupted)
    {
        // Parallel loops wrap what they throw. A bug among the causes outranks the rest.
        IReadOnlyList<Exception> causes = failure is AggregateException many
            ? many.Flatten().InnerExceptions
            : [failure];
        if (!causes.All(IsExpected))
        {
            return Fail(
                ExitCode.Bug,
                $"{failure}\n\nThis is a bug in Counteroffer {Tool.Version}. "
                    + "Please report it, with the text above and your pipeline."
            );
        }

        if (causes.OfType<InputException>().FirstOrDefault() is { } badInput)
        {
            return Fail(ExitCode.BadInput, badInput.Message);
        }

        return Fail(ExitCode.Interrupted, "Interrupted. The stages and replicates that finished are saved.");

        // A cancellation that the user did not ask for is a bug.
        bool IsExpected(Exception cause) =>
            cause is InputException || (interrupted && cause is OperationCanceledException);
    }

    private int Fail(int code, string message)
    {
        var label = code == ExitCode.BadInput ? "error: " : "";
        error.WriteLine(WritesJson ? JsonMessage.Failure(message) : label + Printable.Lines(message));
        return code;
    }
}
