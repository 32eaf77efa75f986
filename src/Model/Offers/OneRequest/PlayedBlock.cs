using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>
/// A batch of simulated buyers who face one lineup, with what each firm would answer if asked. Who is asked and
/// who is chosen are left to be averaged over, which keeps averages smooth. Per-offer spans hold
/// firm after firm: firm j's offer to buyer r is at <c>j × Buyers + r</c>.
/// </summary>
internal sealed class PlayedBlock : IDisposable
{
    /// <summary>Small enough for all spans to stay in the processor's cache.</summary>
    public const int MostBuyers = 128;
    private readonly Scratch scratch = new();
    private readonly ArraySegment<double> space;
    private readonly OneRequestEquilibrium pricing;
    private readonly OfferGame game;
    private readonly DrawPlan plan;
    private int first;

    /// <param name="pricing">Sets each firm's initial offer from its score.</param>
    /// <param name="game">The tastes, costs and rules from then on; another game than the one priced holds offers fixed.</param>
    /// <param name="plan">Draws for the lineups of the priced market.</param>
    public PlayedBlock(OneRequestEquilibrium pricing, OfferGame game, DrawPlan plan)
    {
        (this.pricing, this.game, this.plan) = (pricing, game, plan);
        space = scratch.Take(((9 * pricing.Market.Lineups.Max(lineup => lineup.Size)) + 6) * MostBuyers);
    }

    public int Lineup { get; private set; }

    public int[] Types { get; private set; } = [];

    public int Buyers { get; private set; }

    public Span<double> Costs => PerOffer(0);

    public Span<double> Prices => PerOffer(1);

    /// <summary>The probability that a buyer who asks no one takes the offer.</summary>
    public Span<double> Demand => PerOffer(2);

    /// <summary>The offer's appeal to a buyer who asks another firm, on the scale of <see cref="AskerShifts"/>.</summary>
    public Span<double> AskerAppeals => PerOffer(3);

    /// <summary>The appeal of everything else, the outside option included, to a buyer who asks this firm.</summary>
    public Span<double> RivalAppeals => PerOffer(4);

    /// <summary>The appeal of this firm's answer if it is asked.</summary>
    public Span<double> AnswerAppeals => PerOffer(5);

    /// <summary>How far this firm lowers its price if it is asked.</summary>
    public Span<double> Improvements => PerOffer(6);

    /// <summary>For each buyer who asks no one, ln Σ exp(utility).</summary>
    public Span<double> InclusiveValues => PerBuyer(0);

    /// <summary>For each buyer who asks, the utility whose appeal is 1.</summary>
    public Span<double> AskerShifts => PerBuyer(1);

    /// <summary>For each buyer who asks, the outside option's appeal.</summary>
    public Span<double> AskerOutside => PerBuyer(2);

    private Span<double> Excesses => PerOffer(7);

    private Span<double> Utilities => PerOffer(8);

    /// <summary>Plays the next batch, lineup after lineup. False when there are no more.</summary>
    public bool Next()
    {
        first += Buyers;
        if (first == plan.CountOf(Lineup))
        {
            (Lineup, first) = (Lineup + 1, 0);
        }

        if (Lineup == pricing.Market.Lineups.Count)
        {
            return false;
        }

        (Types, Buyers) = (pricing.Market.Lineups[Lineup].Types, Math.Min(MostBuyers, plan.CountOf(Lineup) - first));
        SendOffers();
        var outside = PerBuyer(3);
        Value(game.Alpha, Demand, InclusiveValues, outside);
        if (game.Shoppers is null)
        {
            Demand.CopyTo(AskerAppeals);
            InclusiveValues.CopyTo(AskerShifts);
            outside.CopyTo(AskerOutside);
        }
        else
        {
            Value(game.AskerAlpha, AskerAppeals, AskerShifts, AskerOutside);
        }

        Answer();
        return true;
    }

    /// <summary>Multiplies each buyer's prices and improvements by a draw of his scale k. His choices stay as they are.</summary>
    public void ScaleBuyers()
    {
        if (game.BuyerScale == 0)
        {
            return;
        }

        var strata = plan.Strata(Lineup, Types.Length + 1).Slice(first, Buyers);
        for (var r = 0; r < Buyers; r++)
        {
            var scale = Math.Exp(game.BuyerScale * plan.Scores[strata[r]]);
            for (var i = r; i < Prices.Length; i += Buyers)
            {
                Prices[i] *= scale;
                Improvements[i] *= scale;
            }
        }
    }

    public void Dispose() => scratch.Dispose();

    private Span<double> PerBuyer(int index) => space.AsSpan(index * MostBuyers, Buyers);

    private Span<double> PerOffer(int index) =>
        space.AsSpan((6 * MostBuyers) + (index * Types.Length * Buyers), Types.Length * Buyers);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SendOffers()
    {
        var (common, own) = game.ScoreLoadings;
        var scores = plan.Scores;
        var shared = plan.CommonStrata(Lineup).Slice(first, Buyers);
        for (var j = 0; j < Types.Length; j++)
        {
            var rule = pricing.Rule(Lineup, Types[j]);
            var strata = plan.OwnStrata(Lineup, j).Slice(first, Buyers);
            var score = PerBuyer(4);
            var price = Prices.Slice(j * Buyers, Buyers);
            var cost = Costs.Slice(j * Buyers, Buyers);
            var excess = Excesses.Slice(j * Buyers, Buyers);
            for (var r = 0; r < score.Length; r++)
            {
                score[r] = (common * scores[shared[r]]) + (own * scores[strata[r]]);
            }

            rule.Grid.Locate(score, price, excess);
            if (ReferenceEquals(game.Firms[Types[j]].Cost, rule.Grid.Distribution))
            {
                price.CopyTo(cost);
            }
            else
            {
                game.Firms[Types[j]].Cost.AtScores(score, cost);
            }

            rule.Excesses(excess, excess);
            var (unit, alpha, ratio) = (1 / rule.Alpha, game.AskerAlpha, game.AskerAlpha / rule.Alpha);
            for (var r = 0; r < price.Length; r++)
            {
                var (pricedCost, ruleExcess) = (price[r], excess[r]);
                price[r] = pricedCost + ((1 + ruleExcess) * unit);
                excess[r] = ratio - 1 + (ratio * ruleExcess) + (alpha * (pricedCost - cost[r]));
            }
        }
    }

    // Leaves appeals that add up to one with the outside option's, and their logarithms in Utilities.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Value(double alpha, Span<double> appeals, Span<double> inclusive, Span<double> outside)
    {
        var kernel = new Logit(this, alpha, appeals, inclusive, outside);
        Kernels.Run(ref kernel, Buyers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Answer()
    {
        var rivals = new Rivals(this);
        Kernels.Run(ref rivals, Buyers);

        // The best reply has odds w, with w + ln w = ln e + τ + (αm − 1) − ln A, and appeal wA.
        var reply = new Reply(this);
        Kernels.Run(ref reply, Prices.Length);
        WrightOmega.Of(Improvements, Improvements);
        reply.HasOdds = true;
        Kernels.Run(ref reply, Prices.Length);
    }

    private struct Reply(PlayedBlock block) : IKernel
    {
        public bool HasOdds;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            Span<double> odds = block.Improvements,
                answers = block.AnswerAppeals;
            ReadOnlySpan<double> utilities = block.Utilities,
                excesses = block.Excesses,
                others = block.RivalAppeals,
                appeals = block.AskerAppeals;
            var (bonus, mayRevise) = (block.game.AskedFirmBonus, block.game.Ban ? 0 : 1);
            var (favour, unit) = (Math.Exp(bonus), mayRevise / block.game.AskerAlpha);
            for (var i = start; i < end && !HasOdds; i += T.Count)
            {
                Kernels.Store(
                    Kernels.Load<T>(utilities, i)
                        + bonus
                        + Kernels.Load<T>(excesses, i)
                        - T.Log(Kernels.Load<T>(others, i)),
                    odds,
                    i
                );
            }

            for (var i = start; i < end && HasOdds; i += T.Count)
            {
                var w = Kernels.Load<T>(odds, i);
                Kernels.Store(
                    T.Max(Kernels.Load<T>(appeals, i) * favour, w * Kernels.Load<T>(others, i) * mayRevise),
                    answers,
                    i
                );
                Kernels.Store(T.Max(Kernels.Load<T>(excesses, i) - w, 0) * unit, odds, i);
            }
        }
    }

    private readonly ref struct Logit(
        PlayedBlock block,
        double alpha,
        Span<double> appeals,
        Span<double> inclusive,
        Span<double> outside
    ) : IKernel
    {
        private readonly Span<double> appeals = appeals;
        private readonly Span<double> inclusive = inclusive;
        private readonly Span<double> outside = outside;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var prices = block.Prices;
            var utilities = block.Utilities;
            var (n, hasOutside) = (block.Buyers, block.game.OutsideOption);
            Span<double> deltas = stackalloc double[block.Types.Length];
            for (var j = 0; j < deltas.Length; j++)
            {
                deltas[j] = block.game.Firms[block.Types[j]].Delta;
            }

            for (var r = start; r < end; r += T.Count)
            {
                T best = hasOutside ? 0 : double.MinValue;
                for (var j = 0; j < deltas.Length; j++)
                {
                    var utility = deltas[j] - (Kernels.Load<T>(prices, (j * n) + r) * alpha);
                    Kernels.Store(utility, utilities, (j * n) + r);
                    best = T.Max(best, utility);
                }

                var none = hasOutside ? T.Exp(T.Max(-600, 0.0 - best)) : 0;
                var total = none;
                for (var i = r; i < prices.Length; i += n)
                {
                    var appeal = T.Exp(T.Max(-600, Kernels.Load<T>(utilities, i) - best));
                    Kernels.Store(appeal, appeals, i);
                    total += appeal;
                }

                var (value, scale) = (best + T.Log(total), 1.0 / total);
                Kernels.Store(value, inclusive, r);
                Kernels.Store(none * scale, outside, r);
                for (var i = r; i < prices.Length; i += n)
                {
                    Kernels.Store(Kernels.Load<T>(appeals, i) * scale, appeals, i);
                    Kernels.Store(Kernels.Load<T>(utilities, i) - value, utilities, i);
                }
            }
        }
    }

    // Running sums from both ends, since one less a firm's share can lose every digit.
    private readonly struct Rivals(PlayedBlock block) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var appeals = block.AskerAppeals;
            var rivals = block.RivalAppeals;
            var n = block.Buyers;
            for (var r = start; r < end; r += T.Count)
            {
                T before = Kernels.Load<T>(block.AskerOutside, r),
                    after = 0;
                for (var i = r; i < appeals.Length; i += n)
                {
                    Kernels.Store(before, rivals, i);
                    before += Kernels.Load<T>(appeals, i);
                }

                for (var i = appeals.Length - n + r; i >= 0; i -= n)
                {
                    Kernels.Store(Kernels.Load<T>(rivals, i) + after, rivals, i);
                    after += Kernels.Load<T>(appeals, i);
                }
            }
        }
    }
}
