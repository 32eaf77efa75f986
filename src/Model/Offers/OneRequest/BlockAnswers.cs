using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>What each firm in a <see cref="PlayedBlock"/> would answer if it were asked: docs/model.md (2).</summary>
internal static class BlockAnswers
{
    /// <summary>Fills the block's rival appeals, answer appeals and improvements from its initial offers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(PlayedBlock block, OfferGame game)
    {
        var rivals = new RivalsKernel(block);
        Kernels.Run(ref rivals, block.Buyers);

        // Until the last step, the improvements' span holds first w + ln w and then the odds w of each best reply.
        var odds = block.Improvements;
        var equation = new OddsEquationKernel(block, game.AskedFirmBonus);
        Kernels.Run(ref equation, odds.Length);
        WrightOmega.Of(odds, odds);

        var answers = new AnswerKernel(block, game);
        Kernels.Run(ref answers, odds.Length);
    }

    // A comes from running sums from both ends of the lineup, since one less a firm's share can lose every digit.
    private readonly struct RivalsKernel(PlayedBlock block) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var appeals = block.AskerAppeals;
            var rivals = block.RivalAppeals;
            var outside = block.AskerOutside;
            var buyers = block.Buyers;
            for (var buyer = start; buyer < end; buyer += T.Count)
            {
                var before = Kernels.Load<T>(outside, buyer);
                for (var offer = buyer; offer < appeals.Length; offer += buyers)
                {
                    Kernels.Store(before, rivals, offer);
                    before += Kernels.Load<T>(appeals, offer);
                }

                T after = 0;
                for (var offer = appeals.Length - buyers + buyer; offer >= 0; offer -= buyers)
                {
                    Kernels.Store(Kernels.Load<T>(rivals, offer) + after, rivals, offer);
                    after += Kernels.Load<T>(appeals, offer);
                }
            }
        }
    }

    // In terms of the initial offer, w + ln w = ln e + τ + (αm − 1) − ln A, where τ is the asked firm's bonus.
    private readonly struct OddsEquationKernel(PlayedBlock block, double bonus) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var logAppeals = block.LogAppeals;
            var excesses = block.Excesses;
            var rivals = block.RivalAppeals;
            var rightSides = block.Improvements;
            for (var i = start; i < end; i += T.Count)
            {
                var logCeiling = Kernels.Load<T>(logAppeals, i) + bonus + Kernels.Load<T>(excesses, i);
                Kernels.Store(logCeiling - T.Log(Kernels.Load<T>(rivals, i)), rightSides, i);
            }
        }
    }

    // The best reply has the appeal wA, and lies ((αm − 1) − w)/α below the initial offer. The lower price stands.
    private readonly struct AnswerKernel(PlayedBlock block, OfferGame game) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            var appeals = block.AskerAppeals;
            var excesses = block.Excesses;
            var rivals = block.RivalAppeals;
            var answers = block.AnswerAppeals;
            var improvements = block.Improvements;
            var favour = Math.Exp(game.AskedFirmBonus);

            // A ban multiplies the reply's appeal and the improvement by zero, which needs no branch in the loop.
            var mayRevise = game.Ban ? 0.0 : 1.0;
            var pricePerUtility = mayRevise / game.AskerAlpha;
            for (var i = start; i < end; i += T.Count)
            {
                var odds = Kernels.Load<T>(improvements, i);
                var initialAppeal = Kernels.Load<T>(appeals, i) * favour;
                var replyAppeal = odds * Kernels.Load<T>(rivals, i) * mayRevise;
                Kernels.Store(T.Max(initialAppeal, replyAppeal), answers, i);

                var utilityGain = T.Max(Kernels.Load<T>(excesses, i) - odds, 0);
                Kernels.Store(utilityGain * pricePerUtility, improvements, i);
            }
        }
    }
}
