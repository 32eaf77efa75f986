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
        return Invariant(
                $"On fresh draws no deviation gains more than {certificate.LargestGain:0e0} of profit, and markups err by about {certificate.MarkupError:0e0} of their size. "
            )
            + $"{starts.Same} of {starts.Same + starts.Different + starts.Unresolved} distant starts lead to the same equilibrium, and {starts.Different} to another.";
    }

    /// <summary>Why the prices are not an equilibrium, or null if no deviation pays.</summary>
    /// <param name="best">The best deviation found.</param>
    /// <param name="allowance">How many times the usual tolerances to allow.</param>
    public static string? Objection(Deviation best, double allowance = 1) =>
        best switch
        {
            var found when found.Gain > allowance * Deviation.Tolerance => Invariant(
                $"The prices meet the solver's conditions, but at cost {found.Cost:G4} firm {found.Firm} gains {100 * found.Gain:G2}% of profit "
            ) + Invariant($"with a markup of {found.BetterMarkup:G3} in place of {found.Markup:G3}."),
            var found when found.JumpLoss > Math.Sqrt(allowance) * Deviation.JumpTolerance => Invariant(
                $"Prices jump with cost, and the solver's ramp in place of the jump loses a firm {100 * found.JumpLoss:G2}% of its profit. The equilibrium may be in mixed strategies."
            ),
            _ => null,
        };

    /// <summary>What a reader should know of an equilibrium that stands.</summary>
    public static IEnumerable<string> Cautions(Certificate certificate)
    {
        if (certificate.OtherStarts is { Different: > 0 } starts)
        {
            yield return Invariant(
                $"The game has more than one equilibrium: other starting points reach markups that differ by up to {100 * starts.LargestMarkupGap:G2}%."
            );
        }

        if (certificate.BestDeviation.JumpLoss > 0)
        {
            yield return "A firm's price jumps or rises steeply with its cost. The solver spreads that over a few nodes, where prices are approximate: "
                + Invariant($"it loses a firm at most {certificate.BestDeviation.JumpLoss:0e0} of its profit.");
        }
    }
}
