namespace Counteroffer.Model.Negotiated;

/// <summary>
/// The saving in a merged seller's costs that brings the mean price of all sellers back to what it was (Beckert, Smith
/// and Takahashi, Table 10 C and Appendix F). Both figures are NaN if no saving does.
/// </summary>
/// <param name="Share">Of its unit costs, before their shock.</param>
/// <param name="PerUnit">In money: that share of the mean cost of what it sells without a saving.</param>
internal readonly record struct OffsettingSaving(double Share, double PerUnit)
{
    // In logit units. A smaller rise in the mean price is numerical error, and needs no saving.
    private const double NegligibleRise = 1e-6;

    // The search ends with a step below this share of the saving. A secant step leaves far less error than its length.
    private const double LastStep = 1e-3;

    // Until a saving is found to be enough, each is at most this many times the last, so that the least is not passed.
    private const double FastestGrowth = 4;

    // A secant search takes about three, and bisection alone would take about twenty.
    private const int MostSteps = 60;

    public static OffsettingSaving None { get; } = new(double.NaN, double.NaN);

    /// <param name="merged">The industry after the merger, without any saving.</param>
    /// <param name="owner">The merged seller.</param>
    /// <param name="target">The mean price before the merger.</param>
    /// <param name="meanPriceUnder">The mean price with other costs; NaN if there is no equilibrium.</param>
    public static OffsettingSaving Find(Regime merged, int owner, double target, Func<Ownership, double> meanPriceUnder)
    {
        var trade = merged.Trade;
        var rise = trade.MeanPrice - target;
        if (rise <= NegligibleRise * merged.Sample.Primitives.Bargain.MoneyPerLogitUnit)
        {
            return new OffsettingSaving(0, 0);
        }

        double OfOwner(double[] byProduct) => byProduct.Where((_, j) => merged.Ownership.Owners[j] == owner).Sum();
        var costs = OfOwner(trade.UsualCosts);
        if (!(costs > 0 && rise > 0))
        {
            return None;
        }

        var ifAllPassedOn = rise * trade.Units / costs;
        double RiseAt(double saving) => meanPriceUnder(merged.Ownership.WithSaving(owner, saving)) - target;
        var share = Root(RiseAt, rise, first: Math.Min(ifAllPassedOn, 1));
        return new OffsettingSaving(share, share * costs / OfOwner(trade.Sales));
    }

    /// <summary>
    /// The secant method, kept between the savings known to be too small and enough. Each trial solves the whole
    /// industry, and Brent's method would spend twice as many on finding a bracket and closing it.
    /// </summary>
    private static double Root(Func<double, double> riseAt, double riseAtZero, double first)
    {
        var tooSmall = 0.0;
        double? enough = null;
        var last = (Saving: 0.0, Rise: riseAtZero);
        var saving = first;
        for (var step = 0; step < MostSteps; step++)
        {
            var rise = riseAt(saving);
            if (double.IsNaN(rise) || (rise > 0 && saving >= 1))
            {
                return double.NaN;
            }

            if (rise > 0)
            {
                tooSmall = saving;
            }
            else
            {
                enough = saving;
            }

            var ceiling = enough ?? Math.Min(FastestGrowth * saving, 1);
            var next = saving - (rise * (saving - last.Saving) / (rise - last.Rise));
            if (!(next >= tooSmall && next <= ceiling))
            {
                next = enough is null ? ceiling : (tooSmall + ceiling) / 2;
            }
            else if (Math.Abs(next - saving) < LastStep * saving)
            {
                return next;
            }

            last = (saving, rise);
            saving = next;
        }

        return double.NaN;
    }
}
