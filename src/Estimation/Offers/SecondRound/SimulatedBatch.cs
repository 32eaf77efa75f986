using System.Runtime.CompilerServices;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// A batch of simulated buyers: their draws, which no parameter changes, and the prices that they get.
/// </summary>
internal sealed class SimulatedBatch
{
    private readonly int[] tableOf;
    private readonly double[] scaleScores;
    private readonly double[] costScores;
    private readonly double[] newsScores;

    private SimulatedBatch((int Lineup, int Draw)[] buyers, Market market, DrawPlan plan, StrategyTables layout)
    {
        var firms = market.Lineups[buyers[0].Lineup].Size;
        Batch = new BuyerBatch(
            Rows: [.. buyers.Select(buyer => buyer.Lineup)],
            Weights: [.. buyers.Select(buyer => 1.0 / plan.CountOf(buyer.Lineup))],
            Types: BuyerBatch.PerOffer(buyers, firms, (buyer, j) => market.Lineups[buyer.Lineup].Types[j])
        );
        tableOf = BuyerBatch.PerOffer(buyers, firms, (buyer, j) => layout.PlaceOf(buyer.Lineup, j));
        scaleScores = Scores(buyers, plan, firstDimension: 0, dimensions: 1);
        costScores = Scores(buyers, plan, firstDimension: 1, dimensions: firms);
        newsScores = Scores(buyers, plan, firstDimension: 1 + firms, dimensions: firms);
    }

    public BuyerBatch Batch { get; }

    /// <summary>For each offer, the place of its firm's table.</summary>
    public ReadOnlySpan<int> TableOf => tableOf;

    /// <summary>All of a plan's buyers. Each adds to the row of his lineup.</summary>
    public static SimulatedBatch[] All(Market market, DrawPlan plan, StrategyTables layout)
    {
        var buyers = market.Lineups.SelectMany(
            (_, lineup) => Enumerable.Range(0, plan.CountOf(lineup)).Select(draw => (Lineup: lineup, Draw: draw))
        );
        var runs = BuyerBatch.Runs(buyers, buyer => market.Lineups[buyer.Lineup].Size);
        return [.. runs.Select(run => new SimulatedBatch(run, market, plan, layout))];
    }

    /// <summary>Puts the batch on a sheet, with the columns from which <see cref="PlayColumns"/> start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Play(OfferGame game, StrategyTable[] tables, OfferSheet sheet)
    {
        sheet.Batch = Batch;
        scaleScores.CopyTo(sheet[PlayColumns.ScaleScore]);
        sheet.RepeatFirst(sheet[PlayColumns.ScaleScore]);
        foreach (var (column, valueIn) in PlayColumns.Constants)
        {
            sheet[column].Fill(valueIn(game));
        }

        var initials = sheet[PlayColumns.Initial];
        var cuts = sheet[PlayColumns.Cut];
        var deltas = sheet[PlayColumns.Delta];
        double[] deltaOfType = [.. game.Firms.Select(firm => firm.Delta)];
        var types = Batch.Types;
        for (var i = 0; i < types.Length; i++)
        {
            var (initial, final) = tables[tableOf[i]].Prices(costScores[i], newsScores[i]);
            initials[i] = initial;
            cuts[i] = initial - final;
            deltas[i] = deltaOfType[types[i]];
        }
    }

    /// <summary>For each offer, how its prices depend on the numbers in its table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(StrategyTable[] tables, Span<TableReading> readings)
    {
        for (var i = 0; i < tableOf.Length; i++)
        {
            readings[i] = tables[tableOf[i]].Reading(costScores[i], newsScores[i]);
        }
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
}
