using Counteroffer.Data;
using Counteroffer.Model.Offers.Checks;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A certificate in words.</summary>
internal static class CertificateText
{
    /// <summary>The allowance within which an estimate or a scenario stands, with a warning.</summary>
    public const double Approximate = 100;

    public static string Summary(Certificate certificate)
    {
        var starts = certificate.OtherStarts;
        var tried = starts.Same + starts.Different + starts.Unresolved;
        return Invariant($"On fresh draws no deviation gains more than {certificate.LargestGain:0e0} of profit, ")
            + Invariant($"and markups err by about {certificate.MarkupError:0e0} of their size. ")
            + $"{starts.Same} of {tried} distant starts lead to the same equilibrium, "
            + $"and {starts.Different} to another.";
    }

    /// <summary>Why the prices are not an equilibrium, or null if no deviation pays.</summary>
    /// <param name="best">The best deviation found.</param>
    /// <param name="allowance">A factor on the tolerance for gains. That for jumps gets its square root.</param>
    public static string? Objection(Deviation best, double allowance = 1)
    {
        if (best.Gain > allowance * Deviation.Tolerance)
        {
            var (better, markup) = Contrast.Of(best.BetterMarkup, best.Markup, digits: 3);
            return "The prices meet the solver's conditions, "
                + Invariant($"but at cost {best.Cost:G4} firm {best.Firm} gains {100 * best.Gain:G2}% of profit ")
                + $"with a markup of {better} in place of {markup}.";
        }

        if (best.JumpLoss > Math.Sqrt(allowance) * Deviation.JumpTolerance)
        {
            return "Prices jump with cost, and the solver's ramp in place of the jump "
                + Invariant($"loses a firm {100 * best.JumpLoss:G2}% of its profit. ")
                + "The equilibrium may be in mixed strategies.";
        }

        return null;
    }

    /// <summary>What a reader should know of an equilibrium that stands.</summary>
    public static IEnumerable<string> Cautions(Certificate certificate)
    {
        if (certificate.OtherStarts is { Different: > 0 } starts)
        {
            yield return "The game has more than one equilibrium: other starting points reach markups "
                + Invariant($"that differ by up to {100 * starts.LargestMarkupGap:G2}%.");
        }

        if (certificate.BestDeviation.JumpLoss > 0)
        {
            yield return "A firm's price jumps or rises steeply with its cost. "
                + "The solver spreads that over a few nodes, where prices are approximate: "
                + Invariant($"it loses a firm at most {certificate.BestDeviation.JumpLoss:0e0} of its profit.");
        }
    }
}
