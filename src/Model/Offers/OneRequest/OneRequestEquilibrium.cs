using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.OneRequest.Checks;
using Counteroffer.Model.Offers.OneRequest.Solver;

namespace Counteroffer.Model.Offers.OneRequest;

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
    /// <summary>What the search learnt, for one that starts from here.</summary>
    public SearchMemory? Memory { get; init; }

    public bool HasJump => Rules.Any(rule => rule?.Ramps().Any() == true);
}

/// <summary>An equilibrium in which a buyer asks one firm.</summary>
internal sealed record OneRequestEquilibrium(OfferGame Game, Market Market, IReadOnlyList<PoolEquilibrium> Pools)
    : Equilibrium(Game, Market)
{
    public override bool Converged => Pools.All(pool => pool.Converged);

    public override double Residual => Pools.Max(pool => pool.Residual);

    public override int Iterations => Pools.Sum(pool => pool.Iterations);

    public PricingRule Rule(int lineup, int type) =>
        Pools[Market.PoolOf(lineup)].Rules[type]
        ?? throw new ArgumentException("That type of firm is not in the lineup.", nameof(type));

    public override IPricingRule? Pricing(int pool, int type) => Pools[pool].Rules[type];

    public override double MarkupGap(Equilibrium other) =>
        Pools.Zip(((OneRequestEquilibrium)other).Pools, Refinement.Gap).Max();

    public override Deviation BestDeviation(ulong seed, CancellationToken cancellation = default) =>
        DeviationSearch.Largest(this, seed, cancellation);

    public override IEnumerable<Restart> Restarts(ulong seed, CancellationToken cancellation) =>
        DistantStarts.Of(this, seed, cancellation);

    public override Equilibrium HeldIn(Market market, int[] origins)
    {
        PoolEquilibrium Held(PoolEquilibrium pool) =>
            pool with
            {
                Rules = [.. origins.Select(origin => pool.Rules[origin])],
            };

        return this with
        {
            Market = market,
            Pools = [.. Pools.Select(Held)],
        };
    }

    protected override SimulatedBuyer PlayUsualBuyer(int lineup, SeededRandom random, bool? asks) =>
        BuyerSimulator.Draw(this, lineup, random, asks);

    protected override Outcomes OutcomesOfUsualBuyers(OfferGame played, DrawPlan plan) =>
        PlayedOutcomes.Of(this, played, plan);
}
