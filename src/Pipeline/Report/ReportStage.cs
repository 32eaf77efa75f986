using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Report;

/// <summary>The <c>report</c> command: report.html, and each of its charts as a file.</summary>
internal static class ReportStage
{
    private const string FileName = "report.html";
    private const string ListName = "report.json";

    public static void Run(StudyRun run)
    {
        var folder = run.Context.Folder;
        var observer = run.Context.Observer;
        var page = ReportContents.Of(run);
        var charts = page.Sections.SelectMany(section => section.Charts);
        var drawings = charts.ToDictionary(ChartSvg.FileName, ChartSvg.Of);
        ReplaceCharts(folder, drawings);
        folder.WriteText(FileName, ReportHtml.Of(page, drawings));

        // In a whole run, each stage has already said what it found.
        if (run.Request.Command == "report")
        {
            foreach (var sentence in page.Failures.Concat(page.Opening))
            {
                observer.Say(sentence);
            }
        }

        observer.Say($"The report is {folder.PathOf(FileName)}.");
    }

    // An earlier report's charts must not pass for this one's, so each report lists its charts for the next to remove.
    private static void ReplaceCharts(RunFolder folder, Dictionary<string, string> drawings)
    {
        var earlier = folder.TryRead<ChartList>(ListName)?.Charts ?? [];
        var stale = earlier.Except(drawings.Keys).Where(IsChartInFolder);
        folder.Delete([.. stale]);
        folder.WriteResult(ListName, new ChartList([.. drawings.Keys]));
        foreach (var (name, svg) in drawings)
        {
            folder.WriteText(name, svg + "\n");
        }
    }

    // The list may have been edited, and must not lead to the removal of any other file.
    private static bool IsChartInFolder(string name) =>
        Path.GetExtension(name) == ".svg" && Path.GetFileName(name) == name;

    internal sealed record ChartList(IReadOnlyList<string> Charts);
}
