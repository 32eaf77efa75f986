namespace Counteroffer.Pipeline.Comparison;

/// <summary>The notes that say how to read the table. Each is there only if the table has what it explains.</summary>
internal static class ReadingNotes
{
    // A note names at most this many parameters, so that it stays a line or two.
    private const int MostNamed = 5;

    public static IEnumerable<string> Of(IReadOnlyList<Specification> all)
    {
        string? Names(Func<Specification, bool> holds) =>
            all.Any(holds) ? string.Join(", ", all.Where(holds).Select(one => one.Name)) : null;

        if (Names(one => !one.Converged) is { } failed)
        {
            yield return $"There are no figures for {failed}, because the estimate did not converge.";
        }

        if (all.Any(one => one.Converged))
        {
            yield return "Standard errors are in parentheses. A blank means that a specification has no such figure.";
        }

        if (Names(one => one.HasRobustErrors) is { } robust)
        {
            yield return $"The data reject {robust} at 0.1%, so the standard errors there are robust to a wrong model.";
        }

        if (Names(one => one.IsRejected && !one.HasRobustErrors) is { } rejected)
        {
            yield return $"The data reject {rejected} at 0.1%. Robust standard errors could not be computed, "
                + "so those shown there assume a right model and may be too small.";
        }

        foreach (var caution in all.SelectMany(Cautions))
        {
            yield return caution;
        }

        if (all.SelectMany(one => one.Counterfactual?.Changes ?? []).Any(IsUnresolved))
        {
            yield return $"A change of ~ is {HeadlineChange.Unresolved}.";
        }

        if (Names(one => one.IsRejected && one.Counterfactual is not null) is { } doubtful)
        {
            yield return $"The counterfactuals of {doubtful} describe a rejected model, and not the market.";
        }
    }

    private static bool IsUnresolved(HeadlineChange change) => change.Note == HeadlineChange.Unresolved;

    private static IEnumerable<string> Cautions(Specification one)
    {
        var doubted = one.Parameters.Where(parameter => parameter.Caution is not null);
        foreach (var names in doubted.GroupBy(parameter => parameter.Caution, parameter => parameter.Name))
        {
            var more = names.Count() > MostNamed ? $" and {names.Count() - MostNamed} more" : "";
            yield return $"{ParameterPanel.CautionMark} In {one.Name}, an interval may cover less often than it says "
                + $"for {string.Join(", ", names.Take(MostNamed))}{more}: {names.Key}.";
        }
    }
}
