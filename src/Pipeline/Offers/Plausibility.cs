using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Checks an estimate against common sense, in the data's own units.</summary>
internal static class Plausibility
{
    // Only gross errors are looked for, so few draws will do.
    private const int Draws = 4096;
    private const int LeastDrawsEach = 8;

    // The model's improvements may be off by this factor. With fewer improvements, the data's mean is itself in doubt.
    private const double ToleratedFactor = 2;
    private const int FewestImprovements = 100;

    // A markup is hard to believe above this many standard deviations of offers, or above this share of their mean.
    private const double LargestMarkupInSds = 8;
    private const double LargestMarkupShare = 0.75;

    // A share of the mean offer says something only if that mean is more than this many standard deviations from zero.
    private const double LeastMeanInSds = 3;

    public static IEnumerable<string> Warnings(OfferProblem problem, Equilibrium equilibrium)
    {
        var outcomes = equilibrium.Outcomes(new DrawPlan(equilibrium.Market.Lineups, Draws, LeastDrawsEach, seed: 0));
        string?[] warnings =
        [
            OfImprovements(problem, equilibrium.Game, outcomes),
            OfMarkup(problem, outcomes.MeanInitialMarkup),
            OfRounding(problem.Scales),
        ];
        return warnings.OfType<string>();
    }

    private static string? OfImprovements(OfferProblem problem, OfferGame game, Outcomes outcomes)
    {
        // Improvements are taken per buyer, since that does not depend on whether refusals are recorded.
        var scales = problem.Scales;
        var observed = scales.ImprovementPerBuyer;
        var predicted =
            problem.Sample.Specification.Recorded == RecordedRequests.TakenOnly
                ? outcomes.ShareTakingExternal * outcomes.MeanImprovementTaken
                : game.Lambda * outcomes.MeanImprovement;
        var isFarOff = predicted < observed / ToleratedFactor || predicted > ToleratedFactor * observed;
        if (scales.Improved < FewestImprovements || !isFarOff)
        {
            return null;
        }

        var scale = problem.Sample.Data.Scale;
        var times = Math.Max(observed / predicted, predicted / observed);
        var direction = predicted < observed ? "small" : "large";
        return Invariant($"The model's improvements are {times:0.#} times too {direction}: ")
            + $"external offers improve on initial ones by {Amount(observed, scale)} per buyer in the data, "
            + $"and by {Amount(predicted, scale)} in the model.";
    }

    private static string? OfMarkup(OfferProblem problem, double markup)
    {
        var scale = problem.Sample.Data.Scale;
        var sd = problem.Scales.Spread;
        var meanOffer = Math.Abs(problem.Scales.Centre);
        var share = scale.InLogs ? markup : markup / meanOffer;
        var shareHasMeaning = scale.InLogs || meanOffer > LeastMeanInSds * sd;
        var isHardToBelieve = markup > LargestMarkupInSds * sd || (share > LargestMarkupShare && shareHasMeaning);
        if (!isHardToBelieve)
        {
            return null;
        }

        var asShare = scale.InLogs ? "" : Invariant($" and {100 * share:0}% of their mean");
        return $"The mean markup is {Amount(markup, scale)}, "
            + Invariant($"which is {markup / sd:0} times the standard deviation of offers{asShare}. ")
            + "That is hard to believe: check it against what is known of margins.";
    }

    private static string? OfRounding(OfferScales scales)
    {
        if (scales.Ticks.Length == 0)
        {
            return null;
        }

        const string Warning =
            "Offers are rounded to more than half their standard deviation. "
            + "The model allows for rounding in improvements, but not in the spread of initial offers.";
        var medianTick = scales.Ticks[scales.Ticks.Length / 2];
        return medianTick > scales.Spread / 2 ? Warning : null;
    }

    private static string Amount(double amount, PriceScale scale) =>
        scale.InLogs ? Invariant($"{100 * amount:G3}%") : Invariant($"{amount:G3}");
}
