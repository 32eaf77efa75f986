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
internal sealed record Purchase(Menu Menu, double Intensity, double Benefit, double Solicits, double SolicitationCosts);

/// <summary>A population of projects that differ in their share of low-cost sellers, and buyers who differ in the cost of soliciting bids.</summary>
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
    public Rules Rules { get; init; } = new();

    /// <summary>The share at a normal score of its distribution.</summary>
    public double ShareAt(double score) =>
        ShareSpread == 0
            ? MedianShare
            : Math.Clamp(
                1 / (1 + ((1 - MedianShare) / MedianShare * Math.Exp(-ShareSpread * score))),
                1e-12,
                1 - 1e-12
            );

    public double ScoreAt(double share) =>
        Math.Log(share / (1 - share) * (1 - MedianShare) / MedianShare) / ShareSpread;

    /// <summary>The expected transfer is c₁ + exp(−λπ)(T(1) − c₁), which with κλ is convex in λ.</summary>
    public Purchase Decide(Screening screening, double share)
    {
        var menu = screening.For(share, Rules.Contracting);
        var intensity = Math.Max(
            Rules.LeastIntensity,
            share * menu.Stake > SearchCost ? Math.Log(share * menu.Stake / SearchCost) / share : 0
        );
        var benefit =
            (-MathNet.Numerics.SpecialFunctions.Expm1(-intensity * share) * menu.Stake) - (SearchCost * intensity);
        var score =
            Rules.IsMandatory || (SolicitationCostSd == 0 && benefit >= SolicitationCost)
                ? double.PositiveInfinity
                : (benefit - SolicitationCost) / SolicitationCostSd;
        var solicits = Normal.CDF(0, 1, score);
        return new Purchase(
            menu,
            intensity,
            benefit,
            solicits,
            (SolicitationCost * solicits) - (SolicitationCostSd * Normal.PDF(0, 1, score))
        );
    }
}
