using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The fit table: figures that a reader knows, unsmoothed and in the data's units. The model's come from the sample's
/// own buyers, played again and recorded in the same way, so they allow for rounding and ties.
/// </summary>
internal static class FamiliarFigures
{
    // With this many, a simulated share errs by about 0.002.
    private const int SimulatedBuyers = 50_000;

    public static FitRow[] Of(OfferSample sample, Equilibrium equilibrium, ulong seed)
    {
        var units = OfferExperiments.Spread(sample, SimulatedBuyers);
        var played = OfferExperiments.Replay(sample, equilibrium, seed, units);
        var observed = Figures(sample.Data, sample.Buyers, sample.Specification.Recorded);
        var expected = Figures(played, Enumerable.Range(0, played.Buyers), sample.Specification.Recorded);
        List<FitRow> rows = [];
        foreach (var (inData, inModel) in observed.Zip(expected))
        {
            // A standard error needs two values.
            var data = new RunningStatistics(inData.Values);
            if (data.Count > 1)
            {
                var se = data.StandardDeviation / Math.Sqrt(data.Count);
                rows.Add(new FitRow(inData.Name, data.Mean, inModel.Values.Mean(), double.NaN, double.NaN) { Se = se });
            }
        }

        return [.. rows];
    }

    private static Figure[] Figures(OfferData data, IEnumerable<int> buyers, RecordedRequests recorded)
    {
        var facts = new OfferFacts(data);
        var showsWhatWasTaken = data.Accepted is not null || recorded == RecordedRequests.TakenOnly;
        var seen = showsWhatWasTaken ? buyers : [];
        var purchasers = buyers.Where(facts.Purchased);
        return
        [
            new("shareTakingExternal", seen.Select(buyer => data.TookExternal(buyer) ? 1.0 : 0)),
            new("meanImprovementTaken", seen.Where(data.TookExternal).Select(data.ImprovementOf)),
            new("shareChoosingBest", purchasers.Select(buyer => facts.ChoseBest(buyer) ? 1.0 : 0)),
            new("chosenRank", purchasers.Select(facts.ChosenRank)),
            new("withinBuyerSd", facts.WithinBuyerSdsOf(buyers)),
        ];
    }

    /// <summary>A figure is the mean of its values. It has none if the data cannot give it.</summary>
    private sealed record Figure(string Name, IEnumerable<double> Values);
}
