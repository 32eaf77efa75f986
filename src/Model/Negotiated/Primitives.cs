using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// Tastes, costs and skills in an <see cref="Industry"/>. A project's surplus from a product is its mean surplus, plus
/// Σ TraitSd × ν × trait, less CostSd × ν_c, plus a nested logit shock. Each ν is standard normal and the project's
/// own. This is docs/negotiated-prices.md (1).
/// </summary>
internal sealed record Primitives
{
    public required Bargain Bargain { get; init; }

    /// <summary>δ, for each product.</summary>
    public required double[] MeanUtilities { get; init; }

    /// <summary>The coefficient of each of <see cref="Industry.Tastes"/>.</summary>
    public required double[] Tastes { get; init; }

    /// <summary>The coefficient of each of <see cref="Industry.Transport"/>.</summary>
    public required double[] Transport { get; init; }

    /// <summary>The coefficient of each of <see cref="Industry.Costs"/>.</summary>
    public required double[] Costs { get; init; }

    /// <summary>σ_k: the spread of tastes for each of <see cref="Industry.Traits"/>.</summary>
    public required double[] TraitSds { get; init; }

    /// <summary>σ_ν: the spread of a project's cost shock, which is the same for every product.</summary>
    public required double CostSd { get; init; }

    /// <summary>η₁: the log odds of a seller's skill against a buyer of its own size.</summary>
    public double SkillLevel { get; init; }

    /// <summary>η₂: what a unit more of size adds to them.</summary>
    public double SkillBySize { get; init; }

    /// <summary>The seller's relative bargaining skill b: docs/negotiated-prices.md (3).</summary>
    public double Skill(double sellerSize, double buyerSize)
    {
        if (Bargain.Protocol == Protocol.TakeItOrLeaveIt)
        {
            return 1;
        }

        var logOdds = SkillLevel + (SkillBySize * (sellerSize - buyerSize));
        return 1 / (1 + Math.Exp(-logOdds));
    }

    /// <summary>
    /// Each product's distance, mean unit cost and mean surplus ω in one project. Outside the project's choice set, the
    /// surplus is minus infinity.
    /// </summary>
    public void Means(
        Industry industry,
        int project,
        Span<double> distances,
        Span<double> costs,
        Span<double> surpluses
    )
    {
        MeansOfAll(industry, project, distances, costs, surpluses);
        industry.FillExcluded(project, surpluses, double.NegativeInfinity);
    }

    /// <summary>The same, as if every product were in the choice set.</summary>
    public void MeansOfAll(
        Industry industry,
        int project,
        Span<double> distances,
        Span<double> costs,
        Span<double> surpluses
    )
    {
        industry.Distances(project, distances);
        costs.Clear();
        industry.Add(industry.Costs, Costs, sign: 1, project, distances, costs);

        // ω = δ − cost + tastes − transport.
        TensorPrimitives.Subtract(MeanUtilities, costs, surpluses);
        industry.Add(industry.Tastes, Tastes, sign: 1, project, distances, surpluses);
        industry.Add(industry.Transport, Transport, sign: -1, project, distances, surpluses);
    }
}
