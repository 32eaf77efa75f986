using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>How a model moves after one shock.</summary>
/// <param name="Percent">By outcome, its distance from the baseline at each time, in percent of the baseline's size.</param>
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

    public static ImpulseResponse Failed(string name, string failure) =>
        new(name, [], new Dictionary<string, double[]>(), failure);

    public static IEnumerable<Table> Tables(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels,
        string caveat
    ) =>
        [
            new(
                ImpactFile,
                $"Responses on impact, in percent{caveat}",
                ["outcome", .. responses.Select(response => response.Name)],
                Followed(responses, labels)
                    .Select(outcome =>
                        (Cell[])
                            [
                                outcome.Label,
                                .. responses.Select(response =>
                                    Cell.Number(response.Percent.GetValueOrDefault(outcome.Key)?[0], 0.01)
                                ),
                            ]
                    )
            ),
            new(
                PathsFile,
                $"Impulse responses{caveat}",
                ["shock", "outcome", "time", "percent"],
                from response in responses
                from path in response.Percent
                from point in response.Times.Zip(path.Value)
                select new Cell[] { response.Name, path.Key, point.First, point.Second }
            )
            {
                IsShown = false,
                InReport = ReportPlace.FileOnly,
            },
        ];

    public static IEnumerable<Chart> Charts(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels,
        string caveat
    ) =>
        Followed(responses, labels)
            .Select(outcome => new Chart(
                $"counterfactual-response-{outcome.Key}",
                $"Response of {outcome.Label}{caveat}",
                "Years since the shock",
                "Change from baseline (%)",
                [
                    .. responses
                        .Where(response => response.Failure is null)
                        .Select(response => new Series(
                            response.Name,
                            SeriesKind.Line,
                            response.Times,
                            response.Percent[outcome.Key]
                        )),
                ]
            ));

    private static IEnumerable<OutcomeInfo> Followed(
        IReadOnlyList<ImpulseResponse> responses,
        IReadOnlyList<OutcomeInfo> labels
    ) => labels.Where(outcome => responses.Any(response => response.Percent.ContainsKey(outcome.Key)));
}
