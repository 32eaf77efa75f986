namespace Counteroffer.Model.Perishable;

/// <summary>A product that is worth nothing after the deadline.</summary>
/// <param name="Firm">Its owner's place in <see cref="Season.Firms"/>.</param>
/// <param name="Utility">Its mean utility δ, before price.</param>
/// <param name="OutsideRate">Bookings per unit of time that use up capacity, whatever the price, and count for no revenue or surplus.</param>
internal sealed record Good(string Name, int Firm, int Capacity, double Utility, double OutsideRate = 0);

/// <summary>A stretch of time over which demand is constant.</summary>
/// <param name="Arrivals">Buyers per unit of time.</param>
/// <param name="Alpha">Their sensitivity to price.</param>
internal sealed record Period(double Length, double Arrivals, double Alpha);

/// <summary>One selling season, from time 0 to the deadline.</summary>
/// <param name="Nesting">The correlation σ of tastes among the goods: 0 is logit, and it is below 1.</param>
internal sealed record Season(IReadOnlyList<string> Firms, IReadOnlyList<Good> Goods, IReadOnlyList<Period> Periods, double Nesting)
{
    /// <summary>The time at which a period starts.</summary>
    public double Start(int period) => Periods.Take(period).Sum(earlier => earlier.Length);
}

/// <summary>Nested logit demand with all goods in one nest.</summary>
internal static class NestedDemand
{
    /// <summary>Fills in one buyer's chances of buying each good, and returns his expected surplus in utils.</summary>
    /// <param name="utilities">δ − αp for each good; −∞ for one that is sold out.</param>
    /// <param name="nesting">σ.</param>
    /// <param name="shares">May be the same span as <paramref name="utilities"/>.</param>
    public static double Shares(ReadOnlySpan<double> utilities, double nesting, Span<double> shares)
    {
        var (best, sum) = (double.NegativeInfinity, 0.0);
        foreach (var utility in utilities)
        {
            best = Math.Max(best, utility);
        }

        if (double.IsNegativeInfinity(best))
        {
            shares.Clear();
            return 0;
        }

        for (var j = 0; j < utilities.Length; j++)
        {
            sum += shares[j] = utilities[j] == best ? 1 : Math.Exp((utilities[j] - best) / (1 - nesting));
        }

        var inclusive = best + ((1 - nesting) * Math.Log(sum));
        var odds = Math.Exp(-Math.Abs(inclusive));
        var scale = (inclusive > 0 ? 1 : odds) / ((1 + odds) * sum);
        for (var j = 0; j < shares.Length; j++)
        {
            shares[j] *= scale;
        }

        return Math.Max(inclusive, 0) + Math.Log(1 + odds);
    }
}
