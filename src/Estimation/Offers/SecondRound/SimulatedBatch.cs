using System.Runtime.CompilerServices;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// A batch of simulated buyers: their draws, which no parameter changes, and what an equilibrium makes of them.
/// Whether a buyer shops and whom he chooses are left as probabilities, which keeps the moments smooth.
/// </summary>
internal sealed class SimulatedBatch
{
    private readonly int[] pools;
    private readonly double[] scaleScores;
    private readonly double[] costScores;
    private readonly double[] newsScores;

    private SimulatedBatch((int Lineup, int Draw)[] buyers, Market market, DrawPlan plan)
    {
        var firms = market.Lineups[buyers[0].Lineup].Size;
        Batch = new BuyerBatch(
            Rows: [.. buyers.Select(buyer => buyer.Lineup)],
            Weights: [.. buyers.Select(buyer => 1.0 / plan.CountOf(buyer.Lineup))],
            Types: BuyerBatch.PerOffer(buyers, firms, (buyer, j) => market.Lineups[buyer.Lineup].Types[j])
        );
        pools = [.. buyers.Select(buyer => market.PoolOf(buyer.Lineup))];
        scaleScores = Scores(buyers, plan, firstDimension: 0, dimensions: 1);
        costScores = Scores(buyers, plan, firstDimension: 1, dimensions: firms);
        newsScores = Scores(buyers, plan, firstDimension: 1 + firms, dimensions: firms);
    }

    public BuyerBatch Batch { get; }

    /// <summary>All of a plan's buyers. Each adds to the row of his lineup.</summary>
    public static SimulatedBatch[] All(Market market, DrawPlan plan)
    {
        var buyers = market.Lineups.SelectMany(
            (_, lineup) => Enumerable.Range(0, plan.CountOf(lineup)).Select(draw => (Lineup: lineup, Draw: draw))
        );
        var runs = BuyerBatch.Runs(buyers, buyer => market.Lineups[buyer.Lineup].Size);
        return [.. runs.Select(run => new SimulatedBatch(run, market, plan))];
    }

    /// <summary>Fills the sheet's inputs.</summary>
    /// <param name="tables">By pool and type, the equilibrium's prices.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Play(OfferGame game, StrategyTable?[][] tables, OfferScales scales, OfferSheet sheet)
    {
        var prices = sheet[Column.Price];
        var improvements = sheet[Column.Improvement];
        var chosen = sheet[Column.Chosen];
        var chosenByShopper = sheet[Column.ChosenByShopper];
        double[] deltas = [.. game.Firms.Select(firm => firm.Delta)];
        Span<double> buyerScales = stackalloc double[Batch.Buyers];
        Kernels.Affine(scaleScores, game.BuyerScale, 0, buyerScales);
        Kernels.Exp(buyerScales, buyerScales);

        // The two columns of choices hold utilities until the logits turn them into probabilities.
        var types = Batch.Types;
        var plainAlpha = game.Alpha;
        var shopperAlpha = game.AskerAlpha;
        var centre = scales.Centre;
        var perSpread = 1 / scales.Spread;
        for (var first = 0; first < types.Length; first += buyerScales.Length)
        {
            for (var r = 0; r < buyerScales.Length; r++)
            {
                var i = first + r;
                var (initial, final) = tables[pools[r]][types[i]]!.Prices(costScores[i], newsScores[i]);
                chosen[i] = deltas[types[i]] - (plainAlpha * initial);
                chosenByShopper[i] = deltas[types[i]] - (shopperAlpha * final);

                // Scaling about the centre differs from scaling about zero by a buyer effect, which no moment sees.
                prices[i] = buyerScales[r] * (initial - centre) * perSpread;
                improvements[i] = buyerScales[r] * (initial - final);
            }
        }

        var choices = new Choices(game, Batch.Buyers, chosen, chosenByShopper);
        Kernels.Run(ref choices, Batch.Buyers);
    }

    // The buyers' normal scores, one dimension after another.
    private static double[] Scores((int Lineup, int Draw)[] buyers, DrawPlan plan, int firstDimension, int dimensions)
    {
        var ofStratum = plan.Scores;
        var scores = new double[dimensions * buyers.Length];
        for (var j = 0; j < dimensions; j++)
        {
            for (var r = 0; r < buyers.Length; r++)
            {
                var (lineup, draw) = buyers[r];
                scores[(j * buyers.Length) + r] = ofStratum[plan.Strata(lineup, firstDimension + j)[draw]];
            }
        }

        return scores;
    }

    private readonly ref struct Choices(OfferGame game, int buyers, Span<double> chosen, Span<double> chosenByShopper)
        : IKernel
    {
        // exp of this is as good as zero, and still far from underflow.
        private const double Hopeless = -300;

        private readonly Span<double> chosen = chosen;
        private readonly Span<double> chosenByShopper = chosenByShopper;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : struct, ILanes<T>
        {
            for (var r = start; r < end; r += T.Count)
            {
                var perPlainAppeal = (1 - game.Lambda) / ToAppeals<T>(chosen, r);
                var perShopperAppeal = game.Lambda / ToAppeals<T>(chosenByShopper, r);
                for (var i = r; i < chosen.Length; i += buyers)
                {
                    var byShopper = Kernels.Load<T>(chosenByShopper, i) * perShopperAppeal;
                    Kernels.Store(byShopper, chosenByShopper, i);
                    Kernels.Store(T.MultiplyAdd(Kernels.Load<T>(chosen, i), perPlainAppeal, byShopper), chosen, i);
                }
            }
        }

        // Replaces utilities by exp(utility − the best), and returns their sum with the outside option's.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T ToAppeals<T>(Span<double> utilities, int r)
            where T : struct, ILanes<T>
        {
            T best = game.OutsideOption ? 0 : double.MinValue;
            for (var i = r; i < utilities.Length; i += buyers)
            {
                best = T.Max(best, Kernels.Load<T>(utilities, i));
            }

            var total = game.OutsideOption ? T.Exp(T.Max(0.0 - best, Hopeless)) : 0;
            for (var i = r; i < utilities.Length; i += buyers)
            {
                var appeal = T.Exp(T.Max(Kernels.Load<T>(utilities, i) - best, Hopeless));
                Kernels.Store(appeal, utilities, i);
                total += appeal;
            }

            return total;
        }
    }
}
