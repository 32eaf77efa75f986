using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Measures real and simulated buyers alike by the moments of <see cref="MomentList"/>.</summary>
internal sealed class SecondRoundMoments : IOfferMoments
{
    // Cells of a twentieth of a score or so follow a ramp in prices, and err less than the solver elsewhere.
    private const int TableCells = 160;

    private const int NoPlace = -1;

    private readonly OfferSample sample;
    private readonly OfferScales scales;
    private readonly (OfferMoment Moment, int Place)[] pooled;

    // The moments of single firms, gathered by formula so that one pass over the offers serves every firm.
    private readonly (Column Weight, Column Value, int[] PlaceOfType)[] byFirm;

    public SecondRoundMoments(OfferSample sample, OfferScales scales)
    {
        this.sample = sample;
        this.scales = scales;
        var moments = new MomentList(sample, scales)
            .Moments.Select((moment, place) => (Moment: moment, Place: place))
            .ToArray();
        Names = [.. moments.Select(entry => entry.Moment.Name)];
        pooled = [.. moments.Where(entry => entry.Moment.Type is null)];
        byFirm =
        [
            .. moments
                .Except(pooled)
                .GroupBy(entry => (entry.Moment.Weight, entry.Moment.Value))
                .Select(formula => (formula.Key.Weight, formula.Key.Value, PlacesByType(formula))),
        ];
    }

    public IReadOnlyList<string> Names { get; }

    public bool GainFromFewerDraws => true;

    public double[][] Observed(OfferData data, int[] buyers)
    {
        var rows = EmptyRows(buyers.Length);
        int FirmsOf(int unit) => data.FirmsOf(buyers[unit]).Length;
        var runs = BuyerBatch.Runs(Enumerable.Range(0, rows.Length), FirmsOf).ToArray();
        using var sheet = new OfferSheet(runs.Max(run => run.Length * FirmsOf(run[0])), isObserved: true);
        foreach (var units in runs)
        {
            int[] batch = [.. units.Select(unit => buyers[unit])];
            var firms = FirmsOf(units[0]);
            var types = BuyerBatch.PerOffer(batch, firms, (buyer, j) => sample.TypeOfFirm[data.FirmsOf(buyer)[j]]);
            sheet.Batch = new BuyerBatch(units, [.. units.Select(_ => 1.0)], types);

            void Fill(Column input, Func<int, int, double> valueOf) =>
                BuyerBatch.PerOffer(batch, firms, valueOf).CopyTo(sheet[input]);
            bool Took(int buyer, int j) => data.Asked[buyer] == j && data.TookExternal(buyer);
            Fill(Column.Price, (buyer, j) => (data.PricesOf(buyer)[j] - scales.Centre) / scales.Spread);
            Fill(Column.Chosen, (buyer, j) => data.Accepted?[buyer] == j ? 1 : 0);
            Fill(Column.ChosenByShopper, (buyer, j) => Took(buyer, j) ? 1 : 0);
            Fill(Column.Improvement, (buyer, j) => Took(buyer, j) ? data.ImprovementOf(buyer) : 0);
            Measure(sheet, rows);
        }

        return rows;
    }

    public Func<Equilibrium, double[][]> Expected(DrawPlan plan)
    {
        var batches = SimulatedBatch.All(sample.Market, plan);
        var mostOffers = batches.Max(simulated => simulated.Batch.Offers);
        return equilibrium =>
        {
            var game = equilibrium.Game;
            StrategyTable? Table(Strategy? strategy, int type) =>
                strategy is null ? null : new StrategyTable(strategy, game.Firms[type].CostNews, TableCells);
            StrategyTable?[][] tables =
            [
                .. ((SecondRoundEquilibrium)equilibrium).Pools.Select(pool => pool.Strategies.Select(Table).ToArray()),
            ];

            var rows = EmptyRows(sample.Market.Lineups.Count);
            using var sheet = new OfferSheet(mostOffers, isObserved: false);
            foreach (var simulated in batches)
            {
                sheet.Batch = simulated.Batch;
                simulated.Play(game, tables, scales, sheet);
                Measure(sheet, rows);
            }

            return rows;
        };
    }

    // For each type of firm, the place of its moment among these, or NoPlace.
    private int[] PlacesByType(IEnumerable<(OfferMoment Moment, int Place)> moments)
    {
        var places = moments.ToDictionary(entry => entry.Moment.Type!.Value, entry => entry.Place);
        return [.. sample.Types.Select((_, type) => places.GetValueOrDefault(type, NoPlace))];
    }

    private double[][] EmptyRows(int count) => [.. Enumerable.Range(0, count).Select(_ => new double[Names.Count])];

    // Adds each of the batch's buyers to his row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(OfferSheet sheet, double[][] rows)
    {
        var (rowOf, shares, types) = sheet.Batch;
        Span<double> sums = stackalloc double[rowOf.Length];
        foreach (var (moment, place) in pooled)
        {
            sheet.SumByBuyer(moment.Weight, moment.Value, sums);
            var first = 0;
            foreach (var end in sheet.Batch.RowEnds)
            {
                var total = end == first + 1 ? sums[first] : TensorPrimitives.Sum<double>(sums[first..end]);
                rows[rowOf[first]][place] += shares[first] * total;
                first = end;
            }
        }

        foreach (var (weight, value, placeOfType) in byFirm)
        {
            var weights = sheet[weight];
            var values = sheet[value];
            for (var r = 0; r < rowOf.Length; r++)
            {
                var row = rows[rowOf[r]];
                for (var i = r; i < types.Length; i += rowOf.Length)
                {
                    var place = placeOfType[types[i]];
                    if (place != NoPlace)
                    {
                        row[place] += shares[r] * weights[i] * values[i];
                    }
                }
            }
        }
    }
}
