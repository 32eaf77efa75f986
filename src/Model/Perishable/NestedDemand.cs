namespace Counteroffer.Model.Perishable;

/// <summary>Nested logit demand with all goods in one nest.</summary>
internal static class NestedDemand
{
    /// <summary>Fills in one buyer's chances of buying each good, and returns the expected surplus in utils.</summary>
    /// <param name="utilities">δ − αp for each good; −∞ for one that is sold out.</param>
    /// <param name="nesting">σ.</param>
    /// <param name="shares">May be the same span as <paramref name="utilities"/>.</param>
    public static double Shares(ReadOnlySpan<double> utilities, double nesting, Span<double> shares)
    {
        var best = double.NegativeInfinity;
        foreach (var utility in utilities)
        {
            best = Math.Max(best, utility);
        }

        if (double.IsNegativeInfinity(best))
        {
            shares.Clear();
            return 0;
        }

        // docs/perishable-goods.md (1). Weights are relative to the best good's, so that none overflows.
        var sum = 0.0;
        for (var j = 0; j < utilities.Length; j++)
        {
            shares[j] = utilities[j] == best ? 1 : Math.Exp((utilities[j] - best) / (1 - nesting));
            sum += shares[j];
        }

        var inclusive = best + ((1 - nesting) * Math.Log(sum));

        // The odds of the less likely of buying and leaving are at most 1, so they cannot overflow either.
        var odds = Math.Exp(-Math.Abs(inclusive));
        var scale = (inclusive > 0 ? 1 : odds) / ((1 + odds) * sum);
        for (var j = 0; j < shares.Length; j++)
        {
            shares[j] *= scale;
        }

        // docs/perishable-goods.md (2), before it is divided by α.
        return Math.Max(inclusive, 0) + Math.Log(1 + odds);
    }
}
