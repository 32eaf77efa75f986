using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>
/// Looks over all initial prices for one that beats the equilibrium's. For each type in each pool:
/// <list type="number">
/// <item>Pick costs: evenly spaced ones, and those beside any jump in price.</item>
/// <item>At each, find the best markup (<see cref="MarkupSearch"/>) on fresh draws (<see cref="DirectPlay"/>).</item>
/// <item>Try the costs that show a gain again on more draws. Sampling error makes every price look a little
/// improvable, but a gain that is real survives.</item>
/// </list>
/// Costs on a jump's ramp are judged apart, by the mean profit that is lost on them.
/// </summary>
internal sealed class DeviationSearch
{
    private const int FirstDraws = 1 << 10;
    private const int SecondDraws = 1 << 14;
    private const int LastDraws = 1 << 17;

    // Costs are judged within this many normal scores of the median.
    private const double Reach = 2.5;

    // Two kinds of buyer can give profit two peaks over a narrow range of costs, so shoppers get a finer grid.
    private const int CostsEachSide = 4;
    private const int ShopperCostsEachSide = 12;

    // A misplaced jump shows just beside its ramp, so a cost this many nodes from each end is tried too.
    private const int NodesBesideRamp = 2;

    // The first round is rough, so even a gain well within the tolerance is tried again.
    private const double SuspectGain = Deviation.Tolerance / 4;

    // The last round is slow, so only the worst few costs go on to it.
    private const int MostLastSuspects = 6;

    private readonly OfferGame game;
    private readonly FirmType firm;
    private readonly PricingRule rule;
    private readonly CancellationToken cancellation;

    // The normal scores of the costs that are tried, the evenly spaced ones first, and the latest trial at each.
    private readonly double[] evenScores;
    private readonly double[] scores;
    private readonly Trial[] trials;
    private double meanProfit;

    private DeviationSearch(OfferGame game, FirmType firm, PricingRule rule, CancellationToken cancellation)
    {
        this.game = game;
        this.firm = firm;
        this.rule = rule;
        this.cancellation = cancellation;
        var steps = game.Shoppers is null ? CostsEachSide : ShopperCostsEachSide;
        evenScores = [.. Enumerable.Range(-steps, (2 * steps) + 1).Select(step => Reach * step / steps)];
        scores = [.. evenScores, .. ScoresBesideRamps(rule)];
        trials = new Trial[scores.Length];
    }

    public static Deviation Largest(
        OneRequestEquilibrium equilibrium,
        ulong seed,
        CancellationToken cancellation = default
    )
    {
        var found = new List<Deviation>();
        foreach (var (pool, lineups) in equilibrium.Market.Pools.Index())
        {
            found.Add(Largest(equilibrium.Game, lineups, equilibrium.Pools[pool], seed, cancellation));
        }

        return Deviation.Worst(found);
    }

    public static Deviation Largest(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        ulong seed,
        CancellationToken cancellation = default
    )
    {
        var found = new List<Deviation>();
        foreach (var (type, firm) in game.Firms.Index())
        {
            if (equilibrium.Rules[type] is { } rule)
            {
                // The stream is minus the number of draws, since the solver's streams are those numbers themselves.
                DirectPlay PlayOn(int draws) =>
                    new(game, pool, equilibrium, type, draws, SeededRandom.Derive(seed, -draws));

                found.Add(new DeviationSearch(game, firm, rule, cancellation).Run(PlayOn));
            }
        }

        return Deviation.Worst(found);
    }

    private static IEnumerable<double> ScoresBesideRamps(PricingRule rule)
    {
        var nodes = rule.Ramps()
            .SelectMany(ramp => new[] { ramp.First - NodesBesideRamp, ramp.Last + NodesBesideRamp });
        var scores = nodes.Select(node => rule.Grid.Scores[Math.Clamp(node, 0, rule.Grid.Last)]);
        return scores.Where(score => Math.Abs(score) <= Reach);
    }

    private static double Bell(double score) => Math.Exp(-score * score / 2);

    // A cost is named by its index in the scores.
    private Deviation Run(Func<int, DirectPlay> playOn)
    {
        int[] all = [.. Enumerable.Range(0, scores.Length)];
        int[] judged = [.. all.Where(cost => !rule.IsNearJump(PositionOf(scores[cost])))];

        var play = playOn(FirstDraws);
        TryCosts(play, all);
        var jumpLoss = JumpLoss(play);

        var suspects = GainingMoreThan(SuspectGain, judged);
        if (suspects.Length > 0)
        {
            play = playOn(SecondDraws);
            TryCosts(play, suspects);
            jumpLoss = JumpLoss(play);

            int[] lastSuspects = [.. GainingMoreThan(Deviation.Tolerance, judged).Take(MostLastSuspects)];
            if (lastSuspects.Length > 0)
            {
                TryCosts(playOn(LastDraws), lastSuspects);
            }
        }

        var worst = (judged.Length > 0 ? judged : all).MaxBy(RelativeGain);
        var gain = double.IsNaN(RelativeGain(worst)) ? double.PositiveInfinity : RelativeGain(worst);
        var worstCost = firm.Cost.AtScore(scores[worst]);
        return new Deviation(gain, firm.Name, worstCost, trials[worst].Markup, trials[worst].BestMarkup)
        {
            JumpLoss = jumpLoss,
        };
    }

    // The largest gain comes first.
    private int[] GainingMoreThan(double gain, int[] costs) =>
        [.. costs.Where(cost => RelativeGain(cost) > gain).OrderByDescending(RelativeGain)];

    // Where a firm earns almost nothing, a gain is measured against its mean profit instead.
    private double RelativeGain(int cost) => trials[cost].Gain / Math.Max(trials[cost].Profit, meanProfit);

    private void TryCosts(DirectPlay play, int[] costs)
    {
        foreach (var cost in costs)
        {
            trials[cost] = Try(play, scores[cost]);
        }

        var weightedProfit = evenScores.Select((score, cost) => Bell(score) * trials[cost].Profit).Sum();
        meanProfit = weightedProfit / evenScores.Sum(Bell);
    }

    private double JumpLoss(DirectPlay play)
    {
        var loss = 0.0;
        for (var node = 0; node <= rule.Grid.Last; node++)
        {
            if (rule.IsNearJump(node))
            {
                loss += rule.Grid.Weights[node] * Try(play, rule.Grid.Scores[node]).Gain;
            }
        }

        return loss / meanProfit;
    }

    private Trial Try(DirectPlay play, double score)
    {
        cancellation.ThrowIfCancellationRequested();
        var markup = rule.MarkupAt(PositionOf(score));
        play.SetCost(score, markup);
        var best = MarkupSearch.Best(play, game, markup);
        var profit = play.Profit(markup);

        // A profit that cannot be computed must not pass for an equilibrium.
        var difference = best.Profit - profit;
        var gain = double.IsNaN(difference) ? double.PositiveInfinity : Math.Max(difference, 0);
        return new Trial(markup, profit, best.Markup, gain);
    }

    private double PositionOf(double score) => rule.Grid.PositionOf(firm.Cost.AtScore(score), score);

    // At one cost: the equilibrium's markup and profit, the best markup, and the extra profit that it earns.
    private readonly record struct Trial(double Markup, double Profit, double BestMarkup, double Gain);
}
