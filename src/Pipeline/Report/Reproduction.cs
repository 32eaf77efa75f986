using System.Text.Encodings.Web;
using System.Text.Json;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Report;

/// <summary>How to make a report again. It names no time, folder or number of threads, so the same inputs give the same bytes.</summary>
internal static class Reproduction
{
    // The page does its own escaping.
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Section Of(StudyRun run)
    {
        var (request, context) = (run.Request, run.Context);
        var command = request.Frame is not null
            ? $"new Analysis(data, pipeline).Run(\"{request.Command}\")"
            : $"counteroffer {request.Command} {Word(request.Path!)}"
                + (request.Data is null ? "" : $" --data {Word(request.Data)}");
        var data = context.HasData ? $"\ndata     {context.Data.Name}\nSHA-256  {context.DataHash}" : "";
        return new Section("reproduce", "How to reproduce this run")
        {
            Sentences =
            [
                "The same version, pipeline, data and seed give the same numbers. Each chart and table names its file in the run folder, where each table is also a .tex file.",
            ],
            Listings =
            [
                ("Command, without the files' folders", command, false),
                ("Inputs", Invariant($"version  {Tool.Version}\nseed     {context.File.Seed}{data}"), false),
                (
                    "The pipeline with every default filled in, also for stages that did not run",
                    context.File.Root.Resolved.ToJsonString(Readable),
                    true
                ),
            ],
        };
    }

    // A file's name as one word of a POSIX shell.
    private static string Word(string path)
    {
        var name = Path.GetFileName(path) is ['-', ..] dashed ? $"./{dashed}" : Path.GetFileName(path);
        return name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_' or '/')
            ? name
            : $"'{name.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }
}
