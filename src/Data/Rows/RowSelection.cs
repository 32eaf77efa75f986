using static System.FormattableString;

namespace Counteroffer.Data.Rows;

/// <summary>A row that is set aside for a blank.</summary>
/// <param name="Column">The first needed one that it lacks; null if it only goes with its unit.</param>
internal readonly record struct BlankRow(long Line, string? Column, Omission Why);

/// <summary>Which of a table's rows reached a model's reader, and why the others did not.</summary>
/// <param name="File">The file's name without its folder, since results do not depend on where data are kept.</param>
/// <param name="Blanks">In the file's order.</param>
internal sealed record RowSelection(
    string File,
    long Read,
    long RemovedByWhere,
    IReadOnlyList<BlankRow> Blanks,
    RowNeeds Needs
)
{
    /// <summary>The file in the run folder that lists the rows set aside for blanks.</summary>
    public const string ListName = "blank-rows.csv";

    /// <summary>For data that come from no file.</summary>
    public static RowSelection None { get; } = new("", Read: 0, RemovedByWhere: 0, [], new RowNeeds("row", [], []));

    public long Omitted => RemovedByWhere + Blanks.Count;

    public long Kept => Read - Omitted;

    /// <summary>Complete rows that are set aside with their unit.</summary>
    public int WithTheirUnit => Blanks.Count(row => row.Column is null);

    /// <summary>The columns with blanks, each with its rows, the commonest first. A row counts once.</summary>
    public string BlankColumns
    {
        get
        {
            var counts = Blanks.Select(row => row.Column).OfType<string>().CountBy(column => column);
            var commonestFirst = counts.OrderByDescending(count => count.Value);
            return string.Join(", ", commonestFirst.Select(count => Invariant($"{count.Key} ({count.Value})")));
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (Blanks.Count == 0)
        {
            yield break;
        }

        var others =
            WithTheirUnit == 0
                ? null
                : Invariant($"The other {WithTheirUnit} are complete, and go with their {Needs.Unit}.");
        string?[] sentences =
        [
            Invariant($"Rows of {File} set aside for blanks: {Blanks.Count} of {Read - RemovedByWhere}, ")
                + Invariant($"first on line {Blanks[0].Line} (see {ListName})."),
            $"By their first blank, they lack {BlankColumns}.",
            others,
            Needs.Consequence,
            "The results are biased if these rows differ from the rest in what the model explains.",
        ];
        yield return string.Join(' ', sentences.OfType<string>());

        var strays = Blanks.Where(row => row.Why == Omission.Stray).ToArray();
        if (strays.Length > 0)
        {
            yield return Invariant($"Rows set aside alone, because {strays[0].Column} is blank: {strays.Length}, ")
                + Invariant($"first on line {strays[0].Line}. If one belongs to a {Needs.Unit} that is used, ")
                + "that is taken as complete without it, which biases the results. Fill them in if you can.";
        }
    }
}
