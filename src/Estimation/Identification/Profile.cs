namespace Counteroffer.Estimation.Identification;

/// <summary>The least objective with one parameter held at a value.</summary>
/// <param name="Value">That value.</param>
/// <param name="Converged">
/// Whether the other parameters reached a minimum. If not, the objective is only an upper bound.
/// </param>
/// <param name="Objective">Null if the model could not be solved.</param>
/// <param name="Statistic">
/// Its rise above the estimate's, scaled to be chi-squared with one degree of freedom under any weight.
/// </param>
/// <param name="Values">Every parameter there.</param>
internal sealed record ProfilePoint(
    double Value,
    bool Converged,
    double? Objective,
    double? Statistic,
    double[]? Values
);

/// <summary>How one end of a profile's interval came about.</summary>
internal enum ProfileEndKind
{
    Crossed,
    Bound,
    BeyondGrid,
    Failed,
}

/// <summary>
/// One end of the 95% interval. It has no value if the profile failed, or ran out, before it got there.
/// </summary>
internal sealed record ProfileEnd(double? Value, ProfileEndKind Kind);

/// <summary>
/// The objective along one parameter, the others re-optimised. The points rise in value and include the estimate.
/// </summary>
internal sealed record Profile(
    string Name,
    double Estimate,
    double Se,
    ProfileEnd Lower,
    ProfileEnd Upper,
    IReadOnlyList<ProfilePoint> Points
)
{
    /// <summary>The normal distribution's 97.5th percentile, whose square is the statistic's 95th.</summary>
    public const double Critical = 1.959963984540054;

    // An end departs from the Wald interval's if they differ by more than this share of its half-width.
    private const double Departure = 0.25;

    public double WaldLower => Estimate - (Critical * Se);

    public double WaldUpper => Estimate + (Critical * Se);

    public bool DepartsFromWald => Departs(Lower, Points[0]) || Departs(Upper, Points[^1]);

    /// <summary>Interpolates the statistic's root, which is linear where the objective is quadratic.</summary>
    /// <param name="outward">The estimate, and then one side's points.</param>
    /// <param name="bound">The parameter's bound on that side.</param>
    public static ProfileEnd End(IReadOnlyList<ProfilePoint> outward, double bound)
    {
        static double Root(ProfilePoint point) => Math.Sqrt(Math.Max(point.Statistic ?? 0, 0));

        foreach (var (inner, outer) in outward.Zip(outward.Skip(1)))
        {
            if (!outer.Converged)
            {
                return new(null, ProfileEndKind.Failed);
            }

            if (Root(outer) >= Critical)
            {
                var beyondInner = (outer.Value - inner.Value) * (Critical - Root(inner)) / (Root(outer) - Root(inner));
                return new(inner.Value + beyondInner, ProfileEndKind.Crossed);
            }
        }

        return outward[^1].Value == bound ? new(bound, ProfileEndKind.Bound) : new(null, ProfileEndKind.BeyondGrid);
    }

    private bool Departs(ProfileEnd end, ProfilePoint last)
    {
        var reach = Math.Abs((end.Value ?? last.Value) - Estimate);
        var excess = (reach / (Critical * Se)) - 1;

        // A side that never crossed shows only that the interval reaches at least as far as its last point.
        return end.Kind switch
        {
            ProfileEndKind.Crossed => Math.Abs(excess) > Departure,
            ProfileEndKind.Failed => false,
            _ => excess > Departure,
        };
    }
}
