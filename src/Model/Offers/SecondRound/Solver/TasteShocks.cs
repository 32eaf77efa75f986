using System.Collections.Concurrent;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Solver;

/// <summary>The logit's Gumbel shock at every distance between two points of a lattice.</summary>
internal sealed class TasteShocks
{
    // The density is cut off here, well before sums of it underflow.
    private const double Negligible = 1e-200;

    private static readonly ConcurrentDictionary<Fineness, TasteShocks> Known = new();

    private readonly int reach;
    private readonly double[] below;
    private readonly double[] wins;
    private readonly double[] winsSlope;

    private TasteShocks(Fineness fineness)
    {
        // Margins and the shocks' own range add far less than a quarter to a lattice.
        reach = fineness.MostPoints + (fineness.MostPoints / 4);
        var step = fineness.UtilityStep;
        double Below(int distance) => Math.Exp(-Math.Exp(-distance * step));
        double Density(double x) => Math.Exp(-x - Math.Exp(-x)) is var density and > Negligible ? density : 0;

        // A deposit blurs a price by the B-spline. Its inverse is 1 − D/6 + 7D²/240 − …, in the second difference D.
        below = Table(k =>
        {
            var second = Below(k - 1) - (2 * Below(k)) + Below(k + 1);
            var fourth = Below(k - 2) + Below(k + 2) - (4 * (Below(k - 1) + Below(k + 1))) + (6 * Below(k));
            return Below(k) - (second / 6) + (7 * fourth / 240);
        });

        // An offer k points above its best rival ties with it at a shock of −k × step.
        wins = Table(k => step * Density(-k * step));
        winsSlope = Table(k => wins[k + reach] > 0 ? wins[k + reach] * (1 - Math.Exp(k * step)) : 0);
    }

    public static TasteShocks For(Fineness fineness) => Known.GetOrAdd(fineness, one => new TasteShocks(one));

    /// <summary>G(u): the probability that an offer with these masses, plus its shock, is worth less than u.</summary>
    public void Distribution(ReadOnlySpan<double> masses, Window from, Window at, Span<double> result) =>
        Convolve(masses, below, from, at, result);

    /// <summary>The probability that an offer beats rivals whose best utility has the distribution H.</summary>
    public void Demand(ReadOnlySpan<double> bestRival, Window from, Window at, Span<double> result) =>
        Convolve(bestRival, wins, from, at, result);

    /// <summary>The derivative of that demand by the offer's utility.</summary>
    public void DemandSlope(ReadOnlySpan<double> bestRival, Window from, Window at, Span<double> result) =>
        Convolve(bestRival, winsSlope, from, at, result);

    private void Convolve(ReadOnlySpan<double> values, double[] table, Window from, Window at, Span<double> result) =>
        Convolution.Of(values, table.AsSpan(reach + at.First - (from.End - 1)), result);

    private double[] Table(Func<int, double> atDistance)
    {
        var table = new double[(2 * reach) + 1];
        for (var i = 0; i < table.Length; i++)
        {
            table[i] = atDistance(i - reach);
        }

        return table;
    }
}
