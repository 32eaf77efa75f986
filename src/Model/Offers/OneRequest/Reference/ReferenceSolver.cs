using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Reference;

/// <summary>
/// The source's own algorithm (its section 1.2): damped best replies on a cost grid, each found by a bracketed search over
/// Monte Carlo profit. Step 4 is corrected: the trial price is the firm's own cap, and it moves every rival's revision.
/// </summary>
internal sealed class ReferenceSolver(
    OfferGame game,
    IReadOnlyList<Lineup> pool,
    ReferenceSettings settings,
    ulong seed
)
{
    private readonly double favour = Math.Exp(game.AskedFirmBonus);
    private readonly int[] types = [.. pool.SelectMany(lineup => lineup.Types).Distinct().Order()];
    private readonly CostGrid[] grids =
    [
        .. game.Firms.Select(firm => new CostGrid(firm.Cost, settings.Nodes, game.CostCorrelation > 0)),
    ];

    /// <param name="progress">Told the number and the distance of each iteration.</param>
    /// <param name="cancellation">Stops the search.</param>
    public PoolEquilibrium Solve(Action<int, double>? progress = null, CancellationToken cancellation = default)
    {
        var draws = types.ToDictionary(
            type => type,
            type => Enumerable.Range(0, settings.Nodes).Select(node => DrawRivals(type, node)).ToArray()
        );
        var share = pool.Sum(lineup => lineup.Share / (lineup.Size + (game.OutsideOption ? 1 : 0)));
        var markups = grids.Select(grid => grid.Costs.Select(_ => 1 / (game.Alpha * (1 - share))).ToArray()).ToArray();
        var (distance, iteration) = (double.PositiveInfinity, 0);
        while (distance >= settings.Tolerance && iteration < settings.MaxIterations)
        {
            var (next, largest) = (markups.ToArray(), 0.0);
            foreach (var type in types)
            {
                var replies = draws[type]
                    .Select(
                        (rivals, node) =>
                        {
                            cancellation.ThrowIfCancellationRequested();
                            return BestMarkup(
                                [
                                    .. rivals.Select(draw =>
                                        Offers(draw, markups, game.Firms[type], grids[type].Costs[node])
                                    ),
                                ],
                                markups[type][node]
                            );
                        }
                    )
                    .ToArray();
                largest = Math.Max(
                    largest,
                    game.Alpha
                        * replies
                            .Select(
                                (reply, node) => Math.Abs(grids[type].Weights[node] * (reply - markups[type][node]))
                            )
                            .Sum()
                );
                next[type] = Update(grids[type], markups[type], replies);
            }

            (markups, distance, iteration) = (next, largest, iteration + 1);
            progress?.Invoke(iteration, distance);
        }

        var rules = grids.Select(
            (grid, type) =>
                types.Contains(type)
                    ? new PricingRule(
                        grid,
                        game.HighestAlpha,
                        [.. markups[type].Select(markup => Math.Log(Math.Max((game.HighestAlpha * markup) - 1, 1e-5)))]
                    )
                    : null
        );
        return new PoolEquilibrium([.. rules], distance < settings.Tolerance, distance, iteration);
    }

    private double[] Update(CostGrid grid, double[] markups, double[] replies)
    {
        double[] prices =
        [
            .. grid.Costs.Select(
                (cost, node) => cost + markups[node] + (settings.Damping * (replies[node] - markups[node]))
            ),
        ];
        return
        [
            .. (settings.Isotonic ? Isotonic.Fit(prices) : prices).Select((price, node) => price - grid.Costs[node]),
        ];
    }

    private RivalCost[][] DrawRivals(int type, int node)
    {
        var random = new SeededRandom(SeededRandom.Derive(SeededRandom.Derive(seed, type), node));
        var (common, own) = game.ScoreLoadings;
        Lineup[] seen = [.. Lineup.SeenBy(type, pool).Select(lineup => lineup.Without(type))];
        return
        [
            .. Enumerable
                .Range(0, settings.Draws)
                .Select(_ =>
                {
                    var shared = common * ((common * grids[type].Scores[node]) + (own * random.NextNormal()));
                    return seen[Lineup.Draw(seen, random)]
                        .Types.Select(rival =>
                        {
                            var score = shared + (own * random.NextNormal());
                            var cost = game.Firms[rival].Cost.AtScore(score);
                            return new RivalCost(
                                rival,
                                cost,
                                Math.Clamp(grids[rival].PositionOf(cost, score), 0, settings.Nodes - 1)
                            );
                        })
                        .ToArray();
                }),
        ];
    }

    // Markups are linear between nodes. Appeals are relative to an offer of the firm's own at cost.
    private Rivals Offers(RivalCost[] costs, double[][] markups, FirmType firm, double ownCost)
    {
        var offers = new RivalOffer[costs.Length];
        var (plain, asker) = game.OutsideOption ? (Appeal(0, 0, game.Alpha), Appeal(0, 0, game.AskerAlpha)) : (0, 0);
        for (var k = 0; k < costs.Length; k++)
        {
            var (type, cost, position) = costs[k];
            var (line, node, delta) = (
                markups[type],
                Math.Min((int)position, settings.Nodes - 2),
                game.Firms[type].Delta
            );
            var markup = double.Lerp(line[node], line[node + 1], position - node);
            var appeal = Appeal(delta, cost + markup, game.AskerAlpha);
            for (var other = 0; other < k; other++)
            {
                offers[other].Besides += appeal;
            }

            offers[k] = new RivalOffer(favour * appeal, (game.AskerAlpha * markup) - 1) { Besides = asker };
            (plain, asker) = (plain + Appeal(delta, cost + markup, game.Alpha), asker + appeal);
        }

        return new Rivals(plain, asker, offers);

        double Appeal(double delta, double price, double alpha) =>
            Math.Exp(Math.Clamp(delta - firm.Delta - (alpha * (price - ownCost)), -300, 300));
    }

    private double BestMarkup(Rivals[] draws, double current)
    {
        var bracket = (2 * current) + (2 / Math.Min(game.Alpha, game.AskerAlpha));
        return BracketedSearch
            .Maximise(markup => Profit(markup, draws), 0, bracket, settings.Tolerance / (4 * game.Alpha))
            .At;
    }

    // Equations 4 to 7 of the source, summed over the draws.
    private double Profit(double markup, Rivals[] draws)
    {
        var (plain, asker, total) = (Math.Exp(-game.Alpha * markup), Math.Exp(-game.AskerAlpha * markup), 0.0);
        foreach (var rivals in draws)
        {
            total += (1 - game.Lambda) * markup * plain / (plain + rivals.Appeal);
            if (game.Lambda > 0)
            {
                var (answer, cut) = Answer(favour * asker, (game.AskerAlpha * markup) - 1, rivals.AskerAppeal);
                var withRequest = (markup - cut) * answer / (answer + rivals.AskerAppeal);
                foreach (var rival in rivals.Offers)
                {
                    var others = asker + rival.Besides;
                    withRequest += markup * asker / (others + Answer(rival.Appeal, rival.Excess, others).Appeal);
                }

                total += game.Lambda * withRequest / (rivals.Offers.Length + 1);
            }
        }

        return total;
    }

    // Equation 18, for a firm whose initial offer has this appeal and this αm − 1. It revises if its odds are below αm − 1.
    private (double Appeal, double Cut) Answer(double appeal, double excess, double others)
    {
        if (game.Ban || appeal >= excess * others)
        {
            return (appeal, 0);
        }

        var odds = WrightOmega.Of(Math.Log(appeal / others) + excess);
        return (odds * others, (excess - odds) / game.AskerAlpha);
    }

    private readonly record struct RivalCost(int Type, double Cost, double Position);

    // A rival's offer as a buyer who asks it sees it, and the appeal of the other rivals.
    private record struct RivalOffer(double Appeal, double Excess)
    {
        public double Besides { get; set; }
    }

    private sealed record Rivals(double Appeal, double AskerAppeal, RivalOffer[] Offers);
}
