namespace Counteroffer.Model.Procurement;

/// <summary>A menu against the constraints of the buyer's problem, from its prices alone.</summary>
internal static class MenuCheck
{
    /// <summary>The most by which a seller gains from leaving or from the other type's contract, or a margin is below the bound, as a share of the cost gap.</summary>
    public static double Violation(Menu menu, int bids)
    {
        var (project, share) = (menu.Project, menu.Share);
        var (winsFixed, winsOther) = (
            (1 - Math.Pow(1 - share, bids)) / (bids * share),
            Math.Pow(1 - share, bids - 1) / bids
        );
        double Fixed(double cost) => winsFixed * (menu.FixedBasePrice(bids) - cost);
        double Other(double cost, Func<ProjectOutcome, double> chance) =>
            winsOther
            * (
                menu.OtherBasePrice
                - cost
                + project.Outcomes.Select((outcome, s) => chance(outcome) * project.Worth(menu.Margins[s])).Sum()
            );
        var (low, high) = (
            Fixed(project.LowCost),
            Other(project.LowCost + project.CostGap, outcome => outcome.HighCostChance)
        );
        double[] gains =
        [
            0,
            -low,
            -high,
            Other(project.LowCost, outcome => outcome.LowCostChance) - low,
            Fixed(project.LowCost + project.CostGap) - high,
            project.LowestMargin - menu.Margins.Min(),
        ];
        return gains.Aggregate(Math.Max) / project.CostGap;
    }
}
