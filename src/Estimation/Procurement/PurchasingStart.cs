using Counteroffer.Model.Procurement;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Estimation.Procurement;

/// <summary>Start values by the lecture's steps of identification, as if all projects had one share of low-cost sellers.</summary>
internal static class PurchasingStart
{
    private const double Spread = 0.5;

    /// <summary>The sample must have both types of contract, with each outcome.</summary>
    public static Purchasing From(Award[] awards, IReadOnlyList<string> names, double lowestMargin)
    {
        var (fixedPrice, other) = (
            awards.Where(award => award.IsFixedPrice).ToArray(),
            awards.Where(award => !award.IsFixedPrice).ToArray()
        );
        static double Mean(IEnumerable<Award> some, Func<Award, double> of, double otherwise = 0) =>
            some.Select(of).DefaultIfEmpty(otherwise).Average();
        static bool IsAlone(Award award) => !award.IsSolicited || award.Bids == 1;
        var share = Math.Clamp(Mean(awards.Where(IsAlone), award => award.IsFixedPrice ? 1 : 0, 0.5), 0.02, 0.98);
        ProjectOutcome[] outcomes =
        [
            .. names.Select(
                (name, s) =>
                    new ProjectOutcome(
                        name,
                        Mean(fixedPrice.Where(award => award.Outcome == s), award => award.Adjustment),
                        Mean(other, award => award.Outcome == s ? 1 : 0),
                        Mean(fixedPrice, award => award.Outcome == s ? 1 : 0)
                    )
            ),
        ];

        // A rival halves the rent, or more. Noise must not make the gap negative.
        var (alone, size) = (
            Mean(fixedPrice.Where(IsAlone), award => award.BasePrice, Mean(fixedPrice, award => award.BasePrice)),
            Mean(awards, award => Math.Abs(award.BasePrice))
        );
        var rivalled = fixedPrice.Where(award => !IsAlone(award)).ToArray();
        var kept = Mean(rivalled, award =>
            share * Math.Pow(1 - share, award.Bids - 1) / (1 - Math.Pow(1 - share, award.Bids))
        );
        var rent = Math.Max(0.01 * size, (alone - Mean(rivalled, award => award.BasePrice, alone)) / (1 - kept));
        var gap = Math.Max(
            1.1 * rent,
            Mean(other, award => award.BasePrice + award.Adjustment - outcomes[award.Outcome].CostChange) - alone + rent
        );

        // The margins are ln((1 − πl)/(1 − π))/a, so their sizes give a.
        var margins = outcomes
            .Select(
                (outcome, s) =>
                    Math.Abs(
                        Mean(other.Where(award => award.Outcome == s), award => award.Adjustment) - outcome.CostChange
                    )
            )
            .Sum();
        var logs = outcomes.Sum(outcome =>
            Math.Abs(Math.Log(Math.Max(0.1, (1 - (share * outcome.LikelihoodRatio)) / (1 - share))))
        );
        var project = new Project(
            alone - rent,
            gap,
            Math.Clamp(logs / (margins + 1e-300), 0.1 / gap, 1000 / gap),
            outcomes,
            lowestMargin
        );

        var stake = Math.Max(new Screening(project).For(share).Stake, 0.1 * gap);
        var intensity = Math.Clamp(
            Mean(awards.Where(award => award.IsSolicited), award => award.Bids - 1),
            0.1,
            10 / share
        );
        var searchCost = share * stake * Math.Exp(-intensity * share);
        var benefit = stake - (searchCost / share) - (searchCost * intensity);
        var score = Normal.InvCDF(0, 1, Math.Clamp(Mean(awards, award => award.IsSolicited ? 1 : 0), 0.01, 0.99));
        return new Purchasing(project, share, Spread, searchCost, benefit * (1 - (score / 2)), benefit / 2);
    }
}
