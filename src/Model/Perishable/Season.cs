namespace Counteroffer.Model.Perishable;

/// <summary>A product that is worth nothing after the deadline.</summary>
/// <param name="Firm">Its owner's place in <see cref="Season.Firms"/>.</param>
/// <param name="Utility">Its mean utility δ, before price.</param>
/// <param name="OutsideRate">
/// Bookings per unit of time that use up capacity, whatever the price, and count for no revenue or surplus.
/// </param>
internal sealed record Good(string Name, int Firm, int Capacity, double Utility, double OutsideRate = 0);

/// <summary>A stretch of time over which demand is constant.</summary>
/// <param name="Arrivals">Buyers per unit of time.</param>
/// <param name="Alpha">Their sensitivity to price.</param>
internal sealed record Period(double Length, double Arrivals, double Alpha);

/// <summary>One selling season, from time 0 to the deadline.</summary>
/// <param name="Nesting">The correlation σ of tastes among the goods: 0 is logit, and it is below 1.</param>
internal sealed record Season(
    IReadOnlyList<string> Firms,
    IReadOnlyList<Good> Goods,
    IReadOnlyList<Period> Periods,
    double Nesting
)
{
    /// <summary>The time at which a period starts.</summary>
    public double Start(int period) => Periods.Take(period).Sum(earlier => earlier.Length);
}
