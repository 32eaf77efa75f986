using static System.FormattableString;

namespace Counteroffer.Data.Wild;

/// <summary>A far value, at its place in a file.</summary>
/// <param name="File">The file's name without its folder, since results do not depend on where data are kept.</param>
/// <param name="SetAside">Whether its observation is left out.</param>
internal sealed record WildValue(string File, long Line, string Column, double Value, double Usual, bool SetAside)
{
    public static WildValue Of(Outlier outlier, string source, long line, bool setAside) =>
        new(Path.GetFileName(source), line, outlier.Column, outlier.Value, outlier.Usual, setAside);
}

/// <summary>The far values of a model's data, and what became of them.</summary>
/// <param name="observation">What is set aside with a value, such as "buyer".</param>
/// <param name="rowsSetAside">All the rows of those observations.</param>
internal sealed class WildValues(IEnumerable<WildValue> values, string observation, int rowsSetAside)
{
    /// <summary>The file in the run folder that lists them all.</summary>
    public const string ListName = "wild-values.csv";

    // A longer list would bury the remedy.
    private const int MostInAWarning = 10;

    public static WildValues None { get; } = new([], "row", rowsSetAside: 0);

    /// <summary>By file and line.</summary>
    public IReadOnlyList<WildValue> All { get; } =
    [.. values.OrderBy(value => value.File, StringComparer.Ordinal).ThenBy(value => value.Line)];

    public int RowsSetAside => rowsSetAside;

    /// <summary>The same values, with their columns under the names that the file gives them.</summary>
    public WildValues Renamed(Func<string, string> nameInFile) =>
        new(All.Select(value => value with { Column = nameInFile(value.Column) }), observation, rowsSetAside);

    public IEnumerable<string> Warnings()
    {
        foreach (var alike in All.GroupBy(value => (value.File, value.SetAside)))
        {
            var (file, setAside) = alike.Key;
            var count = alike.Count();
            var shown = string.Join("; ", alike.Take(MostInAWarning).Select(Describe));
            var list = count > MostInAWarning ? $"{shown}; and others (see {ListName})" : shown;
            if (setAside)
            {
                yield return Invariant($"Wild values in {file} are set aside, each with its {observation} ({count}): ")
                    + $"{list}. Correct them, or set \"wildValues\": \"keep\" under \"data\" if they are right.";
            }
            else
            {
                yield return Invariant($"Values in {file} are far outside the usual range ({count}): {list}. ")
                    + "They are used as they stand, and can decide the estimates: check them.";
            }
        }
    }

    private static string Describe(WildValue value) =>
        Invariant($"line {value.Line}, where {value.Column} is {value.Value:G8} and about {value.Usual:G4} is usual");
}
