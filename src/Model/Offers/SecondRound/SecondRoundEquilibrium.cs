using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Model.Offers.SecondRound.Checks;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>An equilibrium in which a shopper goes back to every firm.</summary>
internal sealed record SecondRoundEquilibrium(OfferGame Game, Market Market, IReadOnlyList<PoolSolution> Pools)
    : Equilibrium(Game, Market)
{
    public override bool Converged => Pools.All(pool => pool.Converged);

    public override double Residual => Pools.Max(pool => pool.Residual);

    public override int Iterations => Pools.Sum(pool => pool.Iterations);

    public override IPricingRule? Pricing(int pool, int type) => Pools[pool].Strategies[type];

    public override double MarkupGap(Equilibrium other) =>
        Pools.Zip(((SecondRoundEquilibrium)other).Pools, Refinement.Gap).Max();

    public override Deviation BestDeviation(ulong seed, CancellationToken cancellation = default) =>
        Deviation.Worst([.. Pools.Select(pool => DeviationSearch.Largest(Game, pool, seed, cancellation))]);

    public override IEnumerable<Restart> Restarts(ulong seed, CancellationToken cancellation)
    {
        foreach (var solved in Pools)
        {
            var search = new PoolSearch(Game, solved.Pool, Fineness.Usual);
            var usual = search.Solve(solved, persist: false);
            foreach (var startsHigh in Restart.Patterns(solved.Pool.Types.Length))
            {
                cancellation.ThrowIfCancellationRequested();
                var other = search.SolveFromAfar(startsHigh);
                yield return new Restart(other.Converged, Refinement.Gap(usual.Converged ? usual : solved, other), () =>
                    DeviationSearch.Largest(Game, other, seed, cancellation)
                );
            }
        }
    }

    public override Equilibrium HeldIn(Market market, int[] origins)
    {
        PoolSolution Held(PoolSolution solved, IReadOnlyList<Lineup> lineups) =>
            solved with
            {
                Pool = new Pool(lineups),
                Strategies = [.. origins.Select(type => solved.Strategies[type])],
            };
        return this with { Market = market, Pools = [.. Pools.Zip(market.Pools, Held)] };
    }

    // Only the offer that a shopper takes leaves a record, so the asked firm is the one that won by lowering its price.
    protected override SimulatedBuyer PlayUsualBuyer(int lineup, SeededRandom random, bool? asks)
    {
        var types = Market.Lineups[lineup].Types;
        var pool = Pools[Market.PoolOf(lineup)];
        var shops = asks ?? random.NextUniform() < Game.Lambda;
        var alpha = shops ? Game.AskerAlpha : Game.Alpha;
        var costs = new double[types.Length];
        var prices = new double[types.Length];
        var finalPrices = new double[types.Length];
        var utilities = new double[types.Length + 1];
        utilities[^1] = Game.OutsideOption ? 0 : double.NegativeInfinity;
        for (var j = 0; j < types.Length; j++)
        {
            var firm = Game.Firms[types[j]];
            var strategy = pool.Of(types[j]);
            costs[j] = firm.Cost.AtScore(random.NextNormal());
            prices[j] = strategy.Initial.PriceAt(costs[j]);
            var laterCost = costs[j] + (firm.CostNews * random.NextNormal());
            finalPrices[j] = shops && !Game.Ban ? Math.Min(prices[j], strategy.Reply.PriceAt(laterCost)) : prices[j];
            utilities[j] = firm.Delta - (alpha * finalPrices[j]);
        }

        var chosen = SimulatedBuyer.Choose(utilities, random);
        return chosen != SimulatedBuyer.None && finalPrices[chosen] < prices[chosen]
            ? new SimulatedBuyer(costs, prices, chosen, finalPrices[chosen], chosen)
            : new SimulatedBuyer(costs, prices, SimulatedBuyer.None, double.NaN, chosen);
    }

    protected override Outcomes OutcomesOfUsualBuyers(OfferGame played, DrawPlan plan) =>
        OutcomeIntegrals.Of(Pools, played);
}
