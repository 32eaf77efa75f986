using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>
/// Tastes, costs and skills in an <see cref="Industry"/>. Project i's surplus from product j is its mean surplus, plus
/// Σ TraitSd × ν × trait, less CostSd × ν_c, plus a nested logit shock; each ν is standard normal and the project's own.
/// </summary>
internal sealed record Primitives
{
    public required Bargain Bargain { get; init; }

    /// <summary>δ, for each product.</summary>
    public required double[] MeanUtilities { get; init; }

    /// <summary>The coefficient of each of the industry's terms.</summary>
    public required double[] Tastes { get; init; }

    public required double[] Transport { get; init; }

    public required double[] Costs { get; init; }

    public required double[] TraitSds { get; init; }

    /// <summary>σ_ν: the spread of a project's cost shock, which is the same for every product.</summary>
    public required double CostSd { get; init; }

    /// <summary>η₁: the log odds of a seller's skill against a buyer of its own size.</summary>
    public double SkillLevel { get; init; }

    /// <summary>η₂: what a unit more of size adds to them.</summary>
    public double SkillBySize { get; init; }

    /// <summary>The seller's relative bargaining skill b.</summary>
    public double Skill(double sellerSize, double buyerSize) =>
        Bargain.Protocol == Protocol.TakeItOrLeaveIt
            ? 1
            : 1 / (1 + Math.Exp(-SkillLevel - (SkillBySize * (sellerSize - buyerSize))));

    /// <summary>Each product's distance, mean unit cost and mean surplus in one project.</summary>
    public void Means(
        Industry industry,
        int project,
        Span<double> distances,
        Span<double> costs,
        Span<double> surpluses
    )
    {
        industry.Distances(project, distances);
        costs.Clear();
        industry.Add(industry.Costs, Costs, 1, project, distances, costs);
        TensorPrimitives.Subtract(MeanUtilities, costs, surpluses);
        industry.Add(industry.Tastes, Tastes, 1, project, distances, surpluses);
        industry.Add(industry.Transport, Transport, -1, project, distances, surpluses);
    }
}
