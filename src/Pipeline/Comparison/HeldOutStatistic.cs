using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>A number that sums up the held-out fit. It is a row of the printed table and a column of the CSV.</summary>
/// <param name="Value">Missing for a model that has no such number.</param>
internal sealed record HeldOutStatistic(string Name, Func<Validation, Cell> Value)
{
    /// <summary>A new statistic is one more line here.</summary>
    public static IReadOnlyList<HeldOutStatistic> All { get; } =
    [
        new("observations held out", validation => validation.Observations),
        new("moments tested", validation => validation.Tally()?.Tested ?? Cell.Missing),
        new($"moments missed by over {Validation.LargeT} se", validation => validation.Tally()?.Missed ?? Cell.Missing),
        new("log-likelihood per observation", validation => validation.LogLikelihood),
    ];

    public Cell Of(Specification one) => one.Validation is null ? Cell.Missing : Value(one.Validation);
}
