using System.Text.Json.Nodes;
using Counteroffer.Estimation.Moments;

namespace Counteroffer.Pipeline.Stages;

/// <summary>What a model adds to an estimate once the search is over.</summary>
/// <param name="Notes">What was assumed or normalised, in words.</param>
/// <param name="Warnings">What a reader must know before using the estimate.</param>
internal sealed record EstimateReview(IReadOnlyList<string> Notes, IReadOnlyList<string> Warnings)
{
    /// <summary>Why the estimate cannot stand although the search converged, or null.</summary>
    public string? Failure { get; init; }

    /// <summary>The evidence that the model was solved correctly at the estimate.</summary>
    public JsonNode? Certificate { get; init; }
}

/// <summary>
/// One kind of model, with its part of a pipeline read. The stages know models only through this class.
/// The constructor reads every key that the model knows, so that any other can be refused before work starts.
/// </summary>
internal abstract class Study
{
    public abstract IStageResult Solve(Stage stage);

    public abstract IStageResult Simulate(Stage stage);

    /// <summary>Reads the data and gives their main facts, with an account of every row.</summary>
    public abstract IStageResult Describe(Stage stage);

    /// <summary>Reads the data and sets them against the model.</summary>
    public abstract MomentProblem Problem(Stage stage);

    public abstract EstimateReview Review(Stage stage, MomentEstimate estimate);

    /// <summary>What is hard to believe about the model at these parameters, in words.</summary>
    public virtual IEnumerable<string> Implausibilities(Stage stage, double[] parameters) => [];

    /// <param name="stage">The running stage.</param>
    /// <param name="estimate">The estimated parameters, or null to start from the pipeline's model.</param>
    public abstract IStageResult Counterfactual(Stage stage, double[]? estimate);
}
