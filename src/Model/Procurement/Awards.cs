using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Procurement;

/// <summary>One contract, or the mean of some that agree in all but their amounts.</summary>
/// <param name="Bids">In a mean of contracts with three bids or more, their mean number.</param>
/// <param name="Outcome">Its place in <see cref="Project.Outcomes"/>.</param>
internal readonly record struct Award(
    bool IsSolicited,
    double Bids,
    bool IsFixedPrice,
    int Outcome,
    double BasePrice,
    double Adjustment
);

/// <summary>Expectations for one contract.</summary>
/// <param name="Rent">The winner's gain.</param>
internal sealed record PurchasingOutcomes(
    double Solicited,
    double Bids,
    double FixedPrice,
    double Transfer,
    double Rent,
    double SearchCosts,
    double SolicitationCosts
)
{
    public double TotalCost => Transfer + SearchCosts + SolicitationCosts;
}

/// <summary>The contracts that a population of buyers ends up with.</summary>
internal static class Awards
{
    public static PurchasingOutcomes Outcomes(Purchasing market, int panels)
    {
        var population = ShareQuadrature.Population(market, panels);
        double Mean(Func<Purchase, double> of) => population.Sum(node => node.Weight * of(node.Purchase));

        // The chance that no low-cost seller joins the first bidder.
        static double Unchallenged(Purchase purchase) =>
            1 - purchase.Solicits + (purchase.Solicits * Math.Exp(-purchase.Intensity * purchase.Menu.Share));
        var search = Mean(purchase => purchase.Solicits * purchase.Intensity);
        return new PurchasingOutcomes(
            Mean(purchase => purchase.Solicits),
            1 + search,
            Mean(purchase => 1 - ((1 - purchase.Menu.Share) * Unchallenged(purchase))),
            market.Project.LowExpectedCost + Mean(purchase => Unchallenged(purchase) * purchase.Menu.Stake),
            Mean(purchase => Unchallenged(purchase) * purchase.Menu.Share * purchase.Menu.Rent),
            market.SearchCost * search,
            Mean(purchase => purchase.SolicitationCosts)
        );
    }

    /// <summary>The chance and the mean contract of each type and outcome: unsolicited, and solicited with one, two and more bids.</summary>
    public static List<(double Chance, Award Mean)> Expected(Purchasing market, int panels)
    {
        var outcomes = market.Project.Outcomes;
        Sums[] cells = [.. Enumerable.Range(0, 4).Select(_ => new Sums(outcomes.Count))];
        foreach (var (weight, (menu, intensity, _, solicits, _)) in ShareQuadrature.Population(market, panels))
        {
            // Of the bidders after the first: their chance and number, and the same where all are high-cost, which thins the Poisson mean.
            var (none, thinned, allHigh, solicited) = (
                Math.Exp(-intensity),
                intensity * (1 - menu.Share),
                Math.Exp(-intensity * menu.Share),
                weight * solicits
            );
            cells[0].Add(weight - solicited, menu, 1, 0, 1, 0);
            cells[1].Add(solicited, menu, none, 0, none, 0);
            cells[2].Add(solicited, menu, intensity * none, intensity * none, thinned * none, thinned * none);
            cells[3]
                .Add(
                    solicited,
                    menu,
                    1 - (none * (1 + intensity)),
                    intensity * (1 - none),
                    allHigh - (none * (1 + thinned)),
                    thinned * (allHigh - none)
                );
        }

        List<(double Chance, Award Mean)> awards = [];
        foreach (
            var ((c, cell), (s, outcome)) in cells
                .Index()
                .SelectMany(cell => outcomes.Index().Select(outcome => (cell, outcome)))
        )
        {
            double Bids(double sum, double chance) => c == 3 ? Math.Max(3, sum / chance) : Math.Max(1, c);
            awards.Add(
                (
                    cell.Fixed * outcome.LowCostChance,
                    new(
                        c > 0,
                        Bids(cell.FixedBids, cell.Fixed),
                        true,
                        s,
                        market.Project.LowCost + (cell.Rent / cell.Fixed),
                        outcome.CostChange
                    )
                )
            );
            awards.Add(
                (
                    cell.Other * outcome.HighCostChance,
                    new(
                        c > 0,
                        Bids(cell.OtherBids, cell.Other),
                        false,
                        s,
                        cell.OtherBase / cell.Other,
                        outcome.CostChange + (cell.Margins[s] / cell.Other)
                    )
                )
            );
        }

        awards.RemoveAll(award => !(award.Chance > 0));
        return awards;
    }

    /// <summary>Plays each procurement out, bidder by bidder.</summary>
    /// <param name="market">The buyers and sellers.</param>
    /// <param name="count">How many contracts.</param>
    /// <param name="seed">Decides every draw.</param>
    /// <param name="costSd">The spread of a project's own cost, which both types bear and the buyer sees.</param>
    /// <param name="changeSd">The spread of its cost change about the outcome's, which both contracts pass through.</param>
    public static Award[] Draw(Purchasing market, int count, ulong seed, double costSd = 0, double changeSd = 0)
    {
        var (screening, random, outcomes) = (
            new Screening(market.Project),
            new SeededRandom(seed),
            market.Project.Outcomes
        );
        var awards = new Award[count];
        for (var i = 0; i < count; i++)
        {
            var (menu, intensity, benefit, _, _) = market.Decide(screening, market.ShareAt(random.NextNormal()));
            var isSolicited =
                market.SolicitationCost + (market.SolicitationCostSd * random.NextNormal()) <= benefit
                || market.Rules.IsMandatory;
            var (bids, isLow) = (0, false);
            for (var time = 0.0; bids == 0 || (isSolicited && time < intensity); time += random.NextExponential())
            {
                (bids, isLow) = (bids + 1, random.NextUniform() < menu.Share || isLow);
            }

            var s = random.NextIndex(outcomes, outcome => isLow ? outcome.LowCostChance : outcome.HighCostChance);
            var (basePrice, margin) = isLow ? (menu.FixedBasePrice(bids), 0) : (menu.OtherBasePrice, menu.Margins[s]);
            awards[i] = new Award(
                isSolicited,
                bids,
                isLow,
                s,
                basePrice + (costSd * random.NextNormal()),
                outcomes[s].CostChange + margin + (changeSd * random.NextNormal())
            );
        }

        return awards;
    }

    /// <summary>Chances, and amounts times chances, over the contracts with some numbers of bids.</summary>
    private sealed class Sums(int outcomes)
    {
        public double Fixed { get; private set; }

        public double FixedBids { get; private set; }

        public double Rent { get; private set; }

        public double Other { get; private set; }

        public double OtherBids { get; private set; }

        public double OtherBase { get; private set; }

        public double[] Margins { get; } = new double[outcomes];

        public void Add(double weight, Menu menu, double chance, double rivals, double allHigh, double highRivals)
        {
            var (other, otherBids) = (
                weight * (1 - menu.Share) * allHigh,
                weight * (1 - menu.Share) * (allHigh + highRivals)
            );
            Fixed += (weight * chance) - other;
            FixedBids += (weight * (chance + rivals)) - otherBids;
            Rent += weight * allHigh * menu.Share * menu.Rent;
            Other += other;
            OtherBids += otherBids;
            OtherBase += other * menu.OtherBasePrice;
            for (var s = 0; s < Margins.Length; s++)
            {
                Margins[s] += other * menu.Margins[s];
            }
        }
    }
}
