using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>
/// One firm's expected profit at any initial price, from playing the game on draws against its rivals' pricing rules.
/// It shares neither the solver's first-order condition nor its smoothing, so it can catch their errors.
/// </summary>
internal sealed class DirectPlay
{
    private readonly OfferGame game;
    private readonly PoolEquilibrium equilibrium;
    private readonly FirmType firm;
    private readonly Lineup[] rivals;
    private readonly DrawPlan plan;
    private readonly Draws logs;
    private readonly Draws scaled;
    private readonly double[] weights;
    private readonly double[] askedChance;
    private readonly double[] ownOdds;
    private double drawnAt = double.NaN;
    private double ownMarkup;

    public DirectPlay(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        int type,
        int draws,
        ulong seed
    )
    {
        (this.game, this.equilibrium, firm) = (game, equilibrium, game.Firms[type]);
        Lineup[] present = [.. Lineup.SeenBy(type, pool)];

        // The firm's own place in the plan picks which rival is asked.
        plan = new DrawPlan(present, draws, 2, seed);
        rivals = [.. present.Select(lineup => lineup.Without(type))];
        weights =
        [
            .. present.SelectMany((lineup, l) => Enumerable.Repeat(lineup.Share / plan.CountOf(l), plan.CountOf(l))),
        ];
        askedChance = [.. present.SelectMany((lineup, l) => Enumerable.Repeat(1.0 / lineup.Size, plan.CountOf(l)))];
        (logs, scaled, ownOdds) = (new Draws(weights.Length), new Draws(weights.Length), new double[weights.Length]);
    }

    /// <summary>Gives the firm the cost with this score. Appeals are measured against its offer at <paramref name="markup"/>.</summary>
    public void SetCost(double score, double markup)
    {
        if (double.IsNaN(drawnAt) || (game.CostCorrelation > 0 && score != drawnAt))
        {
            DrawRivals(drawnAt = score);
        }

        var price = firm.Cost.AtScore(score) + (ownMarkup = markup);
        var (plain, asker) = (firm.Delta - (game.Alpha * price), firm.Delta - (game.AskerAlpha * price));
        Rescale(logs.Plain, plain, scaled.Plain);
        Rescale(logs.Asker, asker, scaled.Asker);
        Rescale(logs.Besides, asker, scaled.Besides);
        Rescale(logs.Asked, asker, scaled.Asked);
        for (var r = 0; r < weights.Length; r++)
        {
            scaled.AskedAtCost[r] = Math.Max(logs.AskedAtCost[r] - asker, -600);
            ownOdds[r] = asker + game.AskedFirmBonus + (game.AskerAlpha * markup) - 1 - logs.Asker[r];
        }

        WrightOmega.Of(ownOdds, ownOdds);
    }

    public double Profit(double markup)
    {
        var kernel = new ProfitKernel(this, markup);
        Kernels.Run(ref kernel, weights.Length);
        return kernel.Total;
    }

    private static void Rescale(double[] from, double origin, double[] to)
    {
        for (var r = 0; r < from.Length; r++)
        {
            to[r] = Math.Min(from[r] - origin, 600);
        }

        Kernels.Exp(to, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawRivals(double ownScore)
    {
        // Given the firm's score z, the common score is normal with mean √ρ z and variance 1 − ρ.
        var ((common, own), scores, first) = (game.ScoreLoadings, plan.Scores.ToArray(), 0);
        for (var l = 0; l < rivals.Length; first += plan.CountOf(l++))
        {
            var (types, n) = (rivals[l].Types, plan.CountOf(l));
            var (costs, prices) = (new double[types.Length * n], new double[types.Length * n]);
            var shared = plan.CommonStrata(l);
            for (var k = 0; k < types.Length; k++)
            {
                var strata = plan.OwnStrata(l, k);
                var row = prices.AsSpan(k * n, n);
                for (var r = 0; r < n; r++)
                {
                    row[r] = (common * ((common * ownScore) + (own * scores[shared[r]]))) + (own * scores[strata[r]]);
                }

                equilibrium.Rules[types[k]]!.Offers(row, costs.AsSpan(k * n, n), row);
            }

            var picks = plan.OwnStrata(l, types.Length);
            var utilities = new double[types.Length + 1];
            utilities[^1] = game.OutsideOption ? 0 : double.NegativeInfinity;
            for (var r = 0; r < n; r++)
            {
                var asked = (int)((long)picks[r] * types.Length / plan.Draws);
                logs.Plain[first + r] = Value(game.Alpha, r);
                logs.Asker[first + r] = game.Shoppers is null ? logs.Plain[first + r] : Value(game.AskerAlpha, r);
                (logs.Asked[first + r], logs.AskedAtCost[first + r]) = (
                    double.NegativeInfinity,
                    double.NegativeInfinity
                );
                if (types.Length > 0)
                {
                    logs.Asked[first + r] = utilities[asked] + game.AskedFirmBonus;
                    logs.AskedAtCost[first + r] =
                        logs.Asked[first + r]
                        + (game.AskerAlpha * (prices[(asked * n) + r] - costs[(asked * n) + r]))
                        - 1;
                    utilities[asked] = double.NegativeInfinity;
                }

                logs.Besides[first + r] = LogSum.Of(utilities);
            }

            double Value(double alpha, int r)
            {
                for (var k = 0; k < types.Length; k++)
                {
                    utilities[k] = game.Firms[types[k]].Delta - (alpha * prices[(k * n) + r]);
                }

                return LogSum.Of(utilities);
            }
        }
    }

    // All rivals to each kind of buyer; the asked rival's offer and its utility at cost, less one; and the rivals besides it.
    private sealed class Draws(int count)
    {
        public double[] Plain { get; } = new double[count];

        public double[] Asker { get; } = new double[count];

        public double[] Asked { get; } = new double[count];

        public double[] AskedAtCost { get; } = new double[count];

        public double[] Besides { get; } = new double[count];
    }

    private struct ProfitKernel(DirectPlay play, double markup) : IKernel
    {
        public double Total;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var (game, draws) = (play.game, play.scaled);
            var (plain, asker) = (Appeal(game.Alpha), Appeal(game.AskerAlpha));
            var (favoured, excess) = (
                asker * Math.Exp(game.AskedFirmBonus),
                game.Ban ? -1 : (game.AskerAlpha * markup) - 1
            );
            T total = 0;
            for (var r = start; r < end; r += T.Count)
            {
                var profit = (1 - game.Lambda) * markup * plain / (Kernels.Load<T>(draws.Plain, r) + plain);
                if (game.Lambda > 0)
                {
                    // At its best reply, with odds w, a firm earns w/α.
                    var (odds, others, answer) = (
                        Kernels.Load<T>(play.ownOdds, r),
                        Kernels.Load<T>(draws.Besides, r) + asker,
                        Kernels.Load<T>(draws.Asked, r)
                    );
                    var ifAsked = T.IfLess(
                        odds,
                        excess,
                        odds / game.AskerAlpha,
                        markup * favoured / (Kernels.Load<T>(draws.Asker, r) + favoured)
                    );
                    answer = game.Ban
                        ? answer
                        : T.Max(answer, others * WrightOmega.Of(Kernels.Load<T>(draws.AskedAtCost, r) - T.Log(others)));
                    var chance = Kernels.Load<T>(play.askedChance, r);
                    profit +=
                        ((chance * ifAsked) + ((1.0 - chance) * (markup * asker) / (others + answer))) * game.Lambda;
                }

                total += profit * Kernels.Load<T>(play.weights, r);
            }

            Total += total.Sum();
        }

        private readonly double Appeal(double alpha) =>
            Math.Exp(Math.Clamp(alpha * (play.ownMarkup - markup), -500, 500));
    }
}
