using System.Text.Encodings.Web;
using System.Text.Json;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>
/// How to make a report again. It names no time, folder or number of threads, so the same inputs give the same bytes.
/// </summary>
internal static class Reproduction
{
    // The page does its own escaping.
    public static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Section Of(StudyRun run)
    {
        const string Promise =
            "The same version, pipeline, data and seed give the same numbers. "
            + "Each chart and table names its file in the run folder, where each table is also a .tex file.";
        const string PipelineHeading = "The pipeline with every default filled in, also for stages that did not run";
        var pipeline = run.Context.File.Root.Resolved.ToJsonString(Readable);
        return new Section("reproduce", "How to reproduce this run")
        {
            Sentences = [Promise],
            Listings =
            [
                new Listing("Command, without the files' folders", Command(run.Request), IsFolded: false),
                new Listing("Inputs", Inputs(run.Context), IsFolded: false),
                new Listing(PipelineHeading, pipeline, IsFolded: true),
            ],
        };
    }

    private static string Command(RunRequest request)
    {
        var isFromLibrary = request.Frame is not null;
        if (isFromLibrary)
        {
            return $"new Analysis(data, pipeline).Run(\"{request.Command}\")";
        }

        var command = $"counteroffer {request.Command} {ShellWord(request.Path!)}";
        return request.Data is null ? command : $"{command} --data {ShellWord(request.Data)}";
    }

    private static string Inputs(RunContext context)
    {
        List<string> lines = [$"version  {Tool.Version}", Invariant($"seed     {context.File.Seed}")];
        if (context.HasData)
        {
            lines.Add($"data     {context.Data.Name}");
            lines.Add($"SHA-256  {context.DataHash}");
        }

        return string.Join('\n', lines);
    }

    /// <summary>A file's name as one word of a POSIX shell.</summary>
    private static string ShellWord(string path)
    {
        var name = Path.GetFileName(path);
        if (name.StartsWith('-'))
        {
            // The command would take it for a flag.
            name = $"./{name}";
        }

        if (name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_' or '/'))
        {
            return name;
        }

        var escaped = name.Replace("'", @"'\''", StringComparison.Ordinal);
        return $"'{escaped}'";
    }
}
