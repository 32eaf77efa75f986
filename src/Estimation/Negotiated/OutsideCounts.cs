using MathNet.Numerics.RootFinding;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The likelihood of the projects that used the outside good, of which only the number in each market is known. Those
/// that bought are a selected sample of all, so the distribution of projects is left free and profiled out (Cosslett,
/// 1981). With s₀ a purchase's chance of the outside good, a market with I₀ such projects then adds
/// <c>−Σ ln(1 − μs₀) − I₀ ln μ</c>, at the μ that minimises this: docs/negotiated-prices.md (11).
/// </summary>
/// <param name="Multipliers">Each market's μ. It is 1 where the model fits the count, and 0 if the count is.</param>
internal sealed record OutsideCounts(double LogLikelihood, double[] Multipliers)
{
    // The root is sought in log odds. Odds of e^25 either way are beyond any ratio of counts.
    private const double LargestLogOdds = 25;

    // The gradient takes μ to be exact, so the root is found nearly to rounding. Brent's method needs far fewer steps.
    private const double RootTolerance = 1e-12;
    private const int MostIterations = 200;

    /// <summary>The log likelihood is NaN if some market has no μ.</summary>
    /// <param name="sweep">The sample.</param>
    /// <param name="outsideChances">Each purchase's s₀.</param>
    public static OutsideCounts Of(ProjectSweep sweep, double[] outsideChances)
    {
        var multipliers = new double[sweep.OutsideCounts.Length];
        var logLikelihood = 0.0;
        var counted = Enumerable.Range(0, outsideChances.Length).Where(i => sweep.Counts[i] > 0);
        foreach (var market in counted.GroupBy(sweep.MarketOf))
        {
            var outsideCount = sweep.OutsideCounts[market.Key];
            if (outsideCount == 0)
            {
                continue;
            }

            Buyer[] buyers = [.. market.Select(i => new Buyer(sweep.Counts[i], outsideChances[i]))];
            if (FindMultiplier(buyers, outsideCount) is not { } multiplier)
            {
                return new OutsideCounts(double.NaN, multipliers);
            }

            multipliers[market.Key] = multiplier;
            var ofBuyers = buyers.Sum(buyer => buyer.Count * Math.Log(1 - (multiplier * buyer.OutsideChance)));
            logLikelihood -= ofBuyers + (outsideCount * Math.Log(multiplier));
        }

        return new OutsideCounts(logLikelihood, multipliers);
    }

    /// <summary>1 − μs₀, for a purchase whose chance of buying is <paramref name="inside"/> = 1 − s₀.</summary>
    public static double Remainder(double multiplier, double inside) => 1 - (multiplier * (1 - inside));

    /// <summary>
    /// Solves Σ μs₀/(1 − μs₀) = I₀. The unknown is the log odds of the largest μs₀, which keeps every μs₀ below one.
    /// </summary>
    private static double? FindMultiplier(Buyer[] buyers, double outsideCount)
    {
        var largestChance = buyers.Max(buyer => buyer.OutsideChance);
        if (!(largestChance > 0))
        {
            return null;
        }

        var found = Brent.TryFindRoot(
            Gap,
            -LargestLogOdds,
            LargestLogOdds,
            RootTolerance,
            MostIterations,
            out var root
        );
        return found ? MultiplierAt(root) : null;

        double MultiplierAt(double logOdds) => 1 / (1 + Math.Exp(-logOdds)) / largestChance;

        double Gap(double logOdds)
        {
            var multiplier = MultiplierAt(logOdds);
            var impliedCount = 0.0;
            foreach (var (count, chance) in buyers)
            {
                impliedCount += count * multiplier * chance / (1 - (multiplier * chance));
            }

            return Math.Log(impliedCount / outsideCount);
        }
    }

    /// <summary>A project that bought: what it counts for, and its s₀.</summary>
    private readonly record struct Buyer(double Count, double OutsideChance);
}
