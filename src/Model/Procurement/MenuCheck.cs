namespace Counteroffer.Model.Procurement;

/// <summary>A menu against the constraints of the buyer's problem, from its prices alone.</summary>
internal static class MenuCheck
{
    /// <summary>
    /// The most by which a seller gains from leaving or from the other type's contract, or by which a margin is below
    /// the bound. It is a share of the cost gap, and 0 if every constraint holds.
    /// </summary>
    public static double Violation(Menu menu, int bids)
    {
        var project = menu.Project;
        var lowCost = project.LowCost;
        var highCost = project.LowCost + project.CostGap;

        var lowIfHonest = FixedPricePayoff(menu, bids, lowCost);
        var lowIfPosing = OtherPayoff(menu, bids, lowCost, outcome => outcome.LowCostChance);
        var highIfHonest = OtherPayoff(menu, bids, highCost, outcome => outcome.HighCostChance);
        var highIfPosing = FixedPricePayoff(menu, bids, highCost);

        var gainFromLeaving = Math.Max(-lowIfHonest, -highIfHonest);
        var gainFromPosing = Math.Max(lowIfPosing - lowIfHonest, highIfPosing - highIfHonest);
        var belowBound = project.LowestMargin - menu.Margins.Min();
        double[] breaches = [0, gainFromLeaving, gainFromPosing, belowBound];
        return breaches.Aggregate(Math.Max) / project.CostGap;
    }

    // The contract has priority, and a lot decides among those who ask for it.
    private static double FixedPricePayoff(Menu menu, int bids, double cost)
    {
        var chanceOfWinning = (1 - Math.Pow(1 - menu.Share, bids)) / (bids * menu.Share);
        return chanceOfWinning * (menu.FixedBasePrice(bids) - cost);
    }

    // A seller wins it only if every rival is high-cost, and then by lot.
    private static double OtherPayoff(Menu menu, int bids, double cost, Func<ProjectOutcome, double> chance)
    {
        var project = menu.Project;
        var chanceOfWinning = Math.Pow(1 - menu.Share, bids - 1) / bids;
        var worth = project.Outcomes.Select((outcome, s) => chance(outcome) * project.Worth(menu.Margins[s])).Sum();
        return chanceOfWinning * (menu.OtherBasePrice - cost + worth);
    }
}
