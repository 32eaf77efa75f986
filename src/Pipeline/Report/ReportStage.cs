using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Report;

/// <summary>The <c>report</c> command: report.html, and each of its charts as a file.</summary>
internal static class ReportStage
{
    private const string FileName = "report.html";
    private const string ListName = "report.json";

    public static void Run(StudyRun run)
    {
        var (folder, observer) = (run.Context.Folder, run.Context.Observer);
        var page = ReportContents.Of(run);
        var drawings = page.Sections.SelectMany(section => section.Charts).ToDictionary(ChartSvg.FileName, ChartSvg.Of);

        // An earlier report's charts must not pass for this one's.
        var earlier = folder.TryRead<ChartList>(ListName)?.Charts ?? [];
        folder.Delete([
            .. earlier
                .Except(drawings.Keys)
                .Where(name => Path.GetExtension(name) == ".svg" && Path.GetFileName(name) == name),
        ]);
        folder.WriteResult(ListName, new ChartList([.. drawings.Keys]));
        foreach (var (name, svg) in drawings)
        {
            folder.WriteText(name, svg + "\n");
        }

        folder.WriteText(FileName, ReportHtml.Of(page, drawings));
        foreach (var sentence in run.Request.Command == "report" ? page.Failures.Concat(page.Opening) : [])
        {
            observer.Say(sentence);
        }

        observer.Say($"The report is {folder.PathOf(FileName)}.");
    }

    private sealed record ChartList(IReadOnlyList<string> Charts);
}
