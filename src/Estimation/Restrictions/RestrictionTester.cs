using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using MathNet.Numerics;
using static System.FormattableString;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Tests one restriction on a converged estimate, as docs/tests.md describes.</summary>
internal sealed class RestrictionTester
{
    // Hotelling's F needs at least one degree of freedom beside the restriction's own.
    private const int LeastSpare = 1;

    private readonly UnrestrictedFit fit;
    private readonly Restriction restriction;
    private readonly double[] gaps;
    private readonly List<string> cautions;

    private RestrictionTester(UnrestrictedFit fit, Restriction restriction)
    {
        this.fit = fit;
        this.restriction = restriction;
        gaps = restriction.Gaps(fit.Estimate.Values);
        cautions = [.. restriction.Remarks];
    }

    private MomentEstimate Estimate => fit.Estimate;

    private double? Spare => Estimate.DegreesOfFreedom - restriction.Count + 1;

    public static RestrictionTest Test(UnrestrictedFit fit, Restriction restriction) =>
        new RestrictionTester(fit, restriction).Run();

    /// <summary>A test without statistics.</summary>
    public static RestrictionTest Untested(Restriction restriction, string reason) =>
        new(restriction.Name, Statistic: null, restriction.Count, PValue: null) { Caution = reason };

    private RestrictionTest Run()
    {
        if (Spare < LeastSpare)
        {
            return Untested(
                restriction,
                Invariant($"The standard errors have {Estimate.DegreesOfFreedom:0.#} degrees of freedom, ")
                    + $"which are too few to test {restriction.Count} equations at once."
            );
        }

        // A parameter on a bound has no standard error. One that is tested counts as unknown all the same.
        var involved = restriction.Involved;
        bool Moves(int place) =>
            fit.IsSearched(place)
            && Estimate.Parameters[place] is { IsFixed: false } parameter
            && (!parameter.AtBound || involved.Contains(place));
        var shape = fit.ShapeAmong([.. Dense.Indices(fit.Parameters.Count).Where(Moves)]);

        var robust = WaldUnder(Estimate.RobustCovariance);
        if ((robust ?? WaldUnder(shape?.Covariance)) is not { } wald)
        {
            return Untested(restriction, "The estimate has no standard error for what it restricts.");
        }

        var difference = Difference(shape);
        var nullValues = difference?.End.Values ?? NearestUnderNull(shape);
        cautions.AddRange(new TestCautions(fit, restriction, shape?.Covariance).All(nullValues));
        if (Estimate.J?.PValue < MomentInference.RejectionLevel)
        {
            cautions.Add(
                robust is null
                    ? "J rejects the model, and both tests assume that it is right: there is no robust covariance for "
                        + "these parameters."
                    : "J rejects the model, so the Wald test uses the robust covariance and is about the values that "
                        + "fit best. The difference in J assumes a right model."
            );
        }

        var statistic = difference?.Scale * Math.Max(difference?.End.Rise ?? 0, 0);
        return new RestrictionTest(restriction.Name, wald, restriction.Count, PValue(wald))
        {
            IsRobust = robust is not null,
            Difference = statistic,
            DifferencePValue = statistic is null ? null : PValue(statistic.Value),
            DifferenceScale = difference?.Scale,
            DenominatorDf = Spare,
            RestrictedValues = difference?.End.Values,
            Caution = cautions.Count == 0 ? null : string.Join(' ', cautions),
        };
    }

    // docs/tests.md (1).
    private double? WaldUnder(double[,]? covariance) =>
        covariance is null ? null : Quadratic.Form(restriction.Variance(covariance), gaps);

    private double[] NearestUnderNull(LocalShape? shape) =>
        new RestrictedSearch(fit, restriction).Projected(
            shape?.InverseCurvature ?? Dense.Identity(fit.Parameters.Count)
        );

    /// <summary>
    /// The restricted fit and the factor on its rise, docs/tests.md (2). Null with a caution if none.
    /// </summary>
    private (RestrictedEnd End, double Scale)? Difference(LocalShape? shape)
    {
        (RestrictedEnd, double)? None(string reason)
        {
            cautions.Add($"There is no {fit.RiseName}, because {reason}.");
            return null;
        }

        if (restriction.Involved.Where(place => !fit.IsSearched(place)).ToArray() is [var derived, ..])
        {
            return None($"{fit.Parameters[derived].Name} is not searched, but follows from another step");
        }

        if (WaldUnder(shape?.InverseCurvature) is not { } foretold || WaldUnder(shape!.CovarianceOfRise) is not { } due)
        {
            return None("the objective is flat in what is restricted");
        }

        var end = new RestrictedSearch(fit, restriction).Run(shape.InverseCurvature, foretold);
        if (end.Rise < -fit.Slack)
        {
            return None(
                "the fit is better under the restriction than without it. So the estimate is not the best fit, and "
                    + "the Wald test is in doubt too. Try more starts"
            );
        }

        if (end.Failure is not null)
        {
            return None($"the restricted search failed: {end.Failure}");
        }

        if (end.Flat.Count > 0)
        {
            cautions.Add(
                $"Under the restriction nothing identifies {string.Join(", ", end.Flat)}, so the p-values may be "
                    + "too small."
            );
        }

        // An estimate that obeys the restriction exactly has no rise to scale.
        return (end, foretold > 0 ? due / foretold : 1);
    }

    // docs/tests.md (3).
    private double PValue(double statistic) =>
        Estimate.DegreesOfFreedom is { } df
            ? SpecialFunctions.BetaRegularized(Spare!.Value / 2, restriction.Count / 2.0, df / (df + statistic))
            : SpecialFunctions.GammaUpperRegularized(restriction.Count / 2.0, statistic / 2);
}
