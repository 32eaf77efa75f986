using System.Text.Json.Serialization;

namespace Counteroffer.Estimation.Bootstrap;

/// <summary>One re-estimate on resampled or simulated data.</summary>
/// <param name="Index">Its number, which with the seed decides everything random in it.</param>
/// <param name="Values">Its estimate, or null if it failed.</param>
/// <param name="Failure">Why it failed, or null.</param>
/// <param name="Evaluations">How often the model was solved.</param>
internal sealed record Replicate(int Index, double[]? Values, string? Failure, int Evaluations)
{
    /// <summary>Its J statistic in a world where the model is right.</summary>
    public double? J { get; init; }

    /// <summary>The asymptotic p-value of <see cref="J"/>, where the replicate is a whole estimation.</summary>
    public double? PValue { get; init; }

    /// <summary>
    /// Its own standard errors, where the replicate is a whole estimation; null for a parameter that has none.
    /// </summary>
    public double?[]? StandardErrors { get; init; }

    /// <summary>Those of its standard errors, where they rest on few clusters.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DegreesOfFreedom { get; init; }

    /// <summary>The places of the parameters that it warned of, if there were any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int[]? Warned { get; init; }

    public static Replicate Failed(int index, string reason, int evaluations) =>
        new(index, Values: null, reason, evaluations);

    /// <summary>
    /// Those that have an estimate, by index, so that a summary does not depend on which finished first.
    /// </summary>
    public static Replicate[] Succeeded(IEnumerable<Replicate> replicates) =>
        [.. replicates.Where(replicate => replicate.Values is not null).OrderBy(replicate => replicate.Index)];
}
