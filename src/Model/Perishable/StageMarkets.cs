using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;
using static Counteroffer.Model.Numerics.LaneRows;
using Lanes = Counteroffer.Model.Numerics.NativeLanes;

namespace Counteroffer.Model.Perishable;

/// <summary>
/// Prices and demand in a batch of states, at given markups: the formulas of <see cref="NestedDemand"/>, side by side.
/// <see cref="Evaluate"/> does what a search needs at each iteration, and <see cref="Complete"/> does the rest once.
/// </summary>
internal sealed class StageMarkets(Season season, int[] sellerOf, int sellers)
{
    // Nobody buys at a utility below this either way, but the shares of what is bought must not underflow.
    private const double Negligible = -200;

    // The utility of a good that is sold out. It is finite, so that the difference of two such utilities is a number.
    private const double SoldOut = -1e300;

    // 1 − σ.
    private readonly double spread = 1 - season.Nesting;
    private readonly int goods = sellerOf.Length;
    private readonly LaneRows work = new(Enum.GetValues<Work>().Length);

    private enum Work
    {
        BestUtility,
        WeightSum,
        Inclusive,
        Inside,
        MeanStep,
        Surplus,
    }

    /// <summary>By good: 1, or 0 where it is sold out.</summary>
    public LaneRows OnSale { get; } = new(sellerOf.Length);

    /// <summary>By good.</summary>
    public LaneRows Prices { get; } = new(sellerOf.Length);

    /// <summary>By good: its share of sales, and after <see cref="Complete"/> a buyer's chance of buying it.</summary>
    public LaneRows Shares { get; } = new(sellerOf.Length);

    /// <summary>By seller: its goods' share of sales.</summary>
    public LaneRows SellerShares { get; } = new(sellers);

    /// <summary>One buyer's chance of buying any good.</summary>
    public Span<Lanes> Inside
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Row(Work.Inside);
    }

    /// <summary>One buyer's expected surplus, in money.</summary>
    public Span<Lanes> Surplus
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Row(Work.Surplus);
    }

    /// <summary>Sets prices, shares of sales and the inside share, by docs/perishable-goods.md (1).</summary>
    public void Evaluate(double alpha, LaneRows scarcity, LaneRows markups)
    {
        // The rows of shares hold utilities first, then weights, and only then shares.
        SetPricesAndUtilities(alpha, scarcity, markups);
        TurnUtilitiesIntoWeights();
        SetInsideShare();
        TurnWeightsIntoShares();
    }

    /// <summary>
    /// Moves prices by each seller's last small step, and sets buyers' chances and surplus. These follow the step to
    /// first order, which saves its exponentials.
    /// </summary>
    public void Complete(double alpha, LaneRows steps)
    {
        var meanStep = Row(Work.MeanStep);
        meanStep.Clear();
        for (var f = 0; f < sellers; f++)
        {
            var sellerShare = SellerShares[f];
            var step = steps[f];
            for (var v = 0; v < Vectors; v++)
            {
                meanStep[v] += sellerShare[v] * step[v];
            }
        }

        var inside = Inside;
        Lanes slope = alpha / spread;
        Lanes nesting = season.Nesting;
        for (var j = 0; j < goods; j++)
        {
            var price = Prices[j];
            var share = Shares[j];
            var step = steps[sellerOf[j]];
            for (var v = 0; v < Vectors; v++)
            {
                price[v] += step[v];
                var relativeStep = step[v] - ((nesting + (spread * inside[v])) * meanStep[v]);
                share[v] *= inside[v] * (1 - (slope * relativeStep));
            }
        }

        SetSurplus(alpha);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> Row(Work row) => work[(int)row];

    private void SetPricesAndUtilities(double alpha, LaneRows scarcity, LaneRows markups)
    {
        var best = Row(Work.BestUtility);
        Lanes sensitivity = alpha;
        best.Fill(SoldOut);
        for (var j = 0; j < goods; j++)
        {
            var price = Prices[j];
            var utility = Shares[j];
            var ownScarcity = scarcity[(sellerOf[j] * goods) + j];
            var markup = markups[sellerOf[j]];
            var onSale = OnSale[j];
            Lanes delta = season.Goods[j].Utility;
            for (var v = 0; v < Vectors; v++)
            {
                price[v] = ownScarcity[v] + markup[v];
                utility[v] = Lanes.IfLess(0, onSale[v], delta - (sensitivity * price[v]), SoldOut);
                best[v] = Lanes.Max(best[v], utility[v]);
            }
        }
    }

    // Weights are relative to the best good's, so that none overflows.
    private void TurnUtilitiesIntoWeights()
    {
        var best = Row(Work.BestUtility);
        var sum = Row(Work.WeightSum);
        Lanes sharpness = 1 / spread;
        sum.Clear();
        for (var j = 0; j < goods; j++)
        {
            var weight = Shares[j];
            var onSale = OnSale[j];
            for (var v = 0; v < Vectors; v++)
            {
                var logWeight = (weight[v] - best[v]) * sharpness;
                weight[v] = onSale[v] * Lanes.Exp(Lanes.Max(Negligible, logWeight));
                sum[v] += weight[v];
            }
        }
    }

    private void SetInsideShare()
    {
        var best = Row(Work.BestUtility);
        var sum = Row(Work.WeightSum);
        var inclusive = Row(Work.Inclusive);
        var inside = Inside;
        for (var v = 0; v < Vectors; v++)
        {
            // The best good's weight is 1, so this floor matters only where everything is sold out.
            sum[v] = Lanes.Max(1, sum[v]);
            inclusive[v] = Lanes.Max(Negligible, best[v]) + (spread * Lanes.Log(sum[v]));
        }

        for (var v = 0; v < Vectors; v++)
        {
            inside[v] = 1 / (1 + Lanes.Exp(Lanes.Max(Negligible, 0 - inclusive[v])));
        }
    }

    private void TurnWeightsIntoShares()
    {
        var sum = Row(Work.WeightSum);
        SellerShares.Clear();
        for (var j = 0; j < goods; j++)
        {
            var share = Shares[j];
            var sellerShare = SellerShares[sellerOf[j]];
            for (var v = 0; v < Vectors; v++)
            {
                share[v] /= sum[v];
                sellerShare[v] += share[v];
            }
        }
    }

    // docs/perishable-goods.md (2). With I the inclusive value, ln(1 + exp I) is both I − ln(inside) and
    // −ln(1 − inside). The first keeps its digits where I is positive, and the second where it is negative.
    private void SetSurplus(double alpha)
    {
        var inclusive = Row(Work.Inclusive);
        var meanStep = Row(Work.MeanStep);
        var inside = Inside;
        var surplus = Surplus;
        Lanes money = 1 / alpha;
        for (var v = 0; v < Vectors; v++)
        {
            var likelier = Lanes.Max(inside[v], 1 - inside[v]);
            var utils = Lanes.Max(0, inclusive[v]) - Lanes.Log(likelier);
            surplus[v] = (money * utils) - (inside[v] * meanStep[v]);
        }
    }
}
