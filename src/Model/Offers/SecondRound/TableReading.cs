using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>
/// The derivatives of one offer's initial price, and of the cut in it, by <see cref="StrategyTable.Numbers"/>. An offer
/// reads few of those: the four coefficients of a cell of prices, of costs and of replies, and the last four numbers.
/// </summary>
internal readonly struct TableReading
{
    public int PricePlace { get; init; }

    public int CostPlace { get; init; }

    public int ReplyPlace { get; init; }

    /// <summary>The derivatives of the initial price by its cell's coefficients, and of the cost by its own.</summary>
    public Vector256<double> Powers { get; init; }

    public Vector256<double> ReplyPowers { get; init; }

    /// <summary>The derivative of the cut by the initial price less the reply.</summary>
    public double CutByGap { get; init; }

    public double CutByLaterCost { get; init; }

    public Vector256<double> CutByLastFour { get; init; }

    /// <summary>Adds a factor times the initial price's derivatives to sums that are laid out as the numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInitialSlopes(double factor, double[] sums) => Add(factor * Powers, sums, PricePlace);

    /// <summary>The same for the cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddCutSlopes(double factor, double[] sums)
    {
        // Many firms do not lower their price, and nothing small would make them.
        if (CutByGap == 0)
        {
            return;
        }

        Add(factor * CutByGap * Powers, sums, PricePlace);
        Add(factor * CutByLaterCost * Powers, sums, CostPlace);
        Add(-factor * CutByGap * ReplyPowers, sums, ReplyPlace);
        Add(factor * CutByLastFour, sums, sums.Length - Vector256<double>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Vector256<double> terms, double[] sums, int place) =>
        (Vector256.Create(sums, place) + terms).CopyTo(sums, place);
}
