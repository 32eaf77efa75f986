using System.Text.Json.Serialization;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>compare.json.</summary>
/// <param name="Converged">Whether every stage of every pipeline converged.</param>
/// <param name="Notes">How to read the figures, and which of them cannot be compared.</param>
internal sealed record ComparisonResult(
    bool Converged,
    IReadOnlyList<Specification> Specifications,
    IReadOnlyList<string> Notes,
    IReadOnlyList<string> Warnings
)
{
    public const string FileName = "compare.json";

    public static ComparisonResult Of(IReadOnlyList<Specification> specifications)
    {
        // Specifications of one file share the warnings about it, which are given once.
        var warnings = specifications
            .SelectMany(one => one.Warnings, (one, warning) => (one.Name, Text: warning))
            .GroupBy(warning => warning.Text, warning => warning.Name)
            .Select(names => $"{string.Join(", ", names)}: {names.Key}");
        return new ComparisonResult(
            specifications.All(one => one.IsComplete),
            specifications,
            [.. ReadingNotes.Of(specifications), .. Comparability.Notes(specifications)],
            [.. warnings]
        );
    }

    /// <summary>What did not converge, a sentence each.</summary>
    public IEnumerable<string> Failures() =>
        Specifications
            .Where(one => !one.IsComplete)
            .Select(one =>
                one.Converged
                    ? $"{one.Name} has an estimate, but its bootstrap or a scenario did not converge."
                    : $"{one.Name} has no figures. {one.Status}"
            );
}

/// <summary>One pipeline's figures. It has none unless its estimate converged.</summary>
/// <param name="Folder">The run folder that holds its full results.</param>
/// <param name="Converged">Whether its estimate did.</param>
internal sealed record Specification(string Name, string Folder, bool Converged, string Status)
{
    public int? Observations { get; init; }

    public IReadOnlyList<ParameterEstimate> Parameters { get; set; } = [];

    /// <summary>Whether each parameter's robust standard error is the one to print.</summary>
    public bool HasRobustErrors { get; init; }

    public JTest? J { get; init; }

    /// <summary>Null unless it was estimated by maximum likelihood.</summary>
    public double? LogLikelihood { get; init; }

    public IReadOnlyList<FitRow> Fit { get; set; } = [];

    public Validation? Validation { get; init; }

    /// <summary>Null unless the pipeline has a <c>counterfactual</c> block.</summary>
    public HeadlineChanges? Counterfactual { get; init; }

    public IReadOnlyList<string> Warnings { get; set; } = [];

    /// <summary>Whether the stages after its estimate converged too.</summary>
    [JsonIgnore]
    public bool IsComplete { get; init; }

    /// <summary>What its figures rest on. Null unless it converged.</summary>
    [JsonIgnore]
    public Basis? Basis { get; init; }

    [JsonIgnore]
    public bool IsRejected => J?.PValue < EstimateResult.RejectionLevel;

    /// <summary>The standard error that the table prints.</summary>
    public double? ErrorOf(ParameterEstimate parameter) => HasRobustErrors ? parameter.RobustSe : parameter.Se;
}

/// <summary>The headline outcomes of the headline scenarios.</summary>
/// <param name="Intervals">"bootstrap" or "delta"; null if there are none.</param>
internal sealed record HeadlineChanges(string? Intervals, double Level, IReadOnlyList<HeadlineChange> Changes)
{
    public static HeadlineChanges Of(CounterfactualResult result)
    {
        var changes =
            from scenario in result.Scenarios
            where scenario.IsHeadline
            from outcome in result.Labels
            where outcome.IsHeadline
            select HeadlineChange.Of(scenario, outcome);
        return new HeadlineChanges(result.Intervals, result.Level, [.. changes]);
    }
}

/// <summary>One outcome's change from the baseline.</summary>
/// <param name="Outcome">Its key in counterfactual.json.</param>
/// <param name="InPercent">Whether the change and its interval are 100 times those of a logarithm.</param>
/// <param name="Change">NaN if there is none.</param>
/// <param name="Note">Why there is no change, or why not even its sign is known; otherwise null.</param>
internal sealed record HeadlineChange(
    string Scenario,
    string Outcome,
    string Label,
    string? Segment,
    bool InPercent,
    double Change,
    Interval? Interval,
    string? Note
)
{
    public const string Unresolved = "within numerical error";

    /// <summary>What decides the digits that are shown.</summary>
    [JsonIgnore]
    public double Uncertainty { get; init; }

    public static HeadlineChange Of(ScenarioResult scenario, OutcomeInfo outcome)
    {
        var key = outcome.Key;
        var scale = outcome.InLogs ? 100 : 1;
        var change = scale * (scenario.Change?[key] ?? double.NaN);
        var interval = scenario.Interval?[key] is { } own ? new Interval(scale * own.Lower, scale * own.Upper) : null;
        return new HeadlineChange(
            scenario.Name,
            key,
            outcome.Label,
            outcome.Segment,
            outcome.InLogs,
            change,
            interval,
            NoteOn(scenario, key)
        )
        {
            Uncertainty = scale * scenario.Uncertainty(key),
        };
    }

    private static string? NoteOn(ScenarioResult scenario, string key)
    {
        if (scenario.Change is null)
        {
            return "not solved";
        }

        if (double.IsNaN(scenario.Change[key]))
        {
            return "not identified";
        }

        return scenario.WithinNumericalError.Contains(key) ? Unresolved : null;
    }
}
