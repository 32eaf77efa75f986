using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Checks an estimate against common sense, in the data's own units.</summary>
internal static class Plausibility
{
    public static IEnumerable<string> Warnings(OfferProblem problem, Equilibrium equilibrium)
    {
        var (scales, scale) = (problem.Scales, problem.Sample.Data.Scale);
        var outcomes = equilibrium.Outcomes(new DrawPlan(equilibrium.Market.Lineups, 4096, 8, 0));
        string Size(double amount) => scale.InLogs ? Invariant($"{100 * amount:G3}%") : Invariant($"{amount:G3}");

        // Per buyer, since that does not depend on whether refusals are recorded.
        var observed = scales.TypicalImprovement * scales.Improved / problem.Units;
        var predicted =
            problem.Sample.Specification.Recorded == RecordedRequests.TakenOnly
                ? outcomes.ShareTakingExternal * outcomes.MeanImprovementTaken
                : equilibrium.Game.Lambda * outcomes.MeanImprovement;
        if (scales.Improved >= 100 && (predicted < observed / 2 || predicted > 2 * observed))
        {
            var times = Math.Max(observed / predicted, predicted / observed);
            yield return Invariant(
                $"The model's improvements are {times:0.#} times too {(predicted < observed ? "small" : "large")}: "
            )
                + $"external offers improve on initial ones by {Size(observed)} per buyer in the data, and by {Size(predicted)} in the model.";
        }

        var markup = outcomes.MeanInitialMarkup;
        var share = scale.InLogs ? markup : markup / Math.Abs(scales.Centre);
        if (
            markup > 8 * scales.Spread
            || (share > 0.75 && (scale.InLogs || Math.Abs(scales.Centre) > 3 * scales.Spread))
        )
        {
            yield return Invariant(
                $"The mean markup is {Size(markup)}, which is {markup / scales.Spread:0} times the standard deviation of offers"
            )
                + (scale.InLogs ? "" : Invariant($" and {100 * share:0}% of their mean"))
                + ". That is hard to believe: check it against what is known of margins.";
        }

        if (scales.Ticks.Length > 0 && scales.Ticks[scales.Ticks.Length / 2] > scales.Spread / 2)
        {
            yield return "Offers are rounded to more than half their standard deviation. The model allows for rounding in improvements, but not in the spread of initial offers.";
        }
    }
}
