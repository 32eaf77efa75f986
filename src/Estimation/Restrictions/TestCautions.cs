using Counteroffer.Estimation.Moments;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Why the parameters in a restriction may keep its statistics from being chi-squared.</summary>
/// <param name="fit">The estimate.</param>
/// <param name="restriction">The null hypothesis.</param>
/// <param name="covariance">Of all parameters, with those that are restricted counted as unknown.</param>
internal sealed class TestCautions(UnrestrictedFit fit, Restriction restriction, double[,]? covariance)
{
    /// <param name="nullValues">The parameters under the restriction.</param>
    public IEnumerable<string> All(double[] nullValues)
    {
        var involved = restriction.Involved;
        var estimates = fit.Estimate.Parameters;
        if (NamesOf(involved.Where(place => estimates[place].AtBound)) is { } resting)
        {
            yield return $"The estimate of {resting} is on a bound, so the p-values are only rough.";
        }

        int[] onBound = [.. involved.Where(place => Room(place, nullValues[place]) <= 0)];
        if (NamesOf(onBound) is { } pinned)
        {
            yield return $"The restriction puts {pinned} on a bound. An estimate can miss that on one side only, so "
                + "the p-values are too large: about twice, for one equation.";
        }

        bool IsNear(int place) =>
            Math.Min(Room(place, nullValues[place]), Room(place, estimates[place].Estimate))
            < Cautions.BoundReach * Math.Sqrt(covariance?[place, place] ?? double.NaN);
        int[] near = [.. involved.Except(onBound).Where(place => !estimates[place].AtBound && IsNear(place))];
        if (NamesOf(near) is { } close)
        {
            yield return $"The estimate or the restricted value of {close} is near a bound, so the p-values are only "
                + "rough.";
        }

        bool IsSaid(int place) => estimates[place].Caution == Cautions.NearBound && near.Contains(place);
        var doubted = involved.Where(place => estimates[place].Caution is not null && !IsSaid(place));
        foreach (var same in doubted.GroupBy(place => estimates[place].Caution))
        {
            yield return $"The interval of {NamesOf(same)} is in doubt ({same.Key}), and so are the p-values.";
        }
    }

    // The distance to the nearer bound.
    private double Room(int place, double value) =>
        Math.Min(value - Equation.Lowest(fit.Parameters[place]), fit.Parameters[place].Upper - value);

    private string? NamesOf(IEnumerable<int> places)
    {
        string[] names = [.. places.Select(place => fit.Parameters[place].Name)];
        return names.Length == 0 ? null : string.Join(", ", names);
    }
}
