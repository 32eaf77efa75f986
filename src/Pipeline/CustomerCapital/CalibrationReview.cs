using System.Text.Json;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>What follows a calibration: the checks of its equilibrium, and what the reader must be told.</summary>
internal static class CalibrationReview
{
    /// <param name="source">What was matched.</param>
    /// <param name="estimate">Where the search ended.</param>
    /// <param name="economy">The economy there.</param>
    /// <param name="holdsSearchCost">Whether c was held because the moments have no unit of money.</param>
    /// <param name="sobolPoints">The size of the global search.</param>
    public static EstimateReview Of(
        CalibrationData source,
        MomentEstimate estimate,
        Economy economy,
        bool holdsSearchCost,
        int sobolPoints
    )
    {
        var solution = estimate.Converged
            ? EconomySolution.Of(PolicyIteration.Solve(economy), source.Measurement)
            : null;
        string[] missed =
        [
            .. estimate
                .Moments.Where(moment =>
                    estimate is { Converged: true, J: null }
                    && Math.Abs(moment.Data - moment.Model ?? 0) > 3 * moment.Se
                )
                .Select(moment => Invariant($"{moment.Name} is {moment.Model:G3}, not {moment.Data:G3}")),
        ];
        string?[] warnings =
        [
            .. source.Warnings(),
            holdsSearchCost
                ? "The moments do not pin down entryCost, costScale and searchCost: raising the first two and utility + searchCost in proportion changes none of them. "
                    + Invariant(
                        $"searchCost is held at {economy.SearchCost}. To calibrate it, match meanPrice or fix one of the other two."
                    )
                : null,
            economy.SearchCost == 0 && source.Names.Contains(FirmMoments.MeanPrice)
                ? "meanPrice may be too low for this \"utility\", which sets the unit of money. Try a lower one under \"model\"."
                : null,
            estimate.Objective is null && !source.Measurement.InLevels
                ? "Where the model has negative prices, its moments in logs do not exist. Try \"momentScale\": \"level\" under \"model\"."
                : null,
            economy.MatchingElasticity < 0.5
                ? "With matchingElasticity below 0.5 the moments have cusps where a seller stops searching, so a search can stall. Prefer the bootstrap's standard errors."
                : null,
            missed.Length > 0
                ? "To fit the targets better, change what is taken as given under \"model\", such as fixedCost, exitRate, matchingElasticity or momentScale."
                : null,
            .. solution?.Warnings ?? [],
        ];
        return new EstimateReview(
            [
                $"The search tried {sobolPoints} Sobol points and the start values, and descended from the best {SobolSearch.LocalSearches}.",
                Invariant(
                    $"Taken as given: utility {economy.Utility}, discountRate {economy.DiscountRate}, exitRate {economy.ExitRate}, matchingElasticity {economy.MatchingElasticity} and the cost function's form."
                ),
                .. source.Panel is null ? ["The targets' errors count as independent."] : (string[])[],
            ],
            [.. warnings.OfType<string>()]
        )
        {
            Failure = solution is { Converged: false }
                ? "The search converged, but the equilibrium at the estimate does not pass its checks."
                : null,
            Misfit =
                missed.Length > 0
                    ? $"The model misses {missed.Length} of its {estimate.Moments.Count} targets by more than three times their error: {string.Join("; ", missed)}."
                    : null,
            Certificate = JsonSerializer.SerializeToNode(solution?.Checks, ResultJson.Options),
        };
    }
}
