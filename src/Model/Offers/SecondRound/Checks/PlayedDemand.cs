using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Checks;

/// <summary>
/// One firm's demand from one kind of buyer, as the mean of its logit share over draws of its rivals' prices.
/// It shares neither the solver's lattices nor its product of distributions, so it can catch their errors.
/// </summary>
internal sealed class PlayedDemand
{
    // In utility. Sharing a draw between two bins this close moves a share by under 1e-4 of itself, all to one side.
    private const double BinWidth = 0.025;

    // The logarithm of demand is smooth enough for a cubic between points this far apart.
    private const double TableStep = 0.25;

    // This far beyond every draw, the firm wins all buyers or its demand falls exponentially.
    private const double TableMargin = 20;

    private readonly FirmType firm;
    private readonly double alpha;
    private readonly double lowestUtility;
    private readonly int cells;
    private readonly double[] logDemand;

    /// <param name="firm">Whose demand it is.</param>
    /// <param name="alpha">The buyers' price sensitivity.</param>
    /// <param name="rivals">For each draw, ln Σ exp(utility) over all else that the buyer could choose.</param>
    /// <param name="weights">The probability of each draw.</param>
    public PlayedDemand(FirmType firm, double alpha, double[] rivals, double[] weights)
    {
        this.firm = firm;
        this.alpha = alpha;
        var lowest = TensorPrimitives.Min<double>(rivals);
        var range = TensorPrimitives.Max<double>(rivals) - lowest;
        var bins = new double[(int)(range / BinWidth) + 2];
        for (var r = 0; r < rivals.Length; r++)
        {
            var position = (rivals[r] - lowest) / BinWidth;
            var bin = (int)position;
            bins[bin] += weights[r] * (bin + 1 - position);
            bins[bin + 1] += weights[r] * (position - bin);
        }

        lowestUtility = lowest - TableMargin;
        cells = (int)((range + (2 * TableMargin)) / TableStep);
        double[] binUtilities = [.. bins.Select((_, bin) => lowest + (bin * BinWidth))];
        var values = new double[cells + 1];
        for (var i = 0; i <= cells; i++)
        {
            var shares = new MeanShare(bins, binUtilities, lowestUtility + (i * TableStep));
            Kernels.Run(ref shares, bins.Length);
            values[i] = Math.Log(shares.Total);
        }

        logDemand = new double[4 * cells];
        EvenCubic.Fit(values, logDemand);
    }

    /// <summary>Above this price the firm's demand is as good as nil.</summary>
    public double HighestPrice => (firm.Delta - lowestUtility) / alpha;

    public double At(double price)
    {
        var position = (firm.Delta - (alpha * price) - lowestUtility) / TableStep;
        var below = Math.Min(position, 0) * TableStep;
        return Math.Exp(EvenCubic.At(logDemand, Math.Clamp(position, 0, cells)) + below);
    }

    private struct MeanShare(double[] weights, double[] rivals, double utility) : IKernel
    {
        public double Total { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            T sum = 0;
            for (var i = start; i < end; i += T.Count)
            {
                var odds = T.Exp(T.Max(-600, T.Min(600, Kernels.Load<T>(rivals, i) - utility)));
                sum += Kernels.Load<T>(weights, i) / (odds + 1);
            }

            Total += sum.Sum();
        }
    }
}
