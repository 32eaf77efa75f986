using System.Text.Json.Nodes;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>estimate.json.</summary>
/// <param name="Restart">What bootstrap replicates start from.</param>
internal sealed record EstimateResult(
    bool Converged,
    string Status,
    int Observations,
    Weighting Weighting,
    IReadOnlyList<ParameterEstimate> Parameters,
    JTest? J,
    IReadOnlyList<MomentFit> Moments,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> Notes,
    JsonNode? Certificate,
    double? Objective,
    int Evaluations,
    IReadOnlyList<StartResult> Starts,
    double[][]? Covariance,
    BootstrapAnchor? Restart) : IStageResult
{
    /// <summary>The level at which the J test is said to reject the model.</summary>
    public const double RejectionLevel = 0.001;

    public static EstimateResult Compute(Stage stage, Study study, MomentProblem problem, EstimationOptions options)
    {
        var estimate = MomentEstimator.Estimate(problem, options, new StageProgress(stage), stage.Cancellation);
        var review = study.Review(stage, estimate);
        var size = estimate.Parameters.Count;
        return new EstimateResult(
            estimate.Converged && review.Failure is null,
            review.Failure ?? estimate.Status,
            problem.Units,
            options.Weighting,
            estimate.Parameters,
            estimate.J,
            estimate.Moments,
            [.. review.Failure is null ? [] : new[] { review.Failure }, .. estimate.Warnings, .. review.Warnings],
            review.Notes,
            review.Certificate,
            estimate.Objective,
            estimate.Evaluations,
            estimate.Starts,
            estimate.Covariance is { } v ? [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Select(k => v[i, k]).ToArray())] : null,
            estimate.Anchor);
    }

    public double[] Values() => [.. Parameters.Select(parameter => parameter.Estimate)];

    public IEnumerable<Table> Tables()
    {
        yield return new Table(
            "estimate-parameters.csv",
            Converged ? "Estimates" : "Where the search stopped (not converged: these are not estimates)",
            ["parameter", "estimate", "se", "note"],
            Parameters.Select(p => new Cell[] { p.Name, Cell.Number(p.Estimate, p.Se), Cell.StandardError(p.Se), p.IsFixed ? "fixed" : p.AtBound ? "at bound" : "" }));
        yield return new Table(
            "estimate-moments.csv",
            "Moment fit (standardised units)",
            ["moment", "data", "model", "se", "t"],
            Moments.Select(m => new Cell[] { m.Name, Cell.Number(m.Data, m.Se), Cell.Number(m.Model, m.Se), Cell.StandardError(m.Se), Cell.Number(m.T, 1) }));
    }

    public IEnumerable<string> Summary()
    {
        if (J is { } j)
        {
            var verdict = j.PValue < RejectionLevel ? "The data reject this model" : j.PValue < 0.05 ? "The data reject this model at 5%, though not at 0.1%" : "The data do not reject this model";
            yield return Invariant($"{verdict}: J = {j.Statistic:0.0} on {j.Df} degrees of freedom, p {(j.PValue < 1e-4 ? "< 0.0001" : Invariant($"= {j.PValue:0.####}"))}.");
        }

        foreach (var note in Notes)
        {
            yield return note;
        }
    }

    private sealed class StageProgress(Stage stage) : IProgress<string>
    {
        public void Report(string value) => stage.Progress(value);
    }
}
