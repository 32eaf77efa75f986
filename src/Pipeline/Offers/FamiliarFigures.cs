using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The fit table: figures that a reader knows, unsmoothed and in the data's units. The model's come from the sample's own
/// buyers, played again and recorded in the same way, so they allow for rounding and ties.
/// </summary>
internal static class FamiliarFigures
{
    // Enough for a share to about 0.002.
    private const int SimulatedBuyers = 50_000;

    public static FitRow[] Of(OfferSample sample, Equilibrium equilibrium, ulong seed)
    {
        var units = OfferExperiments.Spread(sample, SimulatedBuyers);
        var played = OfferExperiments.Replay(sample, equilibrium, seed, units);
        var observed = Figures(sample.Data, sample.Buyers, sample.Specification.Recorded);
        var expected = Figures(played, Enumerable.Range(0, played.Buyers), sample.Specification.Recorded);
        return
        [
            .. from pair in observed.Zip(expected)
            let data = new RunningStatistics(pair.First.Values)
            where data.Count > 1
            select new FitRow(pair.First.Name, data.Mean, pair.Second.Values.Mean(), double.NaN, double.NaN)
            {
                Se = data.StandardDeviation / Math.Sqrt(data.Count),
            },
        ];
    }

    // Each figure is the mean of its values, and has none if the data cannot give it.
    private static (string Name, IEnumerable<double> Values)[] Figures(
        OfferData data,
        IEnumerable<int> buyers,
        RecordedRequests recorded
    )
    {
        var facts = new OfferFacts(data);
        var seen = data.Accepted is not null || recorded == RecordedRequests.TakenOnly ? buyers : [];
        var purchasers = buyers.Where(buyer => data.Accepted is not null && data.Accepted[buyer] != OfferData.None);
        return
        [
            ("shareTakingExternal", seen.Select(buyer => data.TookExternal(buyer) ? 1.0 : 0)),
            ("meanImprovementTaken", seen.Where(data.TookExternal).Select(data.ImprovementOf)),
            ("shareChoosingBest", purchasers.Select(buyer => facts.IsBest(buyer, data.Accepted![buyer]) ? 1.0 : 0)),
            ("chosenRank", purchasers.Select(buyer => facts.Rank(buyer, data.Accepted![buyer]))),
            ("withinBuyerSd", facts.WithinBuyerSdsOf(buyers)),
        ];
    }
}
