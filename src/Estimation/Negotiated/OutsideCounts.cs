using MathNet.Numerics.RootFinding;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The likelihood of the projects that used the outside good, of which only the number in each market is known. Those that bought are a selected
/// sample of all, so the distribution of projects is left free and profiled out (Cosslett, 1981). With s₀ a purchase's chance of the outside good,
/// a market with I₀ such projects then adds <c>−Σ ln(1 − ν s₀) − I₀ ln ν</c>, at the ν that minimises this. ν is 1 where the model fits the count.
/// </summary>
/// <param name="Multipliers">Each market's ν.</param>
internal sealed record OutsideCounts(double LogLikelihood, double[] Multipliers)
{
    /// <param name="sweep">The sample.</param>
    /// <param name="outside">Each purchase's s₀.</param>
    public static OutsideCounts Of(ProjectSweep sweep, double[] outside)
    {
        var (multipliers, total) = (new double[sweep.OutsideCounts.Length], 0.0);
        foreach (
            var market in Enumerable.Range(0, outside.Length).Where(i => sweep.Counts[i] > 0).GroupBy(sweep.MarketOf)
        )
        {
            var (count, purchases) = (
                sweep.OutsideCounts[market.Key],
                market.Select(i => (Count: sweep.Counts[i], Share: outside[i])).ToArray()
            );
            if (count == 0)
            {
                continue;
            }

            // The condition Σ ν s₀/(1 − ν s₀) = I₀, in the odds of the purchase with the largest s₀.
            var largest = purchases.Max(purchase => purchase.Share);
            double Multiplier(double logOdds) => 1 / (1 + Math.Exp(-logOdds)) / largest;
            double Gap(double nu) =>
                Math.Log(
                    purchases.Sum(purchase => purchase.Count * nu * purchase.Share / (1 - (nu * purchase.Share)))
                        / count
                );
            if (
                !(largest > 0)
                || !Brent.TryFindRoot(logOdds => Gap(Multiplier(logOdds)), -25, 25, 1e-12, 200, out var root)
            )
            {
                return new OutsideCounts(double.NaN, multipliers);
            }

            var found = multipliers[market.Key] = Multiplier(root);
            total -=
                purchases.Sum(purchase => purchase.Count * Math.Log(1 - (found * purchase.Share)))
                + (count * Math.Log(found));
        }

        return new OutsideCounts(total, multipliers);
    }
}
