namespace Counteroffer.Model.Procurement;

/// <summary>The contracts that a population of buyers ends up with, in expectation.</summary>
internal static class ExpectedAwards
{
    // Contracts with this many bids or more are pooled.
    private const int ManyBids = 3;

    /// <summary>
    /// The chance and the mean contract of each type and outcome, in four cells: unsolicited, and solicited with one,
    /// two and more bids. Those that never occur are left out.
    /// </summary>
    public static List<(double Chance, Award Mean)> Of(Purchasing market, int panels)
    {
        var unsolicited = new Cell(market.Project, isSolicited: false, leastBids: 1);
        var oneBid = new Cell(market.Project, isSolicited: true, leastBids: 1);
        var twoBids = new Cell(market.Project, isSolicited: true, leastBids: 2);
        var moreBids = new Cell(market.Project, isSolicited: true, leastBids: ManyBids);
        foreach (var (weight, purchase) in ShareQuadrature.Population(market, panels))
        {
            // The first bidder's rivals are Poisson(λ), of whom Poisson(λ(1 − π)) are high-cost.
            var menu = purchase.Menu;
            var meanRivals = purchase.Intensity;
            var meanHighRivals = meanRivals * (1 - menu.Share);
            var noRival = Math.Exp(-meanRivals);
            var noLowRival = Math.Exp(-meanRivals * menu.Share);

            var certainlyNone = new Rivals(Chance: 1, Number: 0);
            var solicited = weight * purchase.Solicits;
            unsolicited.Add(weight - solicited, menu, any: certainlyNone, allHigh: certainlyNone);

            var none = new Rivals(Chance: noRival, Number: 0);
            oneBid.Add(solicited, menu, any: none, allHigh: none);

            var one = new Rivals(Chance: meanRivals * noRival, Number: meanRivals * noRival);
            var oneHigh = new Rivals(Chance: meanHighRivals * noRival, Number: meanHighRivals * noRival);
            twoBids.Add(solicited, menu, any: one, allHigh: oneHigh);

            var several = new Rivals(Chance: 1 - (noRival * (1 + meanRivals)), Number: meanRivals * (1 - noRival));
            var severalHigh = new Rivals(
                Chance: noLowRival - (noRival * (1 + meanHighRivals)),
                Number: meanHighRivals * (noLowRival - noRival)
            );
            moreBids.Add(solicited, menu, any: several, allHigh: severalHigh);
        }

        List<(double Chance, Award Mean)> awards = [];
        foreach (var cell in new[] { unsolicited, oneBid, twoBids, moreBids })
        {
            for (var outcome = 0; outcome < market.Project.Outcomes.Count; outcome++)
            {
                awards.Add(cell.FixedPriceAward(outcome));
                awards.Add(cell.OtherAward(outcome));
            }
        }

        awards.RemoveAll(award => !(award.Chance > 0));
        return awards;
    }

    /// <summary>An event about the bidders after the first.</summary>
    /// <param name="Number">Their expected number, counting 0 where the event does not happen.</param>
    private readonly record struct Rivals(double Chance, double Number);

    /// <summary>The contracts with some numbers of bids. It adds up chances, and amounts times chances.</summary>
    private sealed class Cell(Project project, bool isSolicited, int leastBids)
    {
        private readonly double[] otherMargins = new double[project.Outcomes.Count];
        private double fixedChance;
        private double fixedBids;
        private double fixedRent;
        private double fixedFurtherCost;
        private double otherChance;
        private double otherBids;
        private double otherBasePrice;

        /// <summary>Adds one kind of project.</summary>
        /// <param name="any">The event that the number of rivals puts a contract in this cell.</param>
        /// <param name="allHigh">The event that it does, and that all of them are high-cost.</param>
        public void Add(double weight, Menu menu, Rivals any, Rivals allHigh)
        {
            // The other contract is awarded only if the first bidder is high-cost too.
            var firstIsHigh = weight * (1 - menu.Share);
            var chance = firstIsHigh * allHigh.Chance;
            var bids = firstIsHigh * (allHigh.Chance + allHigh.Number);
            otherChance += chance;
            otherBids += bids;
            otherBasePrice += chance * menu.OtherBasePrice;
            for (var outcome = 0; outcome < otherMargins.Length; outcome++)
            {
                otherMargins[outcome] += chance * menu.Margins[outcome];
            }

            // All the rest are fixed-price. By docs/procurement.md (5), their expected rent is πR(1 − π)ⁿ⁻¹.
            var rest = (weight * any.Chance) - chance;
            fixedChance += rest;
            fixedFurtherCost += rest * (menu.Project.LowCost - project.LowCost);
            fixedBids += (weight * (any.Chance + any.Number)) - bids;
            fixedRent += weight * allHigh.Chance * menu.Share * menu.Rent;
        }

        public (double Chance, Award Mean) FixedPriceAward(int outcome)
        {
            var mean = new Award(
                isSolicited,
                MeanBids(fixedBids, fixedChance),
                IsFixedPrice: true,
                outcome,
                BasePrice: project.LowCost + ((fixedFurtherCost + fixedRent) / fixedChance),
                Adjustment: project.Outcomes[outcome].CostChange
            );
            return (fixedChance * project.Outcomes[outcome].LowCostChance, mean);
        }

        public (double Chance, Award Mean) OtherAward(int outcome)
        {
            var mean = new Award(
                isSolicited,
                MeanBids(otherBids, otherChance),
                IsFixedPrice: false,
                outcome,
                BasePrice: otherBasePrice / otherChance,
                Adjustment: project.Outcomes[outcome].CostChange + (otherMargins[outcome] / otherChance)
            );
            return (otherChance * project.Outcomes[outcome].HighCostChance, mean);
        }

        // Rounding must not move a mean contract out of its own cell.
        private double MeanBids(double bids, double chance) =>
            leastBids == ManyBids ? Math.Max(ManyBids, bids / chance) : leastBids;
    }
}
