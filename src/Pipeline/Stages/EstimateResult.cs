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
    public const double RejectionLevel = MomentInference.RejectionLevel;

    public const string MomentsFile = "estimate-moments.csv";

    // A rejection at the customary level is mentioned, but casts no doubt on what is built on the estimate.
    private const double CustomaryLevel = 0.05;

    // P-values are shown to four decimals.
    private const double SmallestPValueShown = 1e-4;

    // A moment is missed if the model is this many standard errors from the data, which chance hardly ever does.
    // The summary gives the number in words.
    private const int MissedBeyond = 4;

    // The summary names only the worst misses, to stay one sentence.
    private const int MostMissesNamed = 5;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FitRow>? Fit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Misfit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DegreesOfFreedom { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? RobustCovariance { get; init; }

    /// <summary>Whose covariance gave the weight: "model" or "data". Null for an estimate without moments.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? WeightFrom { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Validation? Validation { get; init; }

    /// <summary>
    /// Estimates the model, in five steps:
    /// <list type="number">
    /// <item>Search for the estimate.</item>
    /// <item>Have the model review it.</item>
    /// <item>Estimate again under a second weighting, if that is called for.</item>
    /// <item>See how it fits any units that were held out.</item>
    /// <item>Gather the warnings of all four.</item>
    /// </list>
    /// </summary>
    /// <param name="stage">The running stage.</param>
    /// <param name="study">The model.</param>
    /// <param name="options">How to search.</param>
    /// <param name="compare">
    /// Whether to estimate under a second weighting too; null to do so if the model is rejected.
    /// </param>
    public static EstimateResult Compute(Stage stage, Study study, EstimationOptions options, bool? compare)
    {
        var (estimate, observations) = study.Estimate(stage, options);
        var review = study.Review(stage, estimate);

        WeightingComparison? comparison = null;
        var isRejected = estimate.J?.PValue < RejectionLevel;
        var shouldCompare = estimate.Converged && (compare ?? isRejected);
        if (shouldCompare && study.Problem(stage) is { } problem)
        {
            comparison = WeightingComparison.Compute(stage, study, problem, options, estimate);
        }

        var stands = estimate.Converged && review.Failure is null;
        var validation = stands ? study.Validate(stage, estimate, options) : null;
        var implausibilities = estimate.Converged ? study.Implausibilities(stage, estimate.Values) : [];
        string?[] warnings =
        [
            review.Failure,
            review.Misfit,
            .. estimate.Warnings,
            .. implausibilities,
            .. review.Warnings,
            comparison?.Disagreement(estimate.Parameters),
            .. comparison?.Warnings ?? [],
            .. validation?.Warnings ?? [],
        ];
        var source = estimate.WeightIsModels ? "model" : "data";
        return new EstimateResult(
            Converged: stands,
            Status: review.Failure ?? estimate.Status,
            Observations: observations,
            Weighting: options.Weighting,
            Parameters: estimate.Parameters,
            J: estimate.J,
            Moments: estimate.Moments,
            Warnings: [.. warnings.OfType<string>()],
            Notes: review.Notes,
            Certificate: review.Certificate,
            OtherWeighting: comparison,
            Objective: estimate.Objective,
            Evaluations: estimate.Evaluations,
            Starts: estimate.Starts,
            Covariance: Rows(estimate.Covariance),
            Weight: WeightColumns(estimate),
            Restart: estimate.Anchor
        )
        {
            Fit = review.Fit,
            Misfit = review.Misfit,
            Validation = validation,
            DegreesOfFreedom = estimate.DegreesOfFreedom,
            RobustCovariance = Rows(estimate.RobustCovariance),
            WeightFrom = estimate.Moments.Count == 0 ? null : source,
        };
    }

    public double[] Values() => [.. Parameters.Select(parameter => parameter.Estimate)];

    public IEnumerable<Table> Tables()
    {
        yield return EstimateTable.Of(this);
        if (OtherWeighting is not null)
        {
            yield return OtherWeighting.Beside(this);
        }

        if (Fit is not null)
        {
            yield return FitRow.Table(Fit);
        }

        if (Moments.Count > 0)
        {
            yield return MomentTable.Of(MomentsFile, "Moment fit", Moments);
        }

        foreach (var table in Validation?.Tables() ?? [])
        {
            yield return table;
        }
    }

    public IEnumerable<string> Summary()
    {
        var isByLikelihood = Moments.Count == 0;
        if (Converged && isByLikelihood)
        {
            yield return Invariant(
                $"Maximum likelihood on {Observations} observations. The log-likelihood is {-Objective:F2}."
            );
        }

        if (J is { } test)
        {
            yield return TestSentence(test);
            if (test.PValue < RejectionLevel)
            {
                yield return MissesSentence();
            }
        }

        if (DegreesOfFreedom is { } df)
        {
            yield return "The standard errors allow for the sample's clusters or weights, and the 95% intervals use "
                + Invariant($"the t distribution with {df:0.#} degrees of freedom.");
        }

        if (Validation is not null)
        {
            yield return Validation.Summary();
        }

        foreach (var note in Notes)
        {
            yield return note;
        }
    }

    private static double[][]? Rows(double[,]? matrix) =>
        matrix?.Transposed() is { } turned
            ? [.. Dense.Indices(turned.Columns()).Select(row => turned.Column(row))]
            : null;

    private static double[][]? WeightColumns(MomentEstimate estimate)
    {
        if (estimate.Weight is not { } weight)
        {
            return null;
        }

        return [.. Dense.Indices(weight.Rows()).Select(column => weight.Column(column))];
    }

    private static string TestSentence(JTest test)
    {
        var verdict = test.PValue switch
        {
            < RejectionLevel => "The data reject this model",
            < CustomaryLevel => "The data reject this model at 5%, though not at 0.1%",
            _ => "The data do not reject this model",
        };
        var pValue = test.PValue < SmallestPValueShown ? "p < 0.0001" : Invariant($"p = {test.PValue:0.####}");
        return Invariant($"{verdict}: J = {test.Statistic:0.0} on {test.Df} degrees of freedom, {pValue}.");
    }

    private string MissesSentence()
    {
        static double Gap(MomentFit moment) => Math.Abs((moment.Data - moment.Model) ?? 0);

        var missed = Moments.Where(moment => Gap(moment) > MissedBeyond * moment.Se).ToArray();
        if (missed.Length == 0)
        {
            return "No single moment is far off; it is their combinations that the model misses.";
        }

        var worst = missed.OrderByDescending(moment => Gap(moment) / moment.Se).Take(MostMissesNamed);
        return $"It misses {missed.Length} of {Moments.Count} moments by more than four standard errors, "
            + $"the worst being {string.Join("; ", worst.Select(moment => moment.Name))}.";
    }
}
