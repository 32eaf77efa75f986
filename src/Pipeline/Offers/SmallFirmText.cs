using Counteroffer.Estimation.Offers;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Names the firms that show too little to be estimated in full, and says what was done about each.</summary>
internal static class SmallFirmText
{
    private const string Consequence =
        "Such firms' thin moments are left out. Their implied costs and counterfactual outcomes rest on these "
        + "assumptions, for which no standard error allows. To choose a value yourself, give it under "
        + "\"estimate.start\" and list it under \"estimate.fixed\". To estimate small firms together, make them one "
        + "group under \"model.firms\" and vary by group.";

    /// <summary>One warning for all such firms, and another if they bear on the other firms' estimates.</summary>
    public static IEnumerable<string> Warnings(OfferProblem problem)
    {
        var sample = problem.Sample;
        if (sample.PresentTypes.Length == 1)
        {
            yield break;
        }

        var sentences = sample.ListedTypes.Select(type => About(problem, type)).OfType<string>().ToArray();
        if (sentences.Length > 0)
        {
            yield return $"{string.Join(" ", sentences)} {Consequence}";
        }

        if (BuyersWithOnlyHeldRivals(problem) is > 0 and var buyers)
        {
            yield return $"For {Count(buyers, "buyer")}, a firm's only rivals are firms whose delta is not estimated. "
                + "Its price then turns on that delta, and so may every estimate. Fix the delta at other values to "
                + "see how much, or set such buyers aside with \"minFirms\" under \"estimate\".";
        }
    }

    // Elsewhere a firm that hardly sells hardly matters. Here it is all that stands between a firm and a monopoly.
    private static int BuyersWithOnlyHeldRivals(OfferProblem problem)
    {
        var sample = problem.Sample;
        if (sample.Specification.Template.OutsideOption)
        {
            return 0;
        }

        bool IsEstimated(int type) => problem.Map.Pooling.OwnerOf("delta", type) == type;
        return sample.LineupOf.Count(lineup => sample.Market.Lineups[lineup].Types.Count(IsEstimated) == 1);
    }

    private static string? About(OfferProblem problem, int type)
    {
        var sample = problem.Sample;
        var record = sample.Records[type];
        var map = problem.Map;
        var pooled = map.Pooling.Pooled.Where(parameter => parameter.Types.Contains(type)).ToArray();
        var isThinInOwnDelta = record.IsThinInDelta && sample.Specification.Decides("delta");
        if (record.Offers == 0 || (pooled.Length == 0 && !isThinInOwnDelta))
        {
            return null;
        }

        var name = sample.Types[type].Name;
        var fixedOnes = map.Pooling.FixedThoughThin.Where(one => one.EndsWith($"[{name}]", StringComparison.Ordinal));
        string[] measures =
        [
            .. pooled.Select(parameter => Measure(parameter, map)),
            .. fixedOnes.Order(StringComparer.Ordinal).Select(one => $"{one} is fixed as you ask, but is no base"),
        ];
        var done = measures.Length > 0 ? $": {string.Join("; ", measures)}" : "";
        var noun = sample.Specification.ByFirm ? "Firm" : "Group";
        return $"{noun} {name} is too thin to estimate in full, with {Counts(record, sample.HasChoices)}{done}.";
    }

    private static string Measure(PooledParameter parameter, OfferParameters map)
    {
        var host = map.NameOf(Estimation.Parameter.KindOf(parameter.Name), parameter.Host);
        if (parameter.Gap == 0)
        {
            return $"{parameter.Name} is pooled with {host}";
        }

        var side = parameter.Gap < 0 ? "below" : "above";
        return Invariant($"{parameter.Name} is held {Math.Abs(parameter.Gap):0.00} {side} {host}, ")
            + "as a logit of choices suggests";
    }

    private static string Counts(FirmRecord record, bool hasChoices)
    {
        var offers = Count(record.Offers, "offer");
        var improvements = Count(record.Improvements, "improvement");
        return hasChoices
            ? $"{offers}, {Count(record.Sales, "sale")} and {improvements}"
            : $"{offers} and {improvements}";
    }

    private static string Count(int count, string noun) =>
        count switch
        {
            0 => $"no {noun}",
            1 => $"1 {noun}",
            _ => Invariant($"{count} {noun}s"),
        };
}
