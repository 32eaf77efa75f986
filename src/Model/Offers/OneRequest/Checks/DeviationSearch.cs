using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>Looks over all initial prices for one that beats the equilibrium's.</summary>
internal static class DeviationSearch
{
    private const int Draws = 1024;
    private const int MostDraws = 1 << 17;
    private const int GridPoints = 20;

    public static Deviation Largest(
        OneRequestEquilibrium equilibrium,
        ulong seed,
        CancellationToken cancellation = default
    ) =>
        Deviation.Worst([
            .. equilibrium.Market.Pools.Select(
                (pool, i) => Largest(equilibrium.Game, pool, equilibrium.Pools[i], seed, cancellation)
            ),
        ]);

    public static Deviation Largest(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        ulong seed,
        CancellationToken cancellation = default
    ) =>
        Deviation.Worst([
            .. Enumerable
                .Range(0, game.Firms.Count)
                .Where(type => equilibrium.Rules[type] is not null)
                .Select(type => ForType(game, pool, equilibrium, type, seed, cancellation)),
        ]);

    private static Deviation ForType(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        int type,
        ulong seed,
        CancellationToken cancellation
    )
    {
        // Two kinds of buyer can give profit two peaks over a narrow range of costs, so shoppers get a finer grid.
        var steps = game.Shoppers is null ? 4 : 12;
        var (rule, firm) = (equilibrium.Rules[type]!, game.Firms[type]);
        double Position(double score) => rule.Grid.PositionOf(firm.Cost.AtScore(score), score);
        double[] even = [.. Enumerable.Range(-steps, (2 * steps) + 1).Select(step => 2.5 * step / steps)];

        // A misplaced jump shows just beside its ramp.
        var edges = rule.Ramps()
            .SelectMany(ramp => new[] { ramp.First - 2, ramp.Last + 2 })
            .Select(node => rule.Grid.Scores[Math.Clamp(node, 0, rule.Grid.Last)]);
        double[] scores = [.. even, .. edges.Where(score => Math.Abs(score) <= 2.5)];
        int[] judged = [.. Enumerable.Range(0, scores.Length).Where(i => !rule.IsNearJump(Position(scores[i])))];
        var found = new (double Profit, double Gain, double Markup, double Better)[scores.Length];
        var (suspects, meanProfit) = (Enumerable.Range(0, scores.Length).ToArray(), 0.0);
        double Share(int i) => found[i].Gain / Math.Max(found[i].Profit, meanProfit);

        (double Profit, double Gain, double Markup, double Better) Try(DirectPlay play, double score)
        {
            cancellation.ThrowIfCancellationRequested();
            var markup = rule.MarkupAt(Position(score));
            play.SetCost(score, markup);
            var ((better, best), profit) = (BestMarkup(play, game, markup), play.Profit(markup));
            return (
                profit,
                double.IsNaN(best - profit) ? double.PositiveInfinity : Math.Max(best - profit, 0),
                markup,
                better
            );
        }

        // Sampling error makes every price look a little improvable. A gain that is real survives more draws.
        var jumpLoss = 0.0;
        for (
            var draws = Draws;
            suspects.Length > 0 && draws <= MostDraws;
            draws = draws == Draws ? 16 * Draws : 8 * draws
        )
        {
            var play = new DirectPlay(game, pool, equilibrium, type, draws, SeededRandom.Derive(seed, -draws));
            Array.ForEach(suspects, i => found[i] = Try(play, scores[i]));
            meanProfit =
                even.Select((z, i) => Math.Exp(-z * z / 2) * found[i].Profit).Sum()
                / even.Sum(z => Math.Exp(-z * z / 2));
            jumpLoss =
                draws > 16 * Draws
                    ? jumpLoss
                    : Enumerable
                        .Range(0, rule.Grid.Last + 1)
                        .Where(node => rule.IsNearJump(node))
                        .Sum(node => rule.Grid.Weights[node] * Try(play, rule.Grid.Scores[node]).Gain) / meanProfit;
            suspects =
            [
                .. judged
                    .Where(i => Share(i) > Deviation.Tolerance / 4)
                    .OrderByDescending(Share)
                    .Where((i, rank) => draws == Draws || (rank < 6 && Share(i) > Deviation.Tolerance)),
            ];
        }

        var worst = judged.Length > 0 ? judged.MaxBy(Share) : Enumerable.Range(0, scores.Length).MaxBy(Share);
        var gain = double.IsNaN(Share(worst)) ? double.PositiveInfinity : Share(worst);
        return new Deviation(
            gain,
            firm.Name,
            firm.Cost.AtScore(scores[worst]),
            found[worst].Markup,
            found[worst].Better
        )
        {
            JumpLoss = jumpLoss,
        };
    }

    // Below 1/α profit only rises. The grid is extended upwards for as long as profit still rises at its end.
    private static (double At, double Value) BestMarkup(DirectPlay play, OfferGame game, double markup)
    {
        var (lowest, highest) = (
            0.9 / game.HighestAlpha,
            (3 * markup) + (3 / Math.Min(game.Alpha, game.AskerAlpha)) + (4 * game.Firms.Max(firm => firm.Cost.Sd))
        );
        var ratio = Math.Pow(highest / lowest, 1.0 / GridPoints);
        var grid = Enumerable
            .Range(0, GridPoints + 1)
            .Select(i => lowest * Math.Pow(ratio, i))
            .Append(markup)
            .Order()
            .Select(m => (At: m, Value: play.Profit(m)))
            .ToList();
        while (grid[^1].Value > grid[^2].Value * (1 + 1e-9) && grid.Count < 3 * GridPoints)
        {
            grid.Add((grid[^1].At * ratio, play.Profit(grid[^1].At * ratio)));
        }

        var best = grid.MaxBy(point => point.Value);
        for (var i = 1; i + 1 < grid.Count; i++)
        {
            if (
                grid[i].Value >= grid[i - 1].Value
                && grid[i].Value > grid[i + 1].Value
                && grid[i].Value > 0.5 * best.Value
            )
            {
                var peak = BracketedSearch.Maximise(play.Profit, grid[i - 1].At, grid[i + 1].At, 2e-3 * grid[i].At);
                best = peak.Value > best.Value ? peak : best;
            }
        }

        return best;
    }
}
