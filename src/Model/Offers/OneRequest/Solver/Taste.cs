using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>How one kind of buyer values offers. Appeals are exp(δ − αp), rescaled so that a typical one is near 1.</summary>
internal sealed class Taste
{
    // Appeals further than this from typical win always or never, and their ratios can still be squared.
    private const double Limit = 120;
    private readonly double[] levels;

    public Taste(OfferGame game, double alpha, IReadOnlyList<FirmType> firms, bool hasLoneFirm)
    {
        (Alpha, Ratio) = (alpha, alpha / game.HighestAlpha);
        var typical = firms.Max(firm => firm.Delta - (alpha * firm.Cost.Mean));

        // A lone firm prices up to near the outside option, however attractive it is at cost.
        var shift =
            !game.OutsideOption ? typical
            : hasLoneFirm ? 0
            : Math.Max(typical, 0);
        levels = [.. firms.Select(firm => firm.Delta - shift)];
        Outside = game.OutsideOption ? Math.Exp(-Math.Min(shift, Limit)) : 0;
    }

    public double Alpha { get; }

    /// <summary>This α over the one in the pricing rules' excess markup.</summary>
    public double Ratio { get; }

    public double Outside { get; }

    /// <summary>αm − 1 for this α, without cancellation when it is the rules' own.</summary>
    public double Excess(double ruleExcess) => Ratio - 1 + (Ratio * ruleExcess);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LogAppeal(int type, double cost, double ruleExcess) =>
        double.MinNative(Limit, double.MaxNative(-Limit, levels[type] - (Alpha * cost) - (Ratio * (1 + ruleExcess))));

    /// <summary>Turns each excess markup into the appeal of the offer.</summary>
    public void Appeals(int type, ReadOnlySpan<double> costs, Span<double> excesses)
    {
        var kernel = new AppealKernel(levels[type] - Ratio, Alpha, Ratio, costs[..excesses.Length], excesses);
        Kernels.Run(ref kernel, excesses.Length);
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
