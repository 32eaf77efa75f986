using Counteroffer.Model.Offers.Checks;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A certificate in words.</summary>
internal static class CertificateText
{
    public static string Summary(Certificate certificate)
    {
        var starts = certificate.OtherStarts;
        return Invariant($"On fresh draws no deviation gains more than {certificate.LargestGain:0e0} of profit, and markups err by about {certificate.MarkupError:0e0} of their size. ")
            + $"{starts.Same} of {starts.Same + starts.Different + starts.Unresolved} distant starts lead to the same equilibrium, and {starts.Different} to another.";
    }

    /// <summary>Why the prices are not an equilibrium, or null if no deviation pays.</summary>
    public static string? Deviation(Certificate certificate) => certificate.BestDeviation is { Gain: > DeviationSearch.Tolerance } found
        ? Invariant($"The prices meet the first-order conditions but are not an equilibrium: at cost {found.Cost:G4}, firm {found.Firm} gains {100 * found.Gain:G2}% of profit ")
            + Invariant($"with a markup of {found.BetterMarkup:G3} in place of {found.Markup:G3}. The equilibrium may have a jump in prices, which the solver cannot represent.")
        : null;

    public static IEnumerable<string> Multiplicity(Certificate certificate) => certificate.OtherStarts is { Different: > 0 } starts
        ? [Invariant($"The game has more than one equilibrium: other starting points reach markups that differ by up to {100 * starts.LargestMarkupGap:G2}%.")]
        : [];
}
