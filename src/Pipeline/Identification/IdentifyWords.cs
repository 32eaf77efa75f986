using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>What the numbers of <c>identify</c> mean, in plain sentences.</summary>
internal static class IdentifyWords
{
    private const int MostSentences = 12;

    public static IEnumerable<string> Summary(IdentifyResult result)
    {
        if (result.Sensitivity.Count > 0)
        {
            yield return "The moments that drive each estimate, with the standard errors by which it moves when the moment rises by one of its own:";
        }

        foreach (var s in result.Sensitivity.Take(MostSentences))
        {
            var moments = Dense.Indices(result.Moments.Count);
            var top = moments
                .OrderByDescending(k => Math.Abs(s.Standardised[k]))
                .Take(3)
                .Where((k, rank) => rank == 0 || Math.Abs(s.Standardised[k]) >= 0.1);
            string[] needed =
            [
                .. moments.Where(k => s.EfficientRemoval[k] is null).Select(k => result.Moments[k].Name),
            ];
            var dearest = moments.MaxBy(k => s.EfficientRemoval[k]);
            yield return $"{s.Name} follows {List(top.Select(k => Invariant($"{result.Moments[k].Name} ({s.Standardised[k]:+0.00;-0.00})")))}. "
                + (
                    needed.Length > 0
                        ? $"It is not identified without {(needed.Length > 1 ? "any one of " : "")}{List(needed)}."
                        : Invariant(
                            $"The costliest to drop is {result.Moments[dearest].Name}: {100 * s.EfficientRemoval[dearest]:0}% more variance under efficient weights."
                        )
                );
        }

        if (result.Sensitivity.Count > MostSentences)
        {
            yield return $"The other {result.Sensitivity.Count - MostSentences} parameters are in identify-sensitivity.csv.";
        }

        if (result.Conditioning.ConditionNumber is { } condition)
        {
            yield return Invariant($"The Jacobian's condition number, free of units, is {condition:0.#}.");
        }

        if (result.Parameters.Where(p => p.IsFixed).ToArray() is { Length: > 0 } held)
        {
            yield return $"Fixed, and held throughout: {List(held.Select(p => p.Name))}.";
        }

        if (result.Parameters.Where(p => p.AtBound).ToArray() is { Length: > 0 } bound)
        {
            yield return $"On a bound: {List(bound.Select(p => p.Name))}. Such a parameter has no sensitivity or profile of its own, but moves in the others' profiles and in the scan.";
        }

        if (result.Profiles.Count > 0 && result.Profiles.Count < result.Sensitivity.Count)
        {
            yield return $"Profiled {result.Profiles.Count} of {result.Sensitivity.Count} parameters. Choose which with \"profile\" under \"identify\"; the default is the weakest.";
        }

        if (result.Scan is { Best: { } best } scan)
        {
            yield return Invariant(
                $"The scan solved the model at {scan.Points - scan.Failed} of {scan.Points} points. Its lowest objective is {best.Objective:G6}, against {result.Objective:G6} at the estimate."
            );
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

        if (result.Conditioning.Parameters.Where(p => p.IsWeak).ToArray() is { Length: > 0 } weak)
        {
            yield return $"Weakly identified: {List(weak.Select(Reason))}. Check their profiles before trusting their standard errors, or fix a parameter.";
        }

        var found = result
            .Profiles.SelectMany(p =>
                p.Points.Select(at => (Source: $"The profile of {p.Name}", at.Objective, at.Values))
            )
            .Append((Source: "The scan", result.Scan?.Best?.Objective, result.Scan?.Best?.Values));
        foreach (
            var (source, objective, values) in found
                .Where(at => at.Objective < result.Objective - realFall)
                .OrderBy(at => at.Objective)
                .Take(1)
        )
        {
            var point = result
                .Parameters.Zip(values!)
                .Where(pair => !pair.First.IsFixed)
                .Select(pair => Invariant($"{pair.First.Name} = {pair.Second:G6}"));
            yield return Invariant(
                $"{source} found a lower objective than the estimate's, {objective:G6} against {result.Objective:G6}, so the estimate is only a local minimum. "
            ) + $"Estimate again with more starts, or start from {List(point)}.";
        }

        if (result.Profiles.Where(p => p.DepartsFromWald).ToArray() is { Length: > 0 } bent)
        {
            yield return $"The profile's 95% interval differs from the Wald interval by more than a quarter on one side for {List(bent.Select(p => p.Name))}. "
                + "The objective is not the quadratic that the standard errors assume, so prefer the bootstrap.";
        }

        if (result.Profiles.Where(p => p.Points.Any(at => !at.Converged)).ToArray() is { Length: > 0 } broken)
        {
            yield return "Some profile points could not be solved or did not converge, and are marked: "
                + $"{List(broken.Select(p => $"{p.Name} ({p.Points.Count(at => !at.Converged)} of {p.Points.Count - 1})"))}.";
        }

        if (result.Scan is { } scan && scan.Failed > scan.Points / 20)
        {
            yield return $"The model could not be solved at {scan.Failed} of the scan's {scan.Points} points, so its quartiles describe only the rest. Narrow \"box\" under \"identify\".";
        }
    }

    private static string Reason(ParameterStrength p) =>
        p.Inflation > ParameterStrength.InflationLimit
            ? Invariant(
                $"{p.Name} (its standard error is {p.Inflation:0} times what it would be with the others known; it is most confounded with {p.Closest})"
            )
            : Invariant($"{p.Name} (its standard error is {100 * p.RelativeSe:0}% of a large change in it)");

    private static string List(IEnumerable<string> items) => string.Join("; ", items);
}
