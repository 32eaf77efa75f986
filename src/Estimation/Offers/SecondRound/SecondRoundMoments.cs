using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Measures real and simulated buyers alike by the moments of <see cref="MomentList"/>.</summary>
internal sealed class SecondRoundMoments : IOfferMoments
{
    // Playing the buyers once costs about as much as differentiating so many moments.
    private const int MomentsPerPlay = 2;

    // A moment's slopes take 15 kB for each table. Scores of firms, or known rivals, would need gigabytes on a cluster.
    private const int MostSlopeTables = 4096;

    private const int NoPlace = -1;

    private readonly OfferSample sample;
    private readonly OfferScales scales;
    private readonly PlayColumns play;
    private readonly Lazy<ChainRule[]> rules;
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
        play = new PlayColumns(scales, sample.Specification.Template.OutsideOption);
        rules = new(() => RulesOf(moments.Select(entry => entry.Moment)));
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
        using var sheet = new OfferSheet(runs.Max(run => run.Length * FirmsOf(run[0])), play: null);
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

    public ExpectedMoments Expected(DrawPlan plan)
    {
        var simulated = new SimulatedMarket(sample.Market, plan, play);
        var slopesFit = (long)simulated.Tables.Count * Names.Count <= MostSlopeTables;
        return new ExpectedMoments(equilibrium => ByLineup(simulated, equilibrium))
        {
            LeastProbes = slopesFit ? Names.Count / MomentsPerPlay : int.MaxValue,
            Changes = (centre, nearby, shares, threads) =>
                new MomentSlopes(simulated, rules.Value, centre, shares, threads).ChangesTo(nearby),
        };
    }

    private double[][] ByLineup(SimulatedMarket simulated, Equilibrium equilibrium)
    {
        var tables = simulated.Tables.Of(equilibrium);
        var rows = EmptyRows(sample.Market.Lineups.Count);
        using var sheet = simulated.NewSheet();
        foreach (var batch in simulated.Batches)
        {
            batch.Play(equilibrium.Game, tables, sheet);
            Measure(sheet, rows);
        }

        return rows;
    }

    private ChainRule[] RulesOf(IEnumerable<OfferMoment> moments)
    {
        var known = new Dictionary<Column, Link[]>();
        Link[] LinksOf(Column column)
        {
            if (!known.TryGetValue(column, out var links))
            {
                links = [.. column.Links(column).Select(link => link with { Source = play.StandInFor(link.Source) })];
                known[column] = links;
            }

            return links;
        }

        return [.. moments.Select(moment => new ChainRule(moment, LinksOf))];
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
            sheet.SumByBuyer(moment.Weight, sheet[moment.Value], sums);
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
