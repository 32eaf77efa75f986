using System.Text.Json.Serialization;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>How a model moves after one shock.</summary>
/// <param name="Percent">
/// By outcome, its distance from the baseline at each time, in percent of the baseline's size.
/// </param>
/// <param name="Failure">Why there is no path, or null.</param>
internal sealed record ImpulseResponse(
    string Name,
    double[] Times,
    IReadOnlyDictionary<string, double[]> Percent,
    string? Failure = null
)
{
    public const string ImpactFile = "counterfactual-impact.csv";
    public const string PathsFile = "counterfactual-responses.csv";

    // Responses have no standard errors. They are shown as if they had this one, which gives three decimals.
    private const double ShownPrecision = 0.01;

    /// <summary>The outcomes before the shock, and then at each time. Segments are added up from these.</summary>
    [JsonIgnore]
    public IReadOnlyList<IReadOnlyDictionary<string, double>> Levels { get; private init; } = [];

    public static ImpulseResponse Of(
        string name,
        double[] times,
        IEnumerable<OutcomeInfo> outcomes,
        IReadOnlyDictionary<string, double>[] levels
    )
    {
        double[] Path(string key) =>
            [.. levels.Skip(1).Select(now => 100 * (now[key] - levels[0][key]) / Math.Abs(levels[0][key]))];
        var percent = outcomes.ToDictionary(outcome => outcome.Key, outcome => Path(outcome.Key));
        return new ImpulseResponse(name, times, percent) { Levels = levels };
    }

    public static ImpulseResponse Failed(string name, string failure) =>
        new(name, [], new Dictionary<string, double[]>(), failure);

    public static IEnumerable<Table> Tables(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels,
        string caveat
    ) => [ImpactTable(responses, labels, caveat), PathsTable(responses, caveat)];

    /// <summary>A chart for each outcome over all segments, with a line for each shock.</summary>
    public static IEnumerable<Chart> Charts(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels,
        string caveat
    )
    {
        var solved = responses.Where(response => response.Failure is null).ToArray();
        foreach (var outcome in Followed(responses, labels).Where(outcome => outcome.Segment is null))
        {
            yield return new Chart(
                $"counterfactual-response-{outcome.Key}",
                $"Response of {outcome.Label}{caveat}",
                "Years since the shock",
                "Change from baseline (%)",
                [.. solved.Select(response => response.Line(outcome.Key))]
            );
        }
    }

    private static Table ImpactTable(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels,
        string caveat
    )
    {
        Cell[] Row(OutcomeInfo outcome) =>
            [outcome.FullLabel(), .. responses.Select(response => response.Impact(outcome.Key))];

        return new Table(
            ImpactFile,
            $"Responses on impact, in percent{caveat}",
            ["outcome", .. responses.Select(response => response.Name)],
            Followed(responses, labels).Where(outcome => outcome.Segment is null || outcome.IsHeadline).Select(Row)
        );
    }

    private static Table PathsTable(IReadOnlyList<ImpulseResponse> responses, string caveat)
    {
        List<Cell[]> rows = [];
        foreach (var response in responses)
        {
            foreach (var (outcome, path) in response.Percent)
            {
                foreach (var (time, percent) in response.Times.Zip(path))
                {
                    rows.Add([response.Name, outcome, time, percent]);
                }
            }
        }

        return new Table(PathsFile, $"Impulse responses{caveat}", ["shock", "outcome", "time", "percent"], rows)
        {
            IsShown = false,
            InReport = ReportPlace.FileOnly,
        };
    }

    /// <summary>The outcomes that have a path after some shock.</summary>
    private static IEnumerable<OutcomeInfo> Followed(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels
    ) => labels.Where(outcome => responses.Any(response => response.Percent.ContainsKey(outcome.Key)));

    private Cell Impact(string key) =>
        Percent.TryGetValue(key, out var path) ? Cell.Number(path[0], ShownPrecision) : Cell.Missing;

    private Series Line(string key) => new(Name, SeriesKind.Line, Times, Percent[key]);
}
