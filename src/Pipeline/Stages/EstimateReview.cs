using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>What a model adds to an estimate once the search is over.</summary>
/// <param name="Notes">What was assumed or normalised, in words.</param>
/// <param name="Warnings">What a reader must know before using the estimate.</param>
internal sealed record EstimateReview(IReadOnlyList<string> Notes, IReadOnlyList<string> Warnings)
{
    /// <summary>Why the estimate cannot stand although the search converged, or null.</summary>
    public string? Failure { get; init; }

    /// <summary>How the model fails to fit, where there is no test to say so; or null.</summary>
    public string? Misfit { get; init; }

    /// <summary>The evidence that the model was solved correctly at the estimate.</summary>
    public JsonNode? Certificate { get; init; }

    /// <summary>The data against the model in figures that a reader knows, whether or not they were matched.</summary>
    public IReadOnlyList<FitRow>? Fit { get; init; }

    /// <summary>The data and the model through time, in a model with a season.</summary>
    public IReadOnlyList<TimePath>? Paths { get; init; }
}
