using static System.FormattableString;

namespace Counteroffer.Pipeline.Settings;

/// <summary>The values that a setting may take. <paramref name="Wording"/> completes "must be ...".</summary>
internal sealed record NumberRange(Func<double, bool> Contains, string Wording)
{
    public static NumberRange Positive { get; } = Above(0);

    public static NumberRange NotNegative { get; } = AtLeast(0);

    public static NumberRange Share { get; } = Between(0, 1);

    public static NumberRange PositiveShare { get; } = new(x => x is > 0 and <= 1, "above 0 and at most 1");

    public static NumberRange Above(double lower) => new(x => x > lower, Invariant($"above {lower}"));

    public static NumberRange AtLeast(double lower) => new(x => x >= lower, Invariant($"at least {lower}"));

    public static NumberRange Between(double lower, double upper) =>
        new(x => x >= lower && x <= upper, Invariant($"between {lower} and {upper}"));

    public static NumberRange StrictlyBetween(double lower, double upper) =>
        new(x => x > lower && x < upper, Invariant($"above {lower} and below {upper}"));
}
