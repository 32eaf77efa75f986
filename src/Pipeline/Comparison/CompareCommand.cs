using Counteroffer.Data;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>The <c>compare</c> command: several pipelines' results in one table.</summary>
internal static class CompareCommand
{
    public const string Name = "compare";

    private const string DefaultFolder = "out";

    public static RunOutcome Run(RunRequest request, IRunObserver observer, CancellationToken cancellation)
    {
        var requests = request.Pipelines.Select(path => request with { Path = path, Output = null }).ToArray();
        var output = request.Output ?? DefaultFolder;
        var result = Compare(requests, names: null, output, observer, cancellation);
        var unfinished = string.Join('\n', result.Failures());
        return new RunOutcome(result.Converged) { Unfinished = result.Converged ? null : unfinished };
    }

    /// <summary>Checks every pipeline, then runs each, and then writes and shows the comparison.</summary>
    /// <param name="requests">One for each pipeline. Their commands do not count.</param>
    /// <param name="names">One for each; null to take those of the files.</param>
    /// <param name="output">The folder for the comparison's own files.</param>
    /// <param name="observer">Who watches.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ComparisonResult Compare(
        IReadOnlyList<RunRequest> requests,
        IReadOnlyList<string>? names,
        string output,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        if (requests.Count < 2)
        {
            throw new InputException("compare needs two pipelines or more, as in: counteroffer compare a.json b.json");
        }

        // A slip in the last pipeline must not come to light only after the others' estimates.
        string[] ownFolders = [.. requests.Select(SpecificationRun.OwnFolder)];
        var unique = names is null
            ? SpecificationNames.OfFiles([.. requests.Select(request => request.Path!)])
            : SpecificationNames.Unique(names);
        var folder = ComparisonFiles.Open(output);
        List<SpecificationRun> runs = [];
        foreach (var (place, request) in requests.Index())
        {
            var isShared = ownFolders.Count(other => AreSame(other, ownFolders[place])) > 1;
            var folders = new SpecificationFolders(ownFolders[place], isShared, Fallback: output);
            runs.Add(SpecificationRun.Check(unique[place], request, folders, observer, cancellation));
        }

        var result = ComparisonResult.Of([.. runs.Select(run => run.Complete())]);
        ComparisonFiles.Write(folder, result);
        Show(result, observer);
        observer.Say($"The comparison is {folder.PathOf(ComparisonFiles.PageName)}, with every parameter.");

        folder.Waiting.Retry();
        var complaints = runs.Select(run => run.Complaint).Append(folder.Waiting.Complaint()).OfType<string>();
        PipelineRunner.Complain(string.Join('\n', complaints.Distinct()), observer, onlyWarn: !result.Converged);
        return result;
    }

    // Case is ignored everywhere, since taking two folders for one does no harm.
    private static bool AreSame(string one, string other)
    {
        static string Whole(string path) =>
            path.Contains('\0') ? path : Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(path, ".")));

        return string.Equals(Whole(one), Whole(other), StringComparison.OrdinalIgnoreCase);
    }

    private static void Show(ComparisonResult result, IRunObserver observer)
    {
        foreach (var warning in result.Warnings)
        {
            observer.Warn(warning);
        }

        observer.Show(ComparisonPaper.Of(result, isBrief: true).Flattened());
        foreach (var note in result.Notes)
        {
            observer.Say(note);
        }

        foreach (var one in result.Specifications)
        {
            observer.Say($"The results of {one.Name} are in {one.Folder}.");
        }
    }
}
