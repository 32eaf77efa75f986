using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Procurement;

/// <summary>The rules under which a buyer procures.</summary>
/// <param name="IsMandatory">Whether she must solicit bids.</param>
/// <param name="LeastIntensity">The lowest search intensity allowed once she does.</param>
internal sealed record Rules(
    Contracting Contracting = Contracting.Menu,
    bool IsMandatory = false,
    double LeastIntensity = 0
);

/// <summary>What the buyer of one kind of project does.</summary>
/// <param name="Intensity">λ if she solicits: the bids are then 1 + Poisson(λ).</param>
/// <param name="Benefit">What soliciting saves, after search costs and before the solicitation cost.</param>
/// <param name="Solicits">The chance that her solicitation cost is below that.</param>
/// <param name="SolicitationCosts">Its expectation, counting 0 where she does not solicit.</param>
/// <param name="SearchCost">κ at her share of low-cost sellers.</param>
internal sealed record Purchase(
    Menu Menu,
    double Intensity,
    double Benefit,
    double Solicits,
    double SolicitationCosts,
    double SearchCost
);

/// <summary>
/// A population of projects that differ in their share π of low-cost sellers, and of buyers who differ in their cost η
/// of soliciting bids.
/// </summary>
/// <param name="MedianShare">The median of π.</param>
/// <param name="ShareSpread">The standard deviation of its log odds, which are normal.</param>
/// <param name="SearchCost">κ, for each unit of search intensity. It is positive.</param>
/// <param name="SolicitationCost">The mean of η, which is normal.</param>
internal sealed record Purchasing(
    Project Project,
    double MedianShare,
    double ShareSpread,
    double SearchCost,
    double SolicitationCost,
    double SolicitationCostSd
)
{
    // A share stays this far from 0 and 1, since the menu divides by π and by 1 − π.
    private const double LeastShare = 1e-12;

    // All but 0.3% of projects have a share within this many standard deviations of the median.
    private const double UsualScores = 3;

    public Rules Rules { get; init; } = new();

    /// <summary>Null if costs are the same at every share.</summary>
    public CostSlopes? Slopes { get; init; }

    public Project ProjectAt(double share) => Slopes?.ProjectAt(Project, share) ?? Project;

    /// <summary>The costs at the lowest and the highest share that is usual. All between lie between.</summary>
    public Project[] ExtremeProjects() => [ProjectAt(ShareAt(-UsualScores)), ProjectAt(ShareAt(UsualScores))];

    /// <summary>The median share, if its log odds were so much higher.</summary>
    public double MedianShareWith(double logOdds)
    {
        var oddsAgainst = (1 - MedianShare) / MedianShare * Math.Exp(-logOdds);
        return Math.Clamp(1 / (1 + oddsAgainst), LeastShare, 1 - LeastShare);
    }

    /// <summary>The share at a normal score of its distribution.</summary>
    public double ShareAt(double score) => ShareSpread == 0 ? MedianShare : MedianShareWith(ShareSpread * score);

    /// <summary>The inverse of <see cref="ShareAt"/>.</summary>
    public double ScoreAt(double share)
    {
        var oddsOverMedian = share / (1 - share) * (1 - MedianShare) / MedianShare;
        return Math.Log(oddsOverMedian) / ShareSpread;
    }

    /// <summary>The buyer's choices at one share, from last to first: the menu, the search, and soliciting.</summary>
    /// <param name="screening">That of <see cref="Project"/>. It serves every share unless costs vary with it.</param>
    public Purchase Decide(Screening screening, double share)
    {
        var menu = Slopes is null
            ? screening.For(share, Rules.Contracting)
            : Screening.OneMenu(ProjectAt(share), share, Rules.Contracting);
        var searchCost = Slopes?.SearchCostAt(SearchCost, share) ?? SearchCost;

        // docs/procurement.md (7). Her cost c₁ + exp(−λπ)(T(1) − c₁) + κλ is convex in λ, so a floor on λ just binds.
        var firstSaving = share * menu.Stake;
        var bestIntensity = firstSaving > searchCost ? Math.Log(firstSaving / searchCost) / share : 0;
        var intensity = Math.Max(Rules.LeastIntensity, bestIntensity);

        // docs/procurement.md (8).
        var findsLowCostRival = -SpecialFunctions.Expm1(-intensity * share);
        var benefit = (findsLowCostRival * menu.Stake) - (searchCost * intensity);

        // She solicits if η is below the benefit, so what she pays is the mean of a truncated normal.
        var alwaysSolicits = Rules.IsMandatory || (SolicitationCostSd == 0 && benefit >= SolicitationCost);
        var score = alwaysSolicits ? double.PositiveInfinity : (benefit - SolicitationCost) / SolicitationCostSd;
        var solicits = Normal.CDF(0, 1, score);
        var solicitationCosts = (SolicitationCost * solicits) - (SolicitationCostSd * Normal.PDF(0, 1, score));
        return new Purchase(menu, intensity, benefit, solicits, solicitationCosts, searchCost);
    }
}
