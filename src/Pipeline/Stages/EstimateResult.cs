using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Restrictions;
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

    public const string FromFile = "file";

    // A rejection at the customary level is mentioned, but casts no doubt on what is built on the estimate.
    private const double CustomaryLevel = 0.05;

    // A moment is missed if its t is beyond this, which by chance it hardly ever is.
    // The summary gives the number in words.
    private const int MissedBeyond = 4;

    // The summary names only the worst misses, to stay one sentence.
    private const int MostMissesNamed = 5;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FitRow>? Fit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<TimePath>? Paths { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Misfit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DegreesOfFreedom { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? RobustCovariance { get; init; }

    /// <summary>Where the weight came from: "model", "data" or "file". Null for an estimate without moments.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? WeightFrom { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Validation? Validation { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<RestrictionTest>? Tests { get; init; }

    /// <summary>The moments that the user left out. Each t allows for the error of the estimate too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<MomentFit>? LeftOut { get; init; }

    private bool IsByLikelihood => Moments.Count == 0;

    public double[] Values() => [.. Parameters.Select(parameter => parameter.Estimate)];

    public IEnumerable<Table> Tables()
    {
        yield return EstimateTable.Of(this);
        if (Tests is not null)
        {
            yield return TestTable.Of(Tests, IsByLikelihood);
        }

        if (OtherWeighting is not null)
        {
            yield return OtherWeighting.Beside(this);
        }

        if (Fit is not null)
        {
            yield return FitRow.Table(Fit);
        }

        if (Paths is not null)
        {
            yield return TimePath.Table(Paths, "estimate-paths.csv", "The data and the model, day by day");
        }

        if (Moments.Count > 0)
        {
            yield return MomentTable.Of(MomentsFile, "Moment fit", Moments);
        }

        if (LeftOut is not null)
        {
            yield return MomentTable.Of("estimate-left-out.csv", "Moments left out of the estimate", LeftOut);
        }

        foreach (var table in Validation?.Tables() ?? [])
        {
            yield return table;
        }
    }

    public IEnumerable<Chart> Charts() => TimePath.Charts(Paths ?? [], "estimate-path", "Day");

    public IEnumerable<string> Summary()
    {
        if (Converged && IsByLikelihood)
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

        if (WeightFrom == FromFile)
        {
            yield return "The weight is the one given as \"weightMatrix\". The standard errors and J allow for that.";
        }

        if (LeftOut is not null)
        {
            yield return "These moments were left out of the estimate and of J, so their fit is a check of the model: "
                + $"{string.Join("; ", LeftOut.Select(moment => moment.Name))}.";
        }

        foreach (var restriction in Tests ?? [])
        {
            yield return TestTable.Sentence(restriction, IsByLikelihood);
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

    private static string TestSentence(JTest test)
    {
        var verdict = test.PValue switch
        {
            < RejectionLevel => "The data reject this model",
            < CustomaryLevel => "The data reject this model at 5%, though not at 0.1%",
            _ => "The data do not reject this model",
        };
        var pValue = TestTable.Words(test.PValue);
        return Invariant($"{verdict}: J = {test.Statistic:0.0} on {test.Df} degrees of freedom, {pValue}.");
    }

    private string MissesSentence()
    {
        // The table's t, and not the miss over "se": fitting leaves a moment less error than the data gave it.
        static double Gap(MomentFit moment) => Math.Abs(moment.T ?? 0);

        var missed = Moments.Where(moment => Gap(moment) > MissedBeyond).ToArray();
        if (missed.Length == 0)
        {
            return "No single moment is far off; it is their combinations that the model misses.";
        }

        var worst = missed.OrderByDescending(Gap).Take(MostMissesNamed);
        return $"It misses {missed.Length} of {Moments.Count} moments by more than four standard errors (column t), "
            + $"the worst being {string.Join("; ", worst.Select(moment => moment.Name))}.";
    }
}
