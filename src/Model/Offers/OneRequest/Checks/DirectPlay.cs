using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Checks;

/// <summary>
/// One firm's expected profit at any initial price, from playing the game on draws against its rivals' pricing rules.
/// It shares neither the solver's first-order condition nor its smoothing, so it can catch their errors.
/// </summary>
internal sealed class DirectPlay
{
    // Limits on the log appeals of rivals and of a trial offer, which keep their sums and products finite.
    private const double RivalLimit = 600;
    private const double TrialLimit = 500;

    private readonly OfferGame game;
    private readonly FirmType firm;
    private readonly RivalDraws rivals;

    // The quantities of RivalDraws, relative to the appeal of the firm's own offer at the base markup.
    private readonly double[] plainRivals;
    private readonly double[] askerRivals;
    private readonly double[] askedRival;
    private readonly double[] askedRivalLogCeiling;
    private readonly double[] besides;

    // The odds w of the firm's own best reply in each draw. They do not depend on its initial price.
    private readonly double[] ownOdds;
    private double baseMarkup;

    public DirectPlay(
        OfferGame game,
        IReadOnlyList<Lineup> pool,
        PoolEquilibrium equilibrium,
        int type,
        int draws,
        ulong seed
    )
    {
        this.game = game;
        firm = game.Firms[type];
        rivals = new RivalDraws(game, pool, equilibrium, type, draws, seed);
        plainRivals = new double[rivals.Count];
        askerRivals = new double[rivals.Count];
        askedRival = new double[rivals.Count];
        askedRivalLogCeiling = new double[rivals.Count];
        besides = new double[rivals.Count];
        ownOdds = new double[rivals.Count];
    }

    /// <summary>Gives the firm the cost with this score.</summary>
    /// <param name="score">The cost's normal score.</param>
    /// <param name="markup">A likely markup. Appeals are measured against the offer that has it.</param>
    public void SetCost(double score, double markup)
    {
        rivals.DrawFor(score);
        baseMarkup = markup;
        var price = firm.Cost.AtScore(score) + markup;
        var plainUtility = firm.Delta - (game.Alpha * price);
        var askerUtility = firm.Delta - (game.AskerAlpha * price);
        Rescale(rivals.LogPlain, plainUtility, plainRivals);
        Rescale(rivals.LogAsker, askerUtility, askerRivals);
        Rescale(rivals.LogBesides, askerUtility, besides);
        Rescale(rivals.LogAsked, askerUtility, askedRival);

        // docs/model.md (2): w + ln w = δ + τ − αc − 1 − ln A.
        var ownLogCeiling = askerUtility + game.AskedFirmBonus + (game.AskerAlpha * markup) - 1;
        for (var draw = 0; draw < ownOdds.Length; draw++)
        {
            askedRivalLogCeiling[draw] = Math.Max(rivals.LogAskedCeiling[draw] - askerUtility, -RivalLimit);
            ownOdds[draw] = ownLogCeiling - rivals.LogAsker[draw];
        }

        WrightOmega.Of(ownOdds, ownOdds);
    }

    /// <summary>The expected profit at the cost that was set last.</summary>
    public double Profit(double markup)
    {
        var kernel = new ProfitKernel(this, markup);
        Kernels.Run(ref kernel, rivals.Count);
        return kernel.Total;
    }

    private static void Rescale(double[] logAppeals, double ownUtility, double[] appeals)
    {
        for (var draw = 0; draw < logAppeals.Length; draw++)
        {
            appeals[draw] = Math.Min(logAppeals[draw] - ownUtility, RivalLimit);
        }

        Kernels.Exp(appeals, appeals);
    }

    private double OwnAppeal(double alpha, double markup) =>
        Math.Exp(Math.Clamp(alpha * (baseMarkup - markup), -TrialLimit, TrialLimit));

    private struct ProfitKernel(DirectPlay play, double markup) : IKernel
    {
        public double Total;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            // The offer's appeal to a buyer who asks no one, to one who asks a rival, and to one who asks this firm.
            var game = play.game;
            var plain = play.OwnAppeal(game.Alpha, markup);
            var asker = play.OwnAppeal(game.AskerAlpha, markup);
            var favoured = asker * Math.Exp(game.AskedFirmBonus);

            // The firm revises if its odds are below αm − 1. No odds are below −1, which therefore stands for a ban.
            var revisesBelow = game.Ban ? -1 : (game.AskerAlpha * markup) - 1;
            var weights = play.rivals.Weights;
            var ownChances = play.rivals.OwnChances;
            T total = 0;
            for (var draw = start; draw < end; draw += T.Count)
            {
                var profit = (1 - game.Lambda) * markup * plain / (Kernels.Load<T>(play.plainRivals, draw) + plain);
                if (game.Lambda > 0)
                {
                    // Asked itself, the firm earns w/α at its best reply.
                    var odds = Kernels.Load<T>(play.ownOdds, draw);
                    var ifKeeps = markup * favoured / (Kernels.Load<T>(play.askerRivals, draw) + favoured);
                    var ifAsked = T.IfLess(odds, revisesBelow, odds / game.AskerAlpha, ifKeeps);

                    // An asked rival replies to an A that includes this offer, and its reply has the appeal wA.
                    var others = Kernels.Load<T>(play.besides, draw) + asker;
                    var answer = Kernels.Load<T>(play.askedRival, draw);
                    if (!game.Ban)
                    {
                        var logCeiling = Kernels.Load<T>(play.askedRivalLogCeiling, draw);
                        answer = T.Max(answer, others * WrightOmega.Of(logCeiling - T.Log(others)));
                    }

                    var ownChance = Kernels.Load<T>(ownChances, draw);
                    var fromAskingRivals = (1.0 - ownChance) * (markup * asker) / (others + answer);
                    profit += ((ownChance * ifAsked) + fromAskingRivals) * game.Lambda;
                }

                total += profit * Kernels.Load<T>(weights, draw);
            }

            Total += total.Sum();
        }
    }
}
