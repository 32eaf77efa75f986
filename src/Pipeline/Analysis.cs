using System.Globalization;
using System.Runtime.ExceptionServices;
using Counteroffer.Data;
using Counteroffer.Pipeline.Comparison;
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
        return ForCaller(scratch =>
        {
            var observer = new LibraryObserver(progress);
            var folder = NeedsScratchFolder(request) ? scratch.Value.FullName : Output;
            var run = new StudyRun(request with { Output = folder }, observer, cancellation);
            PipelineRunner.RunStages(run);
            return new AnalysisResult(run, observer.Warnings);
        });
    }

    /// <summary>
    /// Sets several analyses side by side, as the <c>compare</c> command does. The result's
    /// <see cref="AnalysisResult.Tables"/> hold the figures, and its <see cref="AnalysisResult.Summary"/> says which
    /// of them cannot be compared.
    /// </summary>
    /// <param name="specifications">Two or more, each with the name of its column.</param>
    /// <param name="output">The folder for compare.html and the other files; null to leave none.</param>
    /// <param name="progress">Told what is under way, perhaps from several threads.</param>
    /// <param name="cancellation">Stops the work. What finished stays in the run folders.</param>
    /// <exception cref="InputException">A pipeline or its data cannot be used, or a file cannot be written.</exception>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    public static AnalysisResult Compare(
        IReadOnlyList<(string Name, Analysis Analysis)> specifications,
        string? output = null,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(specifications);
        return ForCaller(scratch =>
        {
            List<RunRequest> requests = [];
            foreach (var (name, analysis) in specifications)
            {
                ArgumentException.ThrowIfNullOrWhiteSpace(name, nameof(specifications));
                ArgumentNullException.ThrowIfNull(analysis, nameof(specifications));
                analysis.CheckThreads();
                var request = analysis.source with { Output = analysis.Output, Threads = analysis.Threads };
                requests.Add(NeedsScratchFolder(request) ? request with { Output = scratch.Value.FullName } : request);
            }

            var observer = new LibraryObserver(progress);
            string[] names = [.. specifications.Select(one => one.Name)];
            var folder = output ?? scratch.Value.FullName;
            var result = CompareCommand.Compare(requests, names, folder, observer, cancellation);
            return new AnalysisResult(result, observer.Warnings);
        });
    }

    /// <param name="work">It is given a temporary folder, which is made if it asks for it and removed after.</param>
    private static AnalysisResult ForCaller(Func<Lazy<DirectoryInfo>, AnalysisResult> work)
    {
        var scratch = new Lazy<DirectoryInfo>(() => Directory.CreateTempSubdirectory("counteroffer-"));
        var callersCulture = CultureInfo.CurrentCulture;
        try
        {
            // Messages and tables are the same in every locale.
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return work(scratch);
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
            if (scratch.IsValueCreated)
            {
                scratch.Value.Delete(recursive: true);
            }
        }
    }

    // Stages always write their results. A study in memory that names no run folder gets a temporary one.
    private static bool NeedsScratchFolder(RunRequest request) =>
        request.Output is null && request.Text is not null && !request.Pipeline().Root.Has("output");

    private void CheckThreads()
    {
        if (Threads < 1)
        {
            throw new InputException("Threads must be at least 1.");
        }
    }

    private void CheckCommand(string command)
    {
        CheckThreads();
        if (!PipelineRunner.Commands.Contains(command))
        {
            var commands = string.Join(", ", PipelineRunner.Commands);
            throw new InputException($"{Quoted.Text(command)} is not a command. Choose among {commands}.");
        }
    }
}
