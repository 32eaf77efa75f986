namespace Counteroffer.Model.Procurement;

/// <summary>
/// The buyer's cheapest menu, which solves docs/procurement.md (2) whatever the number of bids. That problem is convex
/// in ψ(r), so its first-order conditions suffice. There are three steps:
/// <list type="number">
/// <item>Once for a project, find the share π̃ at which the low-cost seller's rent runs out.</item>
/// <item>For a share π of low-cost sellers, set the margins at the lower of π and π̃.</item>
/// <item>Set the base price that leaves a high-cost seller nothing, and the rent that keeps the other honest.</item>
/// </list>
/// </summary>
internal sealed class Screening
{
    private readonly Project project;

    public Screening(Project project)
    {
        this.project = project;
        ShareThreshold = FindShareThreshold();
    }

    // For one share only. If a rent is left there, it does not matter where the rent would run out.
    private Screening(Project project, double share)
    {
        this.project = project;
        ShareThreshold = MimicryGain(Margins(share)) > 0 ? 1 : FindShareThreshold();
    }

    /// <summary>
    /// π̃: above this share the low-cost seller has no rent left to take, so the margins spread no further.
    /// It is 1 if that seller always has some.
    /// </summary>
    public double ShareThreshold { get; }

    // This is 1/ψ′(M), and 0 without a bound.
    private double InverseSlopeAtBound => Math.Exp(project.Liquidity * project.LowestMargin);

    /// <summary>l̃: an outcome with a higher likelihood ratio has its margin at the lower bound.</summary>
    public double RatioThreshold(double share)
    {
        // docs/procurement.md (4).
        var cappedShare = Math.Min(share, ShareThreshold);
        return (1 - ((1 - cappedShare) * InverseSlopeAtBound)) / cappedShare;
    }

    /// <summary>The menu of a project that has only this share.</summary>
    public static Menu OneMenu(Project project, double share, Contracting contracting) =>
        new Screening(project, share).For(share, contracting);

    /// <summary>The shares at which the menu changes form: π̃, and those below it where a margin reaches M.</summary>
    public IEnumerable<double> Kinks() => SharesAtBound().Where(share => share < ShareThreshold).Append(ShareThreshold);

    /// <summary>The shares at which a margin reaches M, if the rent lasts that long.</summary>
    public IEnumerable<double> SharesAtBound()
    {
        foreach (var outcome in project.Outcomes)
        {
            // docs/procurement.md (4), solved for the share at which l̃ is this outcome's ratio.
            var share = (1 - InverseSlopeAtBound) / (outcome.LikelihoodRatio - InverseSlopeAtBound);
            if (share is > 0 and < 1)
            {
                yield return share;
            }
        }
    }

    public Menu For(double share, Contracting contracting = Contracting.Menu)
    {
        var screens = contracting == Contracting.Menu;
        var margins = screens ? Margins(Math.Min(share, ShareThreshold)) : new double[project.Outcomes.Count];

        // docs/procurement.md (5): the base price is a high-cost seller's cost, less what the margins are worth to it.
        var worth = project.Outcomes.Select((outcome, s) => outcome.HighCostChance * project.Worth(margins[s])).Sum();
        var otherBasePrice = project.LowCost + project.CostGap - worth;

        var leavesNoRent = contracting == Contracting.FullInformation || (screens && share >= ShareThreshold);
        var rent = leavesNoRent ? 0 : MimicryGain(margins);
        return new Menu(project, share, margins, otherBasePrice, rent);
    }

    // R falls as the share rises, to −∞ if there is no bound. This bisects to the last digit, and keeps the side with
    // a rent.
    private double FindShareThreshold()
    {
        var low = 0.0;
        var high = 1.0;
        var middle = 0.5;
        while (low < middle && middle < high)
        {
            if (MimicryGain(Margins(middle)) > 0)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }

            middle = (low + high) / 2;
        }

        return high < 1 ? low : 1;
    }

    private double[] Margins(double share)
    {
        var margins = new double[project.Outcomes.Count];
        for (var s = 0; s < margins.Length; s++)
        {
            // docs/procurement.md (3): 1/ψ′(r) = exp(ar) = (1 − πl)/(1 − π), unless that puts r below the bound.
            var inverseSlope = Math.Max(0, 1 - (share * project.Outcomes[s].LikelihoodRatio)) / (1 - share);
            margins[s] = Math.Max(project.LowestMargin, Math.Log(inverseSlope) / project.Liquidity);
        }

        return margins;
    }

    // docs/procurement.md (1): R, what a low-cost seller gains by posing as high-cost.
    private double MimicryGain(double[] margins)
    {
        var lostOnMargins = 0.0;
        for (var s = 0; s < margins.Length; s++)
        {
            var outcome = project.Outcomes[s];
            lostOnMargins += (outcome.HighCostChance - outcome.LowCostChance) * project.Worth(margins[s]);
        }

        return project.CostGap - lostOnMargins;
    }
}
