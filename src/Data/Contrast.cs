using System.Globalization;

namespace Counteroffer.Data;

/// <summary>Writes two numbers that a message sets against each other, so that a reader sees how they differ.</summary>
internal static class Contrast
{
    // With one digit of the gap, rounding could still halve or double it.
    private const int DigitsOfGap = 2;

    // A double holds this many digits for certain. More would show 0.1 as 0.10000000000000001.
    private const int CertainDigits = 15;

    /// <summary>Both numbers, down to the second digit of their difference, and without zeros at the end.</summary>
    /// <param name="digits">The significant digits to show at least.</param>
    public static (string First, string Second) Of(double first, double second, int digits)
    {
        var gap = Math.Abs(first - second);
        if (gap > 0 && double.IsFinite(gap))
        {
            var size = Math.Max(Math.Abs(first), Math.Abs(second));
            digits = Math.Max(digits, Magnitude(size) - Magnitude(gap) + DigitsOfGap);
        }

        var format = digits > CertainDigits ? "R" : FormattableString.Invariant($"G{digits}");
        var culture = CultureInfo.InvariantCulture;
        return (first.ToString(format, culture), second.ToString(format, culture));
    }

    private static int Magnitude(double positive) => (int)Math.Floor(Math.Log10(positive));
}
