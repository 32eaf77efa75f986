using System.Globalization;
using System.Runtime.ExceptionServices;
using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;
using Microsoft.Data.Analysis;

namespace Counteroffer.Pipeline;

/// <summary>
/// A pipeline and its data, on which the tool's commands can be run from a program. It serves every kind of model.
/// </summary>
public sealed class Analysis
{
    private readonly RunRequest source;

    /// <summary>A study that is on disk. Results go to its run folder.</summary>
    /// <param name="path">A pipeline (.json), or a file of offers to use with all defaults.</param>
    public Analysis(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        source = new RunRequest("", path);
    }

    /// <summary>
    /// A study of data in memory. It leaves no files unless <see cref="Output"/> or the pipeline names a run folder.
    /// </summary>
    /// <param name="data">The columns that a data file would have. It must not change during a run.</param>
    /// <param name="pipeline">
    /// The text of a pipeline, which needs no <c>data.path</c>. Its paths are relative to the current directory.
    /// </param>
    public Analysis(DataFrame data, string pipeline = "{}")
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(pipeline);
        source = new RunRequest("", "the pipeline") { Frame = data, Text = pipeline };
    }

    /// <summary>The run folder, in place of the pipeline's.</summary>
    public string? Output { get; init; }

    /// <summary>The most threads to use. No result depends on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// Runs a command. What does not converge is a result, with <see cref="AnalysisResult.Converged"/> false.
    /// </summary>
    /// <param name="command">"run", or one stage as on the command line, such as "estimate" or "bootstrap".</param>
    /// <param name="progress">Told what is under way, perhaps from several threads.</param>
    /// <param name="cancellation">
    /// Stops the work. The stages and replicates that finished stay in the run folder.
    /// </param>
    /// <exception cref="InputException">
    /// The command, the pipeline or the data cannot be used, or results cannot be written.
    /// </exception>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    public AnalysisResult Run(
        string command = "run",
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        CheckCommand(command);
        var request = source with { Command = command, Output = Output, Threads = Threads };
        var scratch = NeedsScratchFolder(request) ? Directory.CreateTempSubdirectory("counteroffer-") : null;
        var callersCulture = CultureInfo.CurrentCulture;
        try
        {
            // Messages and tables are the same in every locale.
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            var observer = new LibraryObserver(progress);
            var run = new StudyRun(request with { Output = Output ?? scratch?.FullName }, observer, cancellation);
            PipelineRunner.RunStages(run);
            return new AnalysisResult(run, observer.Warnings);
        }
        catch (AggregateException wrapped)
        {
            // Work on several threads wraps its exceptions. The caller is given the first one, with its own stack.
            ExceptionDispatchInfo.Throw(wrapped.Flatten().InnerExceptions[0]);
            throw;
        }
        finally
        {
            CultureInfo.CurrentCulture = callersCulture;
            scratch?.Delete(recursive: true);
        }
    }

    // Stages always write their results. A study in memory that names no run folder gets a temporary one.
    private static bool NeedsScratchFolder(RunRequest request) =>
        request.Output is null && request.Text is not null && !request.Pipeline().Root.Has("output");

    private void CheckCommand(string command)
    {
        if (Threads < 1)
        {
            throw new InputException("Threads must be at least 1.");
        }

        if (!PipelineRunner.Commands.Contains(command))
        {
            var commands = string.Join(", ", PipelineRunner.Commands);
            throw new InputException($"{Quoted.Text(command)} is not a command. Choose among {commands}.");
        }
    }
}
