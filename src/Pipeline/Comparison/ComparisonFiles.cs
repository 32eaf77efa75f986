using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Pipeline.Report;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>The files of a comparison.</summary>
internal static class ComparisonFiles
{
    public const string PageName = "compare.html";

    /// <summary>Refuses a folder in which a file of the user's own, such as a pipeline, would be replaced.</summary>
    public static RunFolder Open(string path)
    {
        var folder = RunFolder.Open(path);
        var tables = ComparisonTables.Of([]).Select(table => table.FileName);
        string[] names = [ComparisonResult.FileName, PageName, ComparisonPaper.FileName, .. tables];
        var hasComparison = folder.TryRead<EarlierComparison>(ComparisonResult.FileName) is not null;
        if (!hasComparison && names.Select(folder.PathOf).FirstOrDefault(File.Exists) is { } foreign)
        {
            throw new InputException(
                $"{foreign} exists and is not an earlier comparison's, so it is left alone. "
                    + "Move it, or choose another folder with --out."
            );
        }

        return folder;
    }

    public static void Write(RunFolder folder, ComparisonResult result)
    {
        var paper = ComparisonPaper.Of(result);
        var tables = ComparisonTables.Of(result.Specifications);
        folder.WriteResult(ComparisonResult.FileName, result);
        folder.WriteText(paper.FileName, PaperLatex.Of(paper));
        foreach (var table in tables)
        {
            folder.WriteText(table.FileName, TableCsv.Of(table));
        }

        folder.WriteText(PageName, ReportHtml.Of(Page(result, paper, tables), new Dictionary<string, string>()));
    }

    private static ReportPage Page(ComparisonResult result, PaperTable paper, Table[] tables)
    {
        Section[] sections =
        [
            new("comparison", paper.Title) { Paper = paper, Tables = tables },
            // Several estimates have many warnings, which above the table would push it off the screen.
            new("warnings", "Warnings") { Sentences = result.Warnings },
            new("inputs", "Inputs") { Listings = [.. result.Specifications.SelectMany(Inputs)] },
        ];
        string[] opening = result.Warnings.Count > 0 ? ["Read the warnings below the table before using it."] : [];
        var title = $"Counteroffer comparison: {string.Join(", ", result.Specifications.Select(one => one.Name))}";
        return new ReportPage(title, [.. result.Failures()], opening, [.. sections.Where(one => !one.IsEmpty)]);
    }

    private static IEnumerable<Listing> Inputs(Specification one)
    {
        if (one.Basis is { } basis)
        {
            string[] lines =
            [
                $"version  {Tool.Version}",
                Invariant($"seed     {basis.Seed}"),
                $"data     {basis.DataName}",
                $"SHA-256  {basis.DataHash}",
                basis.Settings.ToJsonString(Reproduction.Readable),
            ];
            yield return new Listing(one.Name, string.Join('\n', lines), IsFolded: true);
        }
    }

    internal sealed record EarlierComparison(JsonArray Specifications);
}
