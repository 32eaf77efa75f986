using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Report;

/// <summary>Text to be copied as it stands, under a heading.</summary>
/// <param name="IsFolded">Whether it is hidden until its heading is clicked.</param>
internal sealed record Listing(string Heading, string Text, bool IsFolded);

/// <summary>One part of the report. Its sentences come first, then its charts, then its tables.</summary>
/// <param name="Id">Its anchor in the page.</param>
internal sealed record Section(string Id, string Title)
{
    public IReadOnlyList<string> Sentences { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public PaperTable? Paper { get; init; }

    public IReadOnlyList<Chart> Charts { get; init; } = [];

    public IReadOnlyList<Table> Tables { get; init; } = [];

    public IReadOnlyList<Listing> Listings { get; init; } = [];

    public bool IsEmpty => Paper is null && Sentences.Count + Charts.Count + Tables.Count + Listings.Count == 0;

    /// <summary>All that a stage's result shows. The section is empty if there is no result.</summary>
    public static Section Of(string id, string title, IStageResult? result)
    {
        if (result is null)
        {
            return new Section(id, title);
        }

        return new Section(id, title)
        {
            Sentences = [.. result.Summary()],
            Warnings = result.Warnings,
            Charts = [.. result.Charts()],
            Tables = [.. result.Tables()],
        };
    }
}

/// <summary>What a report says, and nothing of how it looks.</summary>
/// <param name="Failures">What did not converge or finish. It is said before anything else.</param>
/// <param name="Opening">The findings, in a few plain sentences.</param>
internal sealed record ReportPage(
    string Title,
    IReadOnlyList<string> Failures,
    IReadOnlyList<string> Opening,
    IReadOnlyList<Section> Sections
)
{
    public IEnumerable<string> Warnings => Sections.SelectMany(section => section.Warnings).Distinct();
}
