using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>What an estimate rests on, as far as that decides whether it can be compared with another.</summary>
/// <param name="Settings">The pipeline with its defaults filled in.</param>
/// <param name="Moments">Their names.</param>
/// <param name="Weighting">The rule for the weight matrix, and whose covariance it took.</param>
internal sealed record Basis(
    string DataName,
    string DataHash,
    ulong Seed,
    JsonObject Settings,
    IReadOnlyList<string> Moments,
    string Weighting
)
{
    // These say where the files are. The hash says what is in them.
    private static readonly string[] PathKeys = ["path", "products", "markets"];

    public string? Kind => (string?)Settings["model"]?["kind"];

    /// <summary>The share that was held out, or null.</summary>
    public double? HoldOut => (double?)Settings["estimate"]?["holdOut"];

    /// <summary>The keys under "data" that say how the data are read.</summary>
    public IEnumerable<string> DataKeys =>
        (Settings["data"] as JsonObject ?? []).Select(setting => setting.Key).Except(PathKeys);

    public static Basis Of(StudyRun run, EstimateResult estimate) =>
        new(
            run.Context.Data.Name,
            run.Context.DataHash,
            run.Settings.File.Seed,
            run.Settings.File.Root.Resolved,
            [.. estimate.Moments.Select(moment => moment.Name)],
            $"{estimate.Weighting} {estimate.WeightFrom}"
        );

    /// <summary>A key's value under "data", as a text that is the same for equal values.</summary>
    public string Data(string key) => Canonical(Settings["data"]?[key]);

    /// <summary>The same for the scenario of this name; null if the pipeline does not define it.</summary>
    public string? Scenario(string name)
    {
        var scenarios = Settings["counterfactual"]?["scenarios"] as JsonArray ?? [];
        var scenario = scenarios.OfType<JsonObject>().FirstOrDefault(one => (string?)one["name"] == name);
        return scenario is null ? null : Canonical(scenario);
    }

    // The order of keys means nothing here, and an empty block or list is the same as none.
    private static string Canonical(JsonNode? node) =>
        node switch
        {
            null or JsonObject { Count: 0 } or JsonArray { Count: 0 } => "",
            JsonObject block => string.Concat(
                block.Select(entry => $"({entry.Key}:{Canonical(entry.Value)})").Order(StringComparer.Ordinal)
            ),
            _ => node.ToJsonString(),
        };
}
