using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Reference;

/// <summary>
/// The source's own algorithm, from its section 1.2:
/// <list type="number">
/// <item>Draw rivals' costs for each node of each type's cost grid, and start from a constant markup.</item>
/// <item>At each node, search a bracket for the markup with the highest <see cref="ReferenceProfit"/>.</item>
/// <item>Move part of the way to those best replies, and if asked to, make prices rise with cost.</item>
/// <item>Repeat until the weighted distance from the best replies is within the tolerance.</item>
/// </list>
/// The source's step 4 is corrected: the trial price is the firm's own cap, and it moves every rival's revision.
/// </summary>
internal sealed class ReferenceSolver(
    OfferGame game,
    IReadOnlyList<Lineup> pool,
    ReferenceSettings settings,
    ulong seed
)
{
    // The search can end at a markup just below 1/α, where αm − 1 has no logarithm.
    private const double LeastExcess = 1e-5;

    // Each best reply is located this many times more exactly than the tolerance.
    private const int SearchMargin = 4;

    private readonly int[] types = [.. pool.SelectMany(lineup => lineup.Types).Distinct().Order()];
    private readonly CostGrid[] grids =
    [
        .. game.Firms.Select(firm => new CostGrid(firm.Cost, settings.Nodes, game.CostCorrelation > 0)),
    ];

    /// <param name="progress">Told the number and the distance of each iteration.</param>
    /// <param name="cancellation">Stops the search.</param>
    public PoolEquilibrium Solve(Action<int, double>? progress = null, CancellationToken cancellation = default)
    {
        var drawsByType = types.ToDictionary(type => type, DrawsByNode);
        var markups = FirstMarkups();
        var distance = double.PositiveInfinity;
        var iteration = 0;
        while (distance >= settings.Tolerance && iteration < settings.MaxIterations)
        {
            // Every type replies to the markups of the iteration before.
            var next = markups.ToArray();
            distance = 0;
            foreach (var type in types)
            {
                var replies = BestReplies(type, drawsByType[type], markups, cancellation);
                distance = Math.Max(distance, Distance(grids[type], markups[type], replies));
                next[type] = Update(grids[type], markups[type], replies);
            }

            markups = next;
            iteration++;
            progress?.Invoke(iteration, distance);
        }

        var rules = new PricingRule?[grids.Length];
        foreach (var type in types)
        {
            rules[type] = RuleOf(grids[type], markups[type]);
        }

        return new PoolEquilibrium(rules, Converged: distance < settings.Tolerance, distance, iteration);
    }

    // The logit markup 1/(α(1 − D)) when all of a buyer's options have equal shares.
    private double[][] FirstMarkups()
    {
        var outsideOptions = game.OutsideOption ? 1 : 0;
        var share = pool.Sum(lineup => lineup.Share / (lineup.Size + outsideOptions));
        var markup = 1 / (game.Alpha * (1 - share));
        return [.. grids.Select(_ => Enumerable.Repeat(markup, settings.Nodes).ToArray())];
    }

    private double[] BestReplies(
        int type,
        RivalCost[][][] drawsByNode,
        double[][] markups,
        CancellationToken cancellation
    )
    {
        var lowestAlpha = Math.Min(game.Alpha, game.AskerAlpha);
        var tolerance = settings.Tolerance / (SearchMargin * game.Alpha);
        var replies = new double[settings.Nodes];
        for (var node = 0; node < replies.Length; node++)
        {
            cancellation.ThrowIfCancellationRequested();
            var cost = grids[type].Costs[node];
            var profit = new ReferenceProfit(game, game.Firms[type], cost, drawsByNode[node], markups);
            var highest = (2 * markups[type][node]) + (2 / lowestAlpha);
            replies[node] = BracketedSearch.Maximise(profit.At, 0, highest, tolerance).At;
        }

        return replies;
    }

    // The weighted L1 distance, in units of 1/α.
    private double Distance(CostGrid grid, double[] markups, double[] replies)
    {
        var sum = 0.0;
        for (var node = 0; node < replies.Length; node++)
        {
            sum += Math.Abs(grid.Weights[node] * (replies[node] - markups[node]));
        }

        return game.Alpha * sum;
    }

    private double[] Update(CostGrid grid, double[] markups, double[] replies)
    {
        var prices = new double[markups.Length];
        for (var node = 0; node < prices.Length; node++)
        {
            prices[node] = grid.Costs[node] + markups[node] + (settings.Damping * (replies[node] - markups[node]));
        }

        if (settings.Isotonic)
        {
            prices = Isotonic.Fit(prices);
        }

        return [.. prices.Select((price, node) => price - grid.Costs[node])];
    }

    private PricingRule RuleOf(CostGrid grid, double[] markups)
    {
        var excesses = markups.Select(markup => Math.Max((game.HighestAlpha * markup) - 1, LeastExcess));
        return new PricingRule(grid, game.HighestAlpha, [.. excesses.Select(excess => Math.Log(excess))]);
    }

    private RivalCost[][][] DrawsByNode(int type) =>
        [.. Enumerable.Range(0, settings.Nodes).Select(node => DrawRivals(type, node))];

    // The rivals in each draw. Every node of every type has a stream of its own.
    private RivalCost[][] DrawRivals(int type, int node)
    {
        var random = new SeededRandom(SeededRandom.Derive(SeededRandom.Derive(seed, type), node));
        var (common, own) = game.ScoreLoadings;
        Lineup[] seen = [.. Lineup.SeenBy(type, pool).Select(lineup => lineup.Without(type))];
        var draws = new RivalCost[settings.Draws][];
        for (var draw = 0; draw < draws.Length; draw++)
        {
            // Given the firm's score z, the common score is normal with mean √ρ z and variance 1 − ρ.
            var commonScore = (common * grids[type].Scores[node]) + (own * random.NextNormal());
            var rivalTypes = seen[Lineup.Draw(seen, random)].Types;
            draws[draw] = new RivalCost[rivalTypes.Length];
            for (var rival = 0; rival < rivalTypes.Length; rival++)
            {
                var score = (common * commonScore) + (own * random.NextNormal());
                draws[draw][rival] = RivalAt(rivalTypes[rival], score);
            }
        }

        return draws;
    }

    private RivalCost RivalAt(int type, double score)
    {
        var cost = game.Firms[type].Cost.AtScore(score);
        var position = Math.Clamp(grids[type].PositionOf(cost, score), 0, settings.Nodes - 1);
        return new RivalCost(type, cost, position);
    }
}
