using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// How one kind of buyer values offers. Appeals are exp(δ − αp), all divided by one number so that a typical appeal is
/// near 1. That changes no demand.
/// </summary>
internal sealed class Taste
{
    // The limit on a log appeal. Offers beyond it win always or never, and ratios within it can still be squared.
    private const double Limit = 120;

    // Each type's δ, less the utility whose appeal is 1.
    private readonly double[] levels;

    public Taste(OfferGame game, double alpha, IReadOnlyList<FirmType> firms, bool hasLoneFirm)
    {
        Alpha = alpha;
        Ratio = alpha / game.HighestAlpha;
        var typical = TypicalUtility(game, alpha, firms, hasLoneFirm);
        levels = [.. firms.Select(firm => firm.Delta - typical)];
        Outside = game.OutsideOption ? Math.Exp(-Math.Min(typical, Limit)) : 0;
    }

    public double Alpha { get; }

    /// <summary>This α over the one in the pricing rules' excess markup.</summary>
    public double Ratio { get; }

    /// <summary>The outside option's appeal, or zero if there is none.</summary>
    public double Outside { get; }

    /// <summary>αm − 1 for this α, without cancellation when it is the rules' own.</summary>
    public double Excess(double ruleExcess) => Ratio - 1 + (Ratio * ruleExcess);

    /// <summary>The log appeal of an offer with this cost and this excess markup, as the rules define it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogAppeal(int type, double cost, double ruleExcess)
    {
        var utility = levels[type] - (Alpha * cost) - (Ratio * (1 + ruleExcess));
        return double.MinNative(Limit, double.MaxNative(-Limit, utility));
    }

    /// <summary>Replaces each excess markup by the appeal of the offer.</summary>
    public void ToAppeals(int type, ReadOnlySpan<double> costs, Span<double> excesses)
    {
        var kernel = new AppealKernel(levels[type] - Ratio, Alpha, Ratio, costs[..excesses.Length], excesses);
        Kernels.Run(ref kernel, excesses.Length);
    }

    private static double TypicalUtility(OfferGame game, double alpha, IReadOnlyList<FirmType> firms, bool hasLoneFirm)
    {
        var bestAtMeanCost = firms.Max(firm => firm.Delta - (alpha * firm.Cost.Mean));
        if (!game.OutsideOption)
        {
            return bestAtMeanCost;
        }

        // A lone firm prices up to near the outside option, however attractive it is at cost.
        return hasLoneFirm ? 0 : Math.Max(bestAtMeanCost, 0);
    }

    private readonly ref struct AppealKernel(
        double level,
        double alpha,
        double ratio,
        ReadOnlySpan<double> costs,
        Span<double> excesses
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> costs = costs;
        private readonly Span<double> excesses = excesses;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var i = start; i < end; i += T.Count)
            {
                var utility = level - (Kernels.Load<T>(costs, i) * alpha) - (Kernels.Load<T>(excesses, i) * ratio);
                Kernels.Store(T.Exp(T.Min(Limit, T.Max(-Limit, utility))), excesses, i);
            }
        }
    }
}
