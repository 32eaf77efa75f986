using System.Globalization;
using static System.FormattableString;

namespace Counteroffer.Data;

/// <summary>The numbers that a condition of "where" keeps. An end that is not given is infinite.</summary>
/// <param name="KeepsLower">Whether the lower end itself is kept.</param>
/// <param name="KeepsUpper">Whether the upper end is.</param>
internal sealed record KeptRange(double Lower, bool KeepsLower, double Upper, bool KeepsUpper)
{
    public bool IsEmpty => !Contains(Inside);

    /// <summary>A number within it, as a cell.</summary>
    public string Example => Inside.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Such as "at least 150 and below 1000".</summary>
    public string Wording
    {
        get
        {
            List<string> ends = [];
            if (double.IsFinite(Lower))
            {
                ends.Add(Invariant($"{(KeepsLower ? "at least" : "above")} {Lower}"));
            }

            if (double.IsFinite(Upper))
            {
                ends.Add(Invariant($"{(KeepsUpper ? "at most" : "below")} {Upper}"));
            }

            return string.Join(" and ", ends);
        }
    }

    // A whole number if the ends allow it, since the column may hold rounds or years.
    private double Inside
    {
        get
        {
            double[] candidates = [Lower, Upper, Math.Floor(Lower) + 1, Math.Ceiling(Upper) - 1];
            return candidates.FirstOrDefault(Contains, defaultValue: (Lower / 2) + (Upper / 2));
        }
    }

    public bool Contains(double number) =>
        (KeepsLower ? number >= Lower : number > Lower) && (KeepsUpper ? number <= Upper : number < Upper);
}
