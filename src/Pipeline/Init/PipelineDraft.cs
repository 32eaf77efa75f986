using Counteroffer.Data.Offers.Guessing;
using static System.FormattableString;
using static Counteroffer.Pipeline.Init.CommentedJson;

namespace Counteroffer.Pipeline.Init;

/// <summary>A commented pipeline that is being written, with the parts that are the same for every model.</summary>
internal sealed class PipelineDraft
{
    // A comment lists no more of the file's columns than this.
    private const int ColumnsListed = 40;

    private readonly TableSample sample;

    /// <summary>Writes all up to the data's path and options, and leaves the block "data" open.</summary>
    public PipelineDraft(TableSample sample, string dataPath, InitOptions options)
    {
        this.sample = sample;
        var extent = sample.IsWholeFile ? "all" : "the first";
        Json.Comment(Invariant($"Guessed from {extent} {sample.Rows} rows of the data. Check each line."));
        Json.Entry("version", "1");
        Json.Entry("seed", "1");
        Json.Entry("output", Quote("out"));
        Json.OpenBlock("data");
        Json.Entry("path", Quote(dataPath));
        if (options.Sheet is { } sheet)
        {
            Json.Entry("sheet", Quote(sheet));
        }

        if (options.Encoding is { } encoding)
        {
            Json.Entry("encoding", Quote(encoding));
        }
    }

    public CommentedJson Json { get; } = new();

    /// <summary>What could not be guessed, or only weakly.</summary>
    public List<string> Doubts { get; } = [];

    /// <summary>For a user who has a column to fill in, shows those to choose from.</summary>
    public void ListColumns()
    {
        var names = string.Join(", ", sample.Header.Take(ColumnsListed).Select(Quote));
        var more = sample.Header.Count > ColumnsListed ? ", ..." : "";
        Json.Comment($"The file's columns: {names}{more}");
    }

    public void WriteFilters(IReadOnlyList<FilterGuess> filters, string explanation)
    {
        if (filters.Count == 0)
        {
            return;
        }

        Json.Comment($"The rows to keep: a value or a list. {explanation}");
        Json.OpenBlock("where");
        foreach (var filter in filters)
        {
            var counts = filter.Counts.Select(count => Invariant($"{Quote(count.Value)} {count.Rows}"));
            var remark = $"rows: {string.Join(", ", counts)}";
            if (filter.IsActive)
            {
                Json.Entry(filter.Column, Quote(filter.Value), remark);
            }
            else
            {
                Json.Suggestion(filter.Column, Quote(filter.Value), filter.IsNeeded ? $"CHOOSE ONE; {remark}" : remark);
            }
        }

        Json.CloseBlock();
    }
}
