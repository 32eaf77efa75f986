using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>estimate.json.</summary>
/// <param name="Weight">The last step's weight matrix.</param>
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
    WeightingComparison? OtherWeighting,
    double? Objective,
    int Evaluations,
    IReadOnlyList<StartResult> Starts,
    double[][]? Covariance,
    double[][]? Weight,
    BootstrapAnchor? Restart
) : IStageResult
{
    /// <summary>The level at which the J test is said to reject the model.</summary>
    public const double RejectionLevel = 0.001;

    public const string MomentsFile = "estimate-moments.csv";

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FitRow>? Fit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Misfit { get; init; }

    /// <param name="stage">The running stage.</param>
    /// <param name="study">The model.</param>
    /// <param name="options">How to search.</param>
    /// <param name="compare">Whether to estimate under a second weighting too; null to do so if the model is rejected.</param>
    public static EstimateResult Compute(Stage stage, Study study, EstimationOptions options, bool? compare)
    {
        var (estimate, observations) = study.Estimate(stage, options);
        var review = study.Review(stage, estimate);
        var comparison =
            estimate.Converged
            && (compare ?? estimate.J?.PValue < RejectionLevel)
            && study.Problem(stage) is { } problem
                ? WeightingComparison.Compute(stage, study, problem, options, estimate)
                : null;
        string?[] warnings =
        [
            review.Failure,
            review.Misfit,
            .. estimate.Warnings,
            .. estimate.Converged ? study.Implausibilities(stage, estimate.Values) : [],
            .. review.Warnings,
            comparison?.Disagreement(estimate.Parameters),
            .. comparison?.Warnings ?? [],
        ];
        var size = estimate.Parameters.Count;
        return new EstimateResult(
            estimate.Converged && review.Failure is null,
            review.Failure ?? estimate.Status,
            observations,
            options.Weighting,
            estimate.Parameters,
            estimate.J,
            estimate.Moments,
            [.. warnings.OfType<string>()],
            review.Notes,
            review.Certificate,
            comparison,
            estimate.Objective,
            estimate.Evaluations,
            estimate.Starts,
            estimate.Covariance is { } v
                ? [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Select(k => v[i, k]).ToArray())]
                : null,
            estimate.Weight is { } w ? [.. Dense.Indices(w.Rows()).Select(k => w.Column(k))] : null,
            estimate.Anchor
        )
        {
            Fit = review.Fit,
            Misfit = review.Misfit,
        };
    }

    public double[] Values() => [.. Parameters.Select(parameter => parameter.Estimate)];

    public IEnumerable<Table> Tables()
    {
        yield return new Table(
            "estimate-parameters.csv",
            Converged ? "Estimates" : "Where the search stopped (not converged: these are not estimates)",
            ["parameter", "estimate", "se", "note"],
            Parameters.Select(p =>
                new Cell[]
                {
                    p.Name,
                    Cell.Number(p.Estimate, p.Se),
                    Cell.StandardError(p.Se),
                    p.IsFixed ? "fixed"
                    : p.AtBound ? "at bound"
                    : "",
                }
            )
        );
        if (OtherWeighting is not null)
        {
            yield return OtherWeighting.Beside(this);
        }

        if (Fit is not null)
        {
            yield return FitRow.Table(Fit);
        }

        if (Moments.Count == 0)
        {
            yield break;
        }

        yield return new Table(
            MomentsFile,
            "Moment fit",
            ["moment", "data", "model", "se", "t"],
            Moments.Select(m =>
                new Cell[]
                {
                    m.Name,
                    Cell.Number(m.Data, m.Se),
                    Cell.Number(m.Model, m.Se),
                    Cell.StandardError(m.Se),
                    Cell.Number(m.T, 1),
                }
            )
        );
    }

    public IEnumerable<string> Summary()
    {
        if (Converged && Moments.Count == 0)
        {
            yield return Invariant(
                $"Maximum likelihood on {Observations} observations. The log-likelihood is {-Objective:F2}."
            );
        }

        if (J is { } j)
        {
            var verdict =
                j.PValue < RejectionLevel ? "The data reject this model"
                : j.PValue < 0.05 ? "The data reject this model at 5%, though not at 0.1%"
                : "The data do not reject this model";
            yield return Invariant(
                $"{verdict}: J = {j.Statistic:0.0} on {j.Df} degrees of freedom, p {(j.PValue < 1e-4 ? "< 0.0001" : Invariant($"= {j.PValue:0.####}"))}."
            );
        }

        if (J?.PValue < RejectionLevel)
        {
            var missed = Moments
                .Where(m => Math.Abs(m.Data - m.Model ?? 0) > 4 * m.Se)
                .OrderByDescending(m => Math.Abs((m.Data - m.Model) / m.Se ?? 0))
                .ToArray();
            yield return missed.Length == 0
                ? "No single moment is far off; it is their combinations that the model misses."
                : $"It misses {missed.Length} of {Moments.Count} moments by more than four standard errors, the worst being {string.Join("; ", missed.Take(5).Select(m => m.Name))}.";
        }

        foreach (var note in Notes)
        {
            yield return note;
        }
    }
}
