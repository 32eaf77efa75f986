using Counteroffer.Model.Procurement;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// Start values by the lecture's steps of identification, as if all projects had one share of low-cost sellers.
/// <list type="number">
/// <item>The share π, from the contracts of sellers without a rival.</item>
/// <item>Each outcome's chances and cost change, from the two types of contract.</item>
/// <item>The rent, and so both types' costs, from how rivals lower the fixed price.</item>
/// <item>The liquidity a, from the sizes of the margins.</item>
/// <item>The costs of search and solicitation, from the number of bids and the share solicited.</item>
/// </list>
/// </summary>
internal static class PurchasingStart
{
    // The steps say nothing of how the share varies, so its log odds start with this moderate spread.
    private const double ShareSpread = 0.5;

    // In a noisy sample the steps can give values that the model does not allow. These limits keep them inside it.
    private const double LeastShare = 0.02;
    private const double LargestShare = 0.98;
    private const double LeastRentOverPrice = 0.01;
    private const double LeastGapOverRent = 1.1;
    private const double LeastInverseSlope = 0.1;
    private const double LeastLiquidityTimesGap = 0.1;
    private const double LargestLiquidityTimesGap = 1000;
    private const double LeastStakeOverGap = 0.1;
    private const double LeastIntensity = 0.1;
    private const double MostLowCostRivals = 10;
    private const double LeastSolicited = 0.01;
    private const double MostSolicited = 0.99;

    // Added to a divisor that may be 0.
    private const double Tiny = 1e-300;

    /// <summary>The sample must have both types of contract, with each outcome.</summary>
    public static Purchasing From(Award[] awards, IReadOnlyList<string> names, double lowestMargin)
    {
        var fixedPrice = awards.Where(award => award.IsFixedPrice).ToArray();
        var other = awards.Where(award => !award.IsFixedPrice).ToArray();

        var lowCostIfAlone = Mean(awards.Where(IsAlone), award => award.IsFixedPrice ? 1 : 0, otherwise: 0.5);
        var share = Math.Clamp(lowCostIfAlone, LeastShare, LargestShare);
        ProjectOutcome[] outcomes = [.. names.Select((name, s) => Outcome(name, s, fixedPrice, other))];

        // A lone low-cost seller's base price is γ₁ plus the rent.
        // The other contract pays about γ₀ and the cost change.
        var meanFixedPrice = Mean(fixedPrice, award => award.BasePrice);
        var lonePrice = Mean(fixedPrice.Where(IsAlone), award => award.BasePrice, otherwise: meanFixedPrice);
        var typicalPrice = Mean(awards, award => Math.Abs(award.BasePrice));
        var rent = Math.Max(LeastRentOverPrice * typicalPrice, Rent(fixedPrice, share, lonePrice));
        var highCost = Mean(other, award => award.BasePrice + award.Adjustment - outcomes[award.Outcome].CostChange);
        var gap = Math.Max(LeastGapOverRent * rent, highCost - lonePrice + rent);

        var liquidity = Math.Clamp(
            Liquidity(other, outcomes, share),
            LeastLiquidityTimesGap / gap,
            LargestLiquidityTimesGap / gap
        );
        var project = new Project(lonePrice - rent, gap, liquidity, outcomes, lowestMargin);
        return WithBuyersCosts(project, share, awards);
    }

    private static bool IsAlone(Award award) => !award.IsSolicited || award.Bids == 1;

    private static double Mean(IEnumerable<Award> awards, Func<Award, double> of, double otherwise = 0) =>
        awards.Select(of).DefaultIfEmpty(otherwise).Average();

    // A fixed-price contract marks a low-cost seller, and its adjustment is the cost change.
    private static ProjectOutcome Outcome(string name, int outcome, Award[] fixedPrice, Award[] other) =>
        new(
            name,
            CostChange: Mean(fixedPrice.Where(award => award.Outcome == outcome), award => award.Adjustment),
            HighCostChance: Mean(other, award => award.Outcome == outcome ? 1 : 0),
            LowCostChance: Mean(fixedPrice, award => award.Outcome == outcome ? 1 : 0)
        );

    // docs/procurement.md (5): rivals leave the winner a known part of the rent, so the fall in price gives the whole.
    private static double Rent(Award[] fixedPrice, double share, double lonePrice)
    {
        var rivalled = fixedPrice.Where(award => !IsAlone(award)).ToArray();
        var partKept = Mean(rivalled, award =>
            share * Math.Pow(1 - share, award.Bids - 1) / (1 - Math.Pow(1 - share, award.Bids))
        );
        var rivalledPrice = Mean(rivalled, award => award.BasePrice, otherwise: lonePrice);
        return (lonePrice - rivalledPrice) / (1 - partKept);
    }

    // docs/procurement.md (3): the margins are ln((1 − πl)/(1 − π))/a, so their sizes give a.
    private static double Liquidity(Award[] other, ProjectOutcome[] outcomes, double share)
    {
        var margins = 0.0;
        var logs = 0.0;
        foreach (var (s, outcome) in outcomes.Index())
        {
            var adjustment = Mean(other.Where(award => award.Outcome == s), award => award.Adjustment);
            margins += Math.Abs(adjustment - outcome.CostChange);

            var inverseSlope = (1 - (share * outcome.LikelihoodRatio)) / (1 - share);
            logs += Math.Abs(Math.Log(Math.Max(LeastInverseSlope, inverseSlope)));
        }

        return logs / (margins + Tiny);
    }

    private static Purchasing WithBuyersCosts(Project project, double share, Award[] awards)
    {
        var stake = Math.Max(new Screening(project).For(share).Stake, LeastStakeOverGap * project.CostGap);
        var furtherBids = Mean(awards.Where(award => award.IsSolicited), award => award.Bids - 1);
        var intensity = Math.Clamp(furtherBids, LeastIntensity, MostLowCostRivals / share);

        // docs/procurement.md (7), solved for κ, and then (8).
        var searchCost = share * stake * Math.Exp(-intensity * share);
        var benefit = stake - (searchCost / share) - (searchCost * intensity);

        // The spread of η starts at half the benefit. Its mean then follows from the share of buyers who solicit.
        var solicited = Math.Clamp(Mean(awards, award => award.IsSolicited ? 1 : 0), LeastSolicited, MostSolicited);
        var score = Normal.InvCDF(0, 1, solicited);
        var solicitationCostSd = benefit / 2;
        var solicitationCost = benefit * (1 - (score / 2));
        return new Purchasing(project, share, ShareSpread, searchCost, solicitationCost, solicitationCostSd);
    }
}
