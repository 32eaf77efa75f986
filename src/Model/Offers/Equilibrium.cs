using Counteroffer.Model.Offers.Solver;

namespace Counteroffer.Model.Offers;

/// <summary>The pricing rules in one pool of lineups.</summary>
/// <param name="Rules">By the game's type; null for types that are not in the pool.</param>
/// <param name="Residual">How far the rules are from meeting the solver's stopping rule.</param>
internal sealed record PoolEquilibrium(
    IReadOnlyList<PricingRule?> Rules,
    bool Converged,
    double Residual,
    int Iterations
)
{
    public SearchMemory? Memory { get; init; }

    public bool HasJump => Rules.Any(rule => rule?.Ramps().Any() == true);
}

/// <summary>Every firm's initial price in every lineup. Nothing in it is a result unless <see cref="Converged"/>.</summary>
internal sealed record Equilibrium(OfferGame Game, Market Market, IReadOnlyList<PoolEquilibrium> Pools)
{
    public bool Converged => Pools.All(pool => pool.Converged);

    public double Residual => Pools.Max(pool => pool.Residual);

    public int Iterations => Pools.Sum(pool => pool.Iterations);

    public PricingRule Rule(int lineup, int type) =>
        Pools[Market.PoolOf(lineup)].Rules[type]
        ?? throw new ArgumentException("That type of firm is not in the lineup.", nameof(type));
}
