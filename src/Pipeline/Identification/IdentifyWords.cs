using Counteroffer.Data;
using Counteroffer.Estimation.Identification;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>What the numbers of <c>identify</c> mean, in plain sentences.</summary>
internal static class IdentifyWords
{
    // The summary speaks of no more parameters than fit on a screen.
    private const int MostParameters = 12;

    // A sentence names the moment that drives an estimate most, and up to two more if they move it by at least this
    // many standard errors.
    private const int MostDrivers = 3;
    private const double NotableSensitivity = 0.1;

    // The scan's quartiles are taken to describe the whole box if at most one point in this many failed.
    private const int PointsPerToleratedFailure = 20;

    public static IEnumerable<string> Summary(IdentifyResult result)
    {
        var parameters = result.Sensitivity.Count;
        if (parameters > 0)
        {
            yield return "The moments that drive each estimate, "
                + "with the standard errors by which it moves when the moment rises by one of its own:";
        }

        foreach (var parameter in result.Sensitivity.Take(MostParameters))
        {
            yield return $"{Drivers(parameter, result.Moments)} {CostOfDropping(parameter, result.Moments)}";
        }

        if (parameters > MostParameters)
        {
            yield return $"The other {parameters - MostParameters} parameters are in identify-sensitivity.csv.";
        }

        if (result.Conditioning.ConditionNumber is { } condition)
        {
            yield return Invariant($"The Jacobian's condition number, free of units, is {condition:0.#}.");
        }

        string[] held = [.. result.Parameters.Where(p => p.IsFixed).Select(p => p.Name)];
        if (held.Length > 0)
        {
            yield return $"Fixed, and held throughout: {List(held)}.";
        }

        string[] onBound = [.. result.Parameters.Where(p => p.AtBound).Select(p => p.Name)];
        if (onBound.Length > 0)
        {
            yield return $"On a bound: {List(onBound)}. Such a parameter has no sensitivity or profile of its own, "
                + "but moves in the others' profiles and in the scan.";
        }

        if (result.Profiles.Count > 0 && result.Profiles.Count < parameters)
        {
            yield return $"Profiled {result.Profiles.Count} of {parameters} parameters. "
                + "Choose which with \"profile\" under \"identify\"; the default is the weakest.";
        }

        if (result.Scan is { Best: { } best } scan)
        {
            var (lowest, atEstimate) = Objectives(best.Objective, result);
            yield return Invariant($"The scan solved the model at {scan.Points - scan.Failed} of {scan.Points} points.")
                + $" Its lowest objective is {lowest}, against {atEstimate} at the estimate.";
        }
    }

    /// <param name="result">All but its warnings.</param>
    /// <param name="realFall">The least fall in the objective that counts.</param>
    public static IEnumerable<string> Warnings(IdentifyResult result, double realFall)
    {
        if (!result.Converged)
        {
            yield return "The model could not be solved afresh at the estimate, so there are no profiles and no scan.";
        }

        string[] weak = [.. result.Conditioning.Parameters.Where(p => p.IsWeak).Select(WhyWeak)];
        if (weak.Length > 0)
        {
            yield return $"Weakly identified: {List(weak)}. "
                + "Check their profiles before trusting their standard errors, or fix a parameter.";
        }

        var lowerPoints = VisitedPoints(result).Where(point => point.Objective < result.Objective - realFall);
        if (lowerPoints.MinBy(point => point.Objective) is { } lowest)
        {
            yield return OnlyALocalMinimum(result, lowest);
        }

        string[] bent = [.. result.Profiles.Where(profile => profile.DepartsFromWald).Select(profile => profile.Name)];
        if (bent.Length > 0)
        {
            yield return "The profile's 95% interval differs from the Wald interval by more than a quarter "
                + $"on one side for {List(bent)}. "
                + "The objective is not the quadratic that the standard errors assume, so prefer the bootstrap.";
        }

        string[] broken = [.. result.Profiles.Where(profile => FailedPoints(profile) > 0).Select(WithFailures)];
        if (broken.Length > 0)
        {
            yield return "Some profile points could not be solved or did not converge, and are marked: "
                + $"{List(broken)}.";
        }

        if (result.Scan is { } scan && scan.Failed > scan.Points / PointsPerToleratedFailure)
        {
            yield return $"The model could not be solved at {scan.Failed} of the scan's {scan.Points} points, "
                + "so its quartiles describe only the rest. Narrow \"box\" under \"identify\".";
        }
    }

    private static string Drivers(Sensitivity parameter, IReadOnlyList<TargetMoment> moments)
    {
        var effects = parameter.Standardised;
        var strongestFirst = Enumerable.Range(0, moments.Count).OrderByDescending(k => Math.Abs(effects[k]));
        var named = strongestFirst
            .Take(MostDrivers)
            .Where((k, rank) => rank == 0 || Math.Abs(effects[k]) >= NotableSensitivity);
        var withEffects = named.Select(k => Invariant($"{moments[k].Name} ({effects[k]:+0.00;-0.00})"));
        return $"{parameter.Name} follows {List(withEffects)}.";
    }

    private static string CostOfDropping(Sensitivity parameter, IReadOnlyList<TargetMoment> moments)
    {
        // A loss is null where the parameter is not identified without the moment.
        var losses = parameter.EfficientRemoval;
        var places = Enumerable.Range(0, moments.Count);
        string[] needed = [.. places.Where(k => losses[k] is null).Select(k => moments[k].Name)];
        if (needed.Length > 0)
        {
            var anyOneOf = needed.Length > 1 ? "any one of " : "";
            return $"It is not identified without {anyOneOf}{List(needed)}.";
        }

        var costliest = places.MaxBy(k => losses[k]);
        return $"The costliest to drop is {moments[costliest].Name}: "
            + Invariant($"{100 * losses[costliest]:0}% more variance under efficient weights.");
    }

    private static string WhyWeak(ParameterStrength parameter)
    {
        if (parameter.Inflation > ParameterStrength.InflationLimit)
        {
            return Invariant($"{parameter.Name} (its standard error is {parameter.Inflation:0} times ")
                + $"what it would be with the others known; it is most confounded with {parameter.Closest})";
        }

        var percent = 100 * parameter.RelativeSe;
        return Invariant($"{parameter.Name} (its standard error is {percent:0}% of a large change in it)");
    }

    private static IEnumerable<VisitedPoint> VisitedPoints(IdentifyResult result)
    {
        foreach (var profile in result.Profiles)
        {
            foreach (var point in profile.Points)
            {
                yield return new VisitedPoint($"The profile of {profile.Name}", point.Objective, point.Values);
            }
        }

        if (result.Scan?.Best is { } best)
        {
            yield return new VisitedPoint("The scan", best.Objective, best.Values);
        }
    }

    private static (string Found, string AtEstimate) Objectives(double? found, IdentifyResult result) =>
        Contrast.Of(found ?? double.NaN, result.Objective ?? double.NaN, digits: 6);

    private static string OnlyALocalMinimum(IdentifyResult result, VisitedPoint lowest)
    {
        var free = result.Parameters.Zip(lowest.Values!).Where(pair => !pair.First.IsFixed);
        var start = free.Select(pair => Invariant($"{pair.First.Name} = {pair.Second:G6}"));
        var (found, atEstimate) = Objectives(lowest.Objective, result);
        return $"{lowest.Source} found a lower objective than the estimate's, "
            + $"{found} against {atEstimate}, "
            + "so the estimate is only a local minimum. "
            + $"Estimate again with more starts, or start from {List(start)}.";
    }

    private static int FailedPoints(Profile profile) => profile.Points.Count(point => !point.Converged);

    // One of a profile's points is the estimate itself, which is not counted.
    private static string WithFailures(Profile profile) =>
        $"{profile.Name} ({FailedPoints(profile)} of {profile.Points.Count - 1})";

    private static string List(IEnumerable<string> items) => string.Join("; ", items);

    /// <summary>A point that a profile or the scan tried. It has no objective if it could not be solved.</summary>
    private sealed record VisitedPoint(string Source, double? Objective, double[]? Values);
}
