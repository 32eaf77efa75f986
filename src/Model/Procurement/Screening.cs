namespace Counteroffer.Model.Procurement;

/// <summary>
/// The buyer's cheapest menu. With R = γ₀ − γ₁ − Σ ψ(r)(f₀ − f₁) the gain of a low-cost seller who poses as high-cost, she minimises
/// (1 − π) Σ f₀(r − ψ(r)) + π max(R, 0) over r ≥ M, whatever the number of bids. That is convex in ψ(r).
/// </summary>
internal sealed class Screening
{
    private readonly Project project;

    public Screening(Project project)
    {
        this.project = project;

        // R falls as the share rises, to −∞ if there is no bound. So this halves to the last digit, and keeps the side with a rent.
        var (low, high) = (0.0, 1.0);
        for (var middle = 0.5; low < middle && middle < high; middle = (low + high) / 2)
        {
            (low, high) = MimicryGain(Margins(middle)) > 0 ? (middle, high) : (low, middle);
        }

        ShareThreshold = high < 1 ? low : 1;
    }

    /// <summary>π̃: above this share the low-cost seller has no rent left to take, so the margins spread no further. 1 if it always has some.</summary>
    public double ShareThreshold { get; }

    /// <summary>l̃: an outcome with a higher likelihood ratio has its margin at the lower bound.</summary>
    public double RatioThreshold(double share)
    {
        var weight = Math.Min(share, ShareThreshold);
        return (1 - ((1 - weight) * Math.Exp(project.Liquidity * project.LowestMargin))) / weight;
    }

    /// <summary>The shares at which the menu changes form: π̃, and each one below it where a margin reaches the bound.</summary>
    public IEnumerable<double> Kinks()
    {
        var least = Math.Exp(project.Liquidity * project.LowestMargin);
        return project
            .Outcomes.Select(outcome => (1 - least) / (outcome.LikelihoodRatio - least))
            .Where(share => share > 0 && share < ShareThreshold)
            .Append(ShareThreshold);
    }

    public Menu For(double share, Contracting contracting = Contracting.Menu)
    {
        var margins =
            contracting == Contracting.Menu
                ? Margins(Math.Min(share, ShareThreshold))
                : new double[project.Outcomes.Count];
        var worth = project.Outcomes.Select((outcome, s) => outcome.HighCostChance * project.Worth(margins[s])).Sum();
        var rent =
            contracting == Contracting.FullInformation || (contracting == Contracting.Menu && share >= ShareThreshold)
                ? 0
                : MimicryGain(margins);
        return new Menu(project, share, margins, project.LowCost + project.CostGap - worth, rent);
    }

    // ψ′(r) = (1 − π)/(1 − πl), or the bound where that asks for more.
    private double[] Margins(double share) =>
        [
            .. project.Outcomes.Select(outcome =>
                Math.Max(
                    project.LowestMargin,
                    Math.Log(Math.Max(0, 1 - (share * outcome.LikelihoodRatio)) / (1 - share)) / project.Liquidity
                )
            ),
        ];

    private double MimicryGain(double[] margins) =>
        project.CostGap
        - project
            .Outcomes.Select(
                (outcome, s) => (outcome.HighCostChance - outcome.LowCostChance) * project.Worth(margins[s])
            )
            .Sum();
}
