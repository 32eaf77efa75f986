using System.Text.Json.Serialization;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Counterfactuals;

/// <summary>What an evaluation of scenarios is for.</summary>
internal enum Precision
{
    /// <summary>The figures that are reported.</summary>
    Final,

    /// <summary>
    /// Coarser than the final figures and on other draws, so that its distance from them bounds their numerical error.
    /// </summary>
    FirstCheck,

    /// <summary>The same again, on yet other draws.</summary>
    SecondCheck,

    /// <summary>One of many at nearby parameters, of which only the differences are used.</summary>
    Quick,
}

/// <summary>How an outcome is shown.</summary>
/// <param name="Key">Its name in counterfactual.json.</param>
/// <param name="Label">Its name for a person, in lower case.</param>
internal sealed record OutcomeInfo(string Key, string Label)
{
    /// <summary>Whether it is named in the summary and drawn against a scenario's grid.</summary>
    public bool IsHeadline { get; init; }

    /// <summary>Whether it is in the main table, as well as the full one.</summary>
    public bool IsMain { get; set; } = true;

    /// <summary>Whether a change of 0.01 is to be read as 1%.</summary>
    public bool InLogs { get; init; }

    /// <summary>False if only its changes mean anything.</summary>
    public bool HasLevel { get; set; } = true;

    /// <summary>The segment that it is for; null for all units.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Segment { get; init; }

    /// <summary>Its label, with its segment.</summary>
    public string FullLabel() => Segment is null ? Label : $"{Label}, segment {Segment}";
}

/// <summary>One scenario, before it is solved.</summary>
internal sealed record ScenarioInfo(string Name)
{
    /// <summary>Its place on the set's grid, if it is on it.</summary>
    public double? GridValue { get; init; }

    /// <summary>Whether the summary speaks of it.</summary>
    public bool IsHeadline { get; init; }

    /// <summary>The outcomes whose change the data say nothing of.</summary>
    public IReadOnlyList<string> Unidentified { get; init; } = [];
}

/// <summary>One scenario, solved.</summary>
/// <param name="Outcomes">By key; null if there is no solution.</param>
internal sealed record ScenarioValues(IReadOnlyDictionary<string, double>? Outcomes)
{
    /// <summary>The outcomes if firms kept their baseline behaviour, where that has a meaning.</summary>
    public IReadOnlyDictionary<string, double>? WithoutResponse { get; init; }

    /// <summary>The offer game's λ in this scenario.</summary>
    public double? Lambda { get; init; }

    /// <summary>Why there is no solution, or what is doubtful about it.</summary>
    public string? Warning { get; init; }

    /// <summary>
    /// The key of a further entry for an outcome that is not a mean over all units: the share of units over which it is
    /// one, or NaN if it is no mean. Segments are added up by it, and it is never reported.
    /// </summary>
    public static string AmongKey(string key) => $"among:{key}";
}

/// <summary>
/// A model's counterfactuals. The stage adds changes, intervals and numerical errors, the same way for every model.
/// </summary>
internal abstract class ScenarioSet
{
    public abstract IReadOnlyList<OutcomeInfo> Outcomes { get; }

    /// <summary>The scenarios besides the baseline.</summary>
    public abstract IReadOnlyList<ScenarioInfo> Scenarios { get; }

    /// <summary>The parameter along which scenarios form a grid, and its baseline value.</summary>
    public virtual (string Name, double Baseline)? Grid => null;

    /// <summary>What must be said beside the figures.</summary>
    public virtual IEnumerable<string> Notes => [];

    /// <summary>The paths after passing shocks, at the set's own parameters, in a model with dynamics.</summary>
    public virtual IReadOnlyList<ImpulseResponse>? Responses() => null;

    /// <summary>The baseline and the scenarios through time, in a model with a season.</summary>
    public virtual IReadOnlyList<TimePath>? Paths() => null;

    /// <summary>
    /// An outcome over all segments. One that is no mean, such as a difference of two, is made of others.
    /// </summary>
    /// <param name="mean">The mean of any entry of the segments' outcomes, by its key.</param>
    public virtual double AddUp(string key, Func<string, double> mean) => mean(key);

    /// <summary>The baseline and then each scenario, on common draws. Safe to call from several threads.</summary>
    /// <param name="parameters">Other values of the estimated parameters, or null for the set's own.</param>
    /// <param name="precision">What the figures are for.</param>
    public abstract IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision);
}
