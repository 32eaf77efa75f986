namespace Counteroffer.Pipeline.Stages;

/// <summary>What a search over a wide range of parameters found, before the estimator's own.</summary>
/// <param name="Best">Every parameter at the best point; null if the model could be solved nowhere.</param>
internal sealed record Survey(double[]? Best, IReadOnlyList<string> Warnings);
