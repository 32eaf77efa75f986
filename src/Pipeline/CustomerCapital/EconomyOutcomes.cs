using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The aggregates of a population, and what is doubtful about them.</summary>
internal static class EconomyOutcomes
{
    public const string NoEquilibrium =
        "No equilibrium with entry was found. Entry may not pay even when buyers are free to find: lower the costs, or a productivityVolatility that is very large beside productivityReversion.";

    /// <summary>Each is a function of the population, U, and how markups are measured.</summary>
    private static readonly (OutcomeInfo Info, Func<Population, double, Measurement, double> Of)[] Figures =
    [
        (new("meanPrice", "mean price") { IsHeadline = true }, (all, _, _) => all.Mean(i => all.Prices[i])),
        (new("averageMarkup", "average markup") { IsHeadline = true }, (all, _, how) =>
            all.Mean(i => all.Markup(i, how.MarkupOverAverageCost))
        ),
        (new("averageSize", "average size"), (all, _, _) => all.Mean(all.Size)),
        (new("sellers", "sellers") { IsHeadline = true }, (all, _, _) => all.Incumbents),
        (new("potentialEntrants", "potential entrants") { IsMain = false }, (all, _, _) => all.Entering),
        (new("activeBuyers", "active buyers"), (all, _, _) => all.ActiveBuyers),
        (new("inactiveBuyers", "inactive buyers") { IsMain = false }, (all, _, _) => all.InactiveBuyers),
        (new("entryFlow", "entries per seller and year"), (all, _, _) => all.Entries / all.Incumbents),
        (new("exitFlow", "exits per seller and year") { IsMain = false }, (all, _, _) => all.Exits / all.Incumbents),
        (new("tightness", "incumbents' mean tightness"), (all, _, _) => all.Mean(i => all.Conduct.Tightness[i])),
        (new("inactiveValue", "an inactive buyer's value"), (_, inactive, _) => inactive),
        (new("promisedUtility", "mean promised utility") { IsMain = false }, (all, inactive, _) =>
            inactive + all.Mean(i => all.Conduct.CustomerGain(i))
        ),
        (new("jointSurplus", "mean joint surplus") { IsMain = false }, (all, inactive, _) =>
            all.Mean(i => all.Conduct.Surplus[i] + (all.Size(i) * inactive))
        ),
        (new("sellerValue", "mean seller value"), (all, _, _) =>
            all.Mean(i => all.Conduct.Surplus[i] - (all.Size(i) * all.Conduct.CustomerGain(i)))
        ),
        (new("welfare", "welfare per year"), (all, _, _) => all.Welfare),
    ];

    public static IReadOnlyList<OutcomeInfo> Labels { get; } = [.. Figures.Select(figure => figure.Info)];

    public static Dictionary<string, double> Of(Population population, double inactiveValue, Measurement measurement) =>
        Figures.ToDictionary(figure => figure.Info.Key, figure => figure.Of(population, inactiveValue, measurement));

    public static string? PriceWarning(Population population) =>
        population.Mean(i => population.Prices[i] > 0 ? 0 : 1) is > 0 and var share
            ? Invariant(
                $"{100 * share:G2}% of sellers pay a customer to stay, at a negative price. Moments in logs do not exist there; \"momentScale\": \"level\" under \"model\" gives others."
            )
            : null;

    public static string? ContractWarning(Population population) =>
        population.ShareHeld > 0.01
            ? Invariant(
                $"{100 * population.ShareHeld:0.#}% of customers are promised less than they would have by leaving, which the model does not let them do."
            )
            : null;

    public static string? GridWarning(Population population) =>
        population.ShareAtLargestSize > Population.BindingShare
            ? Invariant(
                $"The size grid binds: {population.ShareAtLargestSize:0.0e0} of customers are with sellers of the largest size, {population.States.Economy.Sizes}. Raise \"sizes\" under \"model\"."
            )
            : null;
}
