using System.Text.Json.Nodes;
using Counteroffer.Data;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>What follows a calibration: the checks of its equilibrium, and what the reader must be told.</summary>
internal static class CalibrationReview
{
    // Without a J test, a target counts as missed if the model is this many standard errors from it.
    private const double MissedBy = 3;

    // Below this γ, tightness rises from 0 so steeply that the moments have cusps.
    private const double SmoothElasticity = 0.5;

    /// <param name="source">What was matched.</param>
    /// <param name="estimate">Where the search ended.</param>
    /// <param name="economy">The economy there.</param>
    /// <param name="model">The pipeline's model.</param>
    /// <param name="settings">How the search was set up.</param>
    public static EstimateReview Of(
        CalibrationData source,
        MomentEstimate estimate,
        Economy economy,
        EconomySettings model,
        CalibrationSettings settings
    )
    {
        var solution = estimate.Converged
            ? EconomySolution.Of(PolicyIteration.Solve(economy), source.Measurement)
            : null;

        List<string> warnings = [.. source.Warnings(), .. SearchWarnings(source, estimate, economy, settings)];
        if (Runaways(source, estimate, model.Economy) is { } runaways)
        {
            warnings.Insert(0, runaways);
        }

        string? misfit = null;
        var missed = MissedTargets(estimate);
        if (missed.Length > 0)
        {
            misfit =
                $"The model misses {missed.Length} of its {estimate.Moments.Count(m => m.Se is not null)} targets "
                + $"by more than three times their error: {string.Join("; ", missed)}.";
            warnings.Add(
                "To fit the targets better, change what is taken as given under \"model\", "
                    + "such as fixedCost, exitRate, matchingElasticity or momentScale."
            );
        }

        warnings.AddRange(solution?.Warnings ?? []);
        string?[] onSizes = [SizeScale.UnitNote(source, model), SizeScale.BeyondGrid(source, economy)];
        return new EstimateReview([.. onSizes.OfType<string>(), .. Notes(source, economy, settings)], warnings)
        {
            Failure = solution is { Converged: false }
                ? "The search converged, but the equilibrium at the estimate does not pass its checks."
                : null,
            Misfit = misfit,
            Certificate = CertificateOf(solution, source.Measurement),
        };
    }

    private static JsonNode? CertificateOf(EconomySolution? solution, Measurement measurement)
    {
        var certificate = ResultJson.NodeOf(solution?.Checks);
        if (certificate is not null && measurement.CustomerUnit != 1)
        {
            certificate["customerUnit"] = measurement.CustomerUnit;
        }

        return certificate;
    }

    // Where there is a J test, it judges the fit instead.
    private static string[] MissedTargets(MomentEstimate estimate)
    {
        if (!estimate.Converged || estimate.J is not null)
        {
            return [];
        }

        return Misses(estimate);
    }

    private static string[] Misses(MomentEstimate estimate)
    {
        var missed = estimate.Moments.Where(moment =>
            Math.Abs((moment.Data - moment.Model) ?? 0) > MissedBy * moment.Se
        );
        return [.. missed.Select(Miss)];
    }

    // A search that chases a moment out of the model's reach drives parameters out of the box, and fails there.
    private static string? Runaways(CalibrationData source, MomentEstimate estimate, Economy start)
    {
        var missed = Misses(estimate);
        string[] outside =
        [
            .. estimate
                .Parameters.Zip(EconomyParameters.Box(start))
                .Where(one =>
                    !one.First.IsFixed
                    && !(one.First.Estimate >= one.Second.Lower && one.First.Estimate <= one.Second.Upper)
                )
                .Select(one => one.First.Name),
        ];
        if (estimate.Converged || missed.Length == 0 || outside.Length == 0)
        {
            return null;
        }

        var lacksMarkup = !source.Names.Contains(FirmMoments.AverageMarkup) && outside.Contains("costScale");
        return $"The search could not identify {string.Join(", ", outside)} from these data. They left their usual "
            + $"range, and the model still misses by more than three standard errors: {string.Join("; ", missed)}. "
            + (lacksMarkup ? "No markup is matched, which would tie down costScale. " : "")
            + "Fix some of them or give them \"bounds\" under \"estimate\", to see the fit at values that you believe.";
    }

    private static string Miss(MomentFit moment)
    {
        var (model, data) = Contrast.Of(moment.Model!.Value, moment.Data!.Value, digits: 3);
        return $"{moment.Name} is {model}, not {data}";
    }

    private static IEnumerable<string> Notes(CalibrationData source, Economy economy, CalibrationSettings settings)
    {
        yield return $"The search tried {settings.SobolPoints} Sobol points and the start values, "
            + $"and descended from the best {SobolSearch.LocalSearches}.";
        yield return Invariant($"Taken as given: utility {economy.Utility}, discountRate {economy.DiscountRate}, ")
            + Invariant($"exitRate {economy.ExitRate}, matchingElasticity {economy.MatchingElasticity} ")
            + "and the cost function's form.";
        if (source.Panel is null)
        {
            yield return "The targets' errors count as independent.";
        }
    }

    private static IEnumerable<string> SearchWarnings(
        CalibrationData source,
        MomentEstimate estimate,
        Economy economy,
        CalibrationSettings settings
    )
    {
        if (settings.HoldsSearchCost(source.Names))
        {
            yield return "The moments do not pin down entryCost, costScale and searchCost: "
                + "raising the first two and utility + searchCost in proportion changes none of them. "
                + Invariant($"searchCost is held at {economy.SearchCost}. ")
                + "To calibrate it, match meanPrice or fix one of the other two.";
        }

        if (estimate.Converged && economy.CostScale > economy.Utility + economy.SearchCost)
        {
            yield return "costScale exceeds utility + searchCost, so a seller of median productivity loses on any "
                + "customer, and the market rests on rare productive ones. Match averageMarkup, or bound costScale.";
        }

        if (economy.SearchCost == 0 && source.Names.Contains(FirmMoments.MeanPrice))
        {
            yield return "meanPrice may be too low for this \"utility\", which sets the unit of money. "
                + "Try a lower one under \"model\".";
        }

        if (estimate.Objective is null && !source.Measurement.InLevels)
        {
            yield return "Where the model has negative prices, its moments in logs do not exist. "
                + "Try \"momentScale\": \"level\" under \"model\".";
        }

        if (economy.MatchingElasticity < SmoothElasticity)
        {
            yield return "With matchingElasticity below 0.5 the moments have cusps where a seller stops searching, "
                + "so a search can stall. Prefer the bootstrap's standard errors.";
        }
    }
}
