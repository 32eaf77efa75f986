using System.Text.Json.Serialization;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>In estimate.json: how the estimate fits the units that were held out of it.</summary>
/// <param name="Moments">Each t allows for the error of the estimate too. Empty for a model without moments.</param>
internal sealed record Validation(
    int Observations,
    IReadOnlyList<MomentFit> Moments,
    IReadOnlyList<FitRow> Fit,
    IReadOnlyList<string> Warnings
)
{
    public const string FitFile = "estimate-validation-fit.csv";
    public const string MomentsFile = "estimate-validation-moments.csv";

    /// <summary>A right model has about one t in twenty beyond this. The summary gives the number in words.</summary>
    public const int LargeT = 2;

    /// <summary>Of an average observation that was held out, in a model with a likelihood.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? LogLikelihood { get; init; }

    /// <summary>The same for those on which the estimate rests.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? LogLikelihoodInSample { get; init; }

    public static Validation Unsolved(int observations) =>
        new(observations, [], [], ["At the estimate, the model could not be solved for the observations held out."]);

    public IEnumerable<Table> Tables()
    {
        if (Fit.Count > 0)
        {
            yield return FitRow.Table(Fit, FitFile, "Held-out fit");
        }

        if (Moments.Count > 0)
        {
            yield return MomentTable.Of(MomentsFile, "Held-out moments", Moments, isShown: false);
        }
    }

    /// <summary>How many moments have a t, and how many of those are large. Null if none has one.</summary>
    public (int Tested, int Missed)? Tally()
    {
        double[] statistics = [.. Moments.Select(moment => moment.T).OfType<double>()];
        return statistics.Length == 0 ? null : (statistics.Length, statistics.Count(t => Math.Abs(t) > LargeT));
    }

    public string Summary()
    {
        var heldOut = Invariant($"{Observations} observations were held out of the estimate.");
        if (LogLikelihood is not null)
        {
            return Invariant($"{heldOut} Their log-likelihood is {LogLikelihood:F4} per observation, ")
                + Invariant($"against {LogLikelihoodInSample:F4} for those that it rests on.");
        }

        if (Tally() is not var (tested, missed))
        {
            return heldOut;
        }

        return Invariant($"{heldOut} It misses {missed} of their {tested} moments by more than two ")
            + "standard errors, where a right model misses about one in twenty.";
    }
}
