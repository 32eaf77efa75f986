namespace Counteroffer.Pipeline.Comparison;

/// <summary>Says which figures of a comparison cannot be set against each other, and why.</summary>
internal static class Comparability
{
    // The keys under "data" that decide which observations there are.
    private static readonly string[] RowKeys = ["sheet", "where", "columns", "blanks", "wildValues"];

    // Those that also decide which of them are held out.
    private static readonly string[] SplitKeys = ["cluster"];

    public static IEnumerable<string> Notes(IReadOnlyList<Specification> all)
    {
        Specification[] converged = [.. all.Where(one => one.Converged)];
        string?[] notes =
        [
            OfModels(converged),
            OfJ([.. converged.Where(one => one.J is not null)]),
            OfLikelihoods([.. converged.Where(one => one.LogLikelihood is not null)]),
            OfHeldOut([.. converged.Where(one => one.Validation is not null)]),
            .. OfScenarios(converged),
        ];
        return notes.OfType<string>();
    }

    private static string? OfModels(Specification[] all)
    {
        if (Split(all, one => one.Basis!.Kind) is not { } groups)
        {
            return null;
        }

        var mixesMethods = all.Any(one => one.J is not null) && all.Any(one => one.LogLikelihood is not null);
        return $"These are different kinds of model ({groups}), so rows of one name need not mean the same."
            + (mixesMethods ? " A J value cannot be compared with a log-likelihood." : "");
    }

    private static string? OfJ(Specification[] all)
    {
        if (all.Length < 2)
        {
            return null;
        }

        const string Remedy = "To test a restriction of one model, name it under estimate.tests.";
        var reasons = Reasons([
            .. SampleDifferences(all),
            ("different moments", Split(all, one => string.Join('\n', one.Basis!.Moments.Order()))),
            ("different kinds of weight matrix", Split(all, one => one.Basis!.Weighting)),
        ]);
        if (reasons is null)
        {
            return "The J values rest on the same observations and moments, but each has its own weight matrix, "
                + $"so a difference between them is no test. {Remedy}";
        }

        return $"The J values cannot be compared, because they rest on {reasons}. Each tests only its own model. "
            + "Even with equal data and moments each J has its own weight matrix, "
            + $"so a difference between them is no test. {Remedy}";
    }

    private static string? OfLikelihoods(Specification[] all)
    {
        if (all.Length < 2)
        {
            return null;
        }

        var reasons = Reasons([
            .. SampleDifferences(all),
            ("different kinds of model", Split(all, one => one.Basis!.Kind)),
        ]);
        if (reasons is null)
        {
            return "The log-likelihoods rest on the same observations, but make no allowance for the number of "
                + "parameters. To test a restriction of one model, name it under estimate.tests.";
        }

        return $"The log-likelihoods cannot be compared, because they rest on {reasons}.";
    }

    private static string? OfHeldOut(Specification[] all)
    {
        if (all.Length < 2)
        {
            return null;
        }

        var reasons = Reasons([
            ("different data", Split(all, one => one.Basis!.DataHash)),
            .. KeyDifferences(all, [.. RowKeys, .. SplitKeys]),
            ("different seeds", Split(all, one => one.Basis!.Seed)),
            ("different shares in estimate.holdOut", Split(all, one => one.Basis!.HoldOut)),
        ]);

        // Settings of a model's own may set observations aside too, which only their number shows.
        reasons ??= Reasons([("different numbers of observations", Split(all, one => one.Validation!.Observations))]);
        return reasons is null
            ? "The held-out figures are for the same observations."
            : $"The held-out figures are not for the same observations, because they rest on {reasons}.";
    }

    private static IEnumerable<string> OfScenarios(Specification[] all)
    {
        var scenarios = all.SelectMany(
            one => one.Counterfactual?.Changes.Select(change => change.Scenario).Distinct() ?? [],
            (one, scenario) => (Specification: one, Name: scenario)
        );
        foreach (var sharing in scenarios.GroupBy(pair => pair.Name, pair => pair.Specification))
        {
            if (Split([.. sharing], one => one.Basis!.Scenario(sharing.Key)) is { } groups)
            {
                yield return $"The pipelines define the scenario \"{sharing.Key}\" differently ({groups}).";
            }
        }
    }

    private static IEnumerable<(string What, string? Groups)> SampleDifferences(Specification[] all)
    {
        yield return ("different data", Split(all, one => one.Basis!.DataHash));
        yield return ("different numbers of observations", Split(all, one => one.Observations));
        yield return ("different observations held out", Split(all, HeldOutPart));
        foreach (var difference in KeyDifferences(all, all.SelectMany(one => one.Basis!.DataKeys).Distinct()))
        {
            yield return difference;
        }
    }

    private static (double Share, ulong Seed)? HeldOutPart(Specification one) =>
        one.Basis!.HoldOut is { } share ? (share, one.Basis.Seed) : null;

    // Different kinds of model have different keys, and listing those would add nothing to "different data".
    private static IEnumerable<(string What, string? Groups)> KeyDifferences(
        Specification[] all,
        IEnumerable<string> keys
    )
    {
        var kinds = all.GroupBy(one => one.Basis!.Kind);
        return keys.Where(key => kinds.Any(kind => Split([.. kind], one => one.Basis!.Data(key)) is not null))
            .Select(key => ($"different settings of data.{key}", Split(all, one => one.Basis!.Data(key))));
    }

    /// <summary>The differences that there are, in words; null if there is none.</summary>
    private static string? Reasons(IEnumerable<(string What, string? Groups)> differences)
    {
        var found = differences
            .Where(difference => difference.Groups is not null)
            .GroupBy(difference => difference.Groups, difference => difference.What)
            .Select(reasons => $"{string.Join(" and ", reasons)} ({reasons.Key})")
            .ToArray();
        return found.Length == 0 ? null : string.Join(", and on ", found);
    }

    /// <summary>The names in groups that agree, as "a, b against c"; null if all agree.</summary>
    private static string? Split<T>(Specification[] all, Func<Specification, T> trait)
    {
        var groups = all.GroupBy(trait, one => one.Name).Select(names => string.Join(", ", names)).ToArray();
        return groups.Length > 1 ? string.Join(" against ", groups) : null;
    }
}
