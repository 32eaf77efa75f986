using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Procurement;

/// <summary>Plays procurements out, bidder by bidder.</summary>
internal static class SimulatedAwards
{
    /// <param name="market">The buyers and sellers.</param>
    /// <param name="count">How many contracts.</param>
    /// <param name="seed">Decides every draw.</param>
    /// <param name="costSd">The spread of a project's own cost, which both types bear and the buyer sees.</param>
    /// <param name="changeSd">The spread of its cost change about the outcome's. Both contracts pass it on.</param>
    public static Award[] Draw(Purchasing market, int count, ulong seed, double costSd = 0, double changeSd = 0)
    {
        var screening = new Screening(market.Project);
        var random = new SeededRandom(seed);
        var outcomes = market.Project.Outcomes;
        var awards = new Award[count];
        for (var i = 0; i < count; i++)
        {
            var purchase = market.Decide(screening, market.ShareAt(random.NextNormal()));
            var solicitationCost = market.SolicitationCost + (market.SolicitationCostSd * random.NextNormal());
            var isSolicited = solicitationCost <= purchase.Benefit || market.Rules.IsMandatory;

            // The first bidder comes at time 0. If the buyer solicits, others come at rate 1 until time λ.
            var bids = 0;
            var hasLowCostBidder = false;
            var time = 0.0;
            do
            {
                bids++;
                hasLowCostBidder |= random.NextUniform() < purchase.Menu.Share;
                time += random.NextExponential();
            } while (isSolicited && time < purchase.Intensity);

            // A low-cost bidder takes the fixed-price contract, which has priority.
            var outcome = random.NextIndex(outcomes, each =>
                hasLowCostBidder ? each.LowCostChance : each.HighCostChance
            );
            var basePrice = hasLowCostBidder ? purchase.Menu.FixedBasePrice(bids) : purchase.Menu.OtherBasePrice;
            var margin = hasLowCostBidder ? 0 : purchase.Menu.Margins[outcome];
            var projectCost = costSd * random.NextNormal();
            var changeNoise = changeSd * random.NextNormal();
            awards[i] = new Award(
                isSolicited,
                bids,
                IsFixedPrice: hasLowCostBidder,
                outcome,
                BasePrice: basePrice + projectCost,
                Adjustment: outcomes[outcome].CostChange + margin + changeNoise
            );
        }

        return awards;
    }
}
