using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The fit table: figures that a reader knows, unsmoothed and in the data's units. The model's come from the sample's
/// own buyers, played again and recorded in the same way, so they allow for rounding and ties.
/// </summary>
internal static class FamiliarFigures
{
    // With this many, a simulated share errs by about 0.002.
    private const int SimulatedBuyers = 50_000;

    public static FitRow[] Of(OfferSample sample, Equilibrium equilibrium, ulong seed, int threads) =>
        Of(sample, Played(sample, equilibrium, seed, threads), threads);

    /// <summary>The model's buyers. They are already repeated by their weights.</summary>
    public static OfferData Played(OfferSample sample, Equilibrium equilibrium, ulong seed, int threads)
    {
        var units = OfferExperiments.Spread(sample, SimulatedBuyers);
        var played = OfferExperiments.Replay(sample, equilibrium, seed, units, threads: threads);
        return played with { Traits = UnitTraits.None };
    }

    public static FitRow[] Of(OfferSample sample, OfferData played, int threads)
    {
        var population = sample.Buyers.Sum(sample.Data.Traits.WeightOf);
        var observed = Figures(sample.Data, sample.Buyers, sample.Specification.Recorded);
        var expected = Figures(played, Enumerable.Range(0, played.Buyers), sample.Specification.Recorded);

        FitRow? RowOf(int figure)
        {
            // A standard error needs two values.
            var data = observed[figure].Values();
            if (data.Count <= 1)
            {
                return null;
            }

            var model = expected[figure].Values();
            return new FitRow(observed[figure].Name, data.Mean, model.Mean, double.NaN, double.NaN)
            {
                Se = data.StandardError,
                Among = (data.Total / population, model.Total / played.Buyers),
            };
        }

        return [.. Workers.Map(observed.Length, threads, RowOf).OfType<FitRow>()];
    }

    private static Figure[] Figures(OfferData data, IEnumerable<int> buyers, RecordedRequests recorded)
    {
        var facts = new OfferFacts(data);
        var showsWhatWasTaken = data.Accepted is not null || recorded == RecordedRequests.TakenOnly;
        var seen = showsWhatWasTaken ? buyers : [];
        var purchasers = buyers.Where(facts.Purchased);
        return
        [
            new("shareTakingExternal", () => facts.Whether(seen, data.TookExternal)),
            new("meanImprovementTaken", () => facts.Over(seen.Where(data.TookExternal), data.ImprovementOf)),
            new("shareChoosingBest", () => facts.Whether(purchasers, facts.ChoseBest)),
            new("chosenRank", () => facts.Over(purchasers, facts.ChosenRank)),
            new("withinBuyerSd", () => facts.WithinBuyerSds(buyers)),
        ];
    }

    /// <summary>A figure is the mean of its values. It has none if the data cannot give it.</summary>
    private sealed record Figure(string Name, Func<WeightedValues> Values);
}
