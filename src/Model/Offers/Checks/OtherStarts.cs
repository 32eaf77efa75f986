namespace Counteroffer.Model.Offers.Checks;

/// <summary>Where one search from a distant start ended.</summary>
/// <param name="MarkupGap">The largest relative distance of its markups from the equilibrium's.</param>
/// <param name="BestDeviation">Looks for a deviation from that end, which takes time.</param>
internal sealed record Restart(bool Converged, double MarkupGap, Func<Deviation> BestDeviation)
{
    /// <summary>
    /// For each distant start, whether a type begins with prices far above the equilibrium's, or else near its cost:
    /// all low, all high, and with several types each of the two ways to alternate.
    /// </summary>
    public static IEnumerable<Func<int, bool>> Patterns(int types)
    {
        yield return _ => false;
        yield return _ => true;
        if (types > 1)
        {
            yield return type => type % 2 == 1;
            yield return type => type % 2 == 0;
        }
    }
}

/// <summary>Where the solver ends from starting points far from the equilibrium.</summary>
/// <param name="Same">How many reached the equilibrium again.</param>
/// <param name="Different">How many reached another one, from which no deviation pays either.</param>
/// <param name="Unresolved">How many reached none.</param>
/// <param name="LargestMarkupGap">How far, relatively, the farthest other equilibrium's markups lie.</param>
internal sealed record OtherStarts(int Same, int Different, int Unresolved, double LargestMarkupGap)
{
    // Markups this close are the same equilibrium. It is well above the error of the restarts' coarse grids.
    private const double SameMarkups = 3e-3;

    public static OtherStarts Of(IEnumerable<Restart> restarts)
    {
        var same = 0;
        var different = 0;
        var unresolved = 0;
        var largestGap = 0.0;
        foreach (var end in restarts)
        {
            if (end.Converged && end.MarkupGap < SameMarkups)
            {
                same++;
            }
            else if (end.Converged && end.BestDeviation().Gain <= Deviation.Tolerance)
            {
                different++;
                largestGap = Math.Max(largestGap, end.MarkupGap);
            }
            else
            {
                unresolved++;
            }
        }

        return new OtherStarts(same, different, unresolved, largestGap);
    }
}
