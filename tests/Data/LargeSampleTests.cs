using Counteroffer.Data.Offers;
using Counteroffer.Data.Wild;

namespace Counteroffer.Data.Tests;

/// <summary>What saves time and room on millions of rows, against plain lists and full sorts.</summary>
public sealed class LargeSampleTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.1)]
    [InlineData(1.0)]
    public void StoredRowsComeBackAsTheyWere(double chanceOfChange)
    {
        const int Buyers = 50;
        var random = new Random(1);
        bool Changes() => random.NextDouble() < chanceOfChange;
        double Offer() => random.Next(3) == 0 ? double.NaN : random.NextDouble();
        var store = new OfferRowStore();
        List<OfferRow> added = [];
        var row = new OfferRow(0, 0, Line: 1, Buyer: 0, Firm: 0, Round: 0, NetShare: 1, Accepted: false, Flaw: null);
        while (added.Count < 70_000)
        {
            row = new OfferRow(
                Initial: Offer(),
                External: Offer(),
                Line: row.Line + (Changes() ? 2u : 1u),
                Buyer: Changes() ? random.Next(Buyers) : row.Buyer,
                Firm: random.Next(),
                Round: Changes() ? random.Next(3) : row.Round,
                NetShare: Changes() ? random.NextSingle() : row.NetShare,
                Accepted: random.Next(2) == 0,
                Flaw: Changes() ? Irregularity.BlankCommission : null
            );
            store.Add(row);
            added.Add(row);
        }

        List<OfferRow> found = [];
        foreach (var own in added.GroupBy(one => one.Buyer))
        {
            store.CopyRowsOf(own.Key, found);
            Assert.Equal(own, found);
        }
    }

    [Theory]
    [InlineData(5, 1000)]
    [InlineData(40_000, int.MaxValue)]
    [InlineData(40_001, int.MaxValue)]
    [InlineData(40_002, 2)]
    [InlineData(40_003, 100)]
    public void TheMedianIsThatOfTheSortedValues(int count, int distinct)
    {
        var random = new Random(count);
        double[] values = [.. Enumerable.Range(0, count).Select(_ => random.Next(distinct) - 7.0)];
        double[] withBlanks = [double.NaN, .. values, double.NegativeInfinity];

        Assert.Equal(SortedMedian(values), Medians.Of(withBlanks));
    }

    [Fact]
    public void AMisleadingSampleLeavesTheMedianExact()
    {
        // The places that are asked for first are the sample's, and they get values far above the rest.
        double[] values = [.. Enumerable.Range(0, 100_000).Select(place => (double)place)];
        List<int> asked = [];
        Medians.Of(values.Length, place =>
        {
            asked.Add(place);
            return values[place];
        });
        foreach (var place in asked[..^values.Length])
        {
            values[place] += 1e6;
        }

        Assert.Equal(SortedMedian(values), Medians.Of(values));
    }

    [Fact]
    public void NoGapLiesDeeperThanTheCountsSay()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 300; trial++)
        {
            // Steps just above and below the gap's width come among small ones.
            var distance = Math.Pow(10, trial % 10 == 0 ? -322 : random.Next(-9, 9));
            double Step() => random.Next(40) == 0 ? Fences.Gap + (0.02 * random.Next(-1, 2)) : 1.01;
            double[] sorted = [.. Enumerable.Range(0, 200).Select(_ => distance *= Step())];
            double[] distances = [0, double.NaN, .. sorted];
            random.Shuffle(distances);
            var limit = random.Next(1, 100);
            var gaps = Enumerable
                .Range(1, limit)
                .Where(beyond => sorted[^beyond] >= Fences.Gap * sorted[^(beyond + 1)]);

            var counts = new DistanceCounts([distances.AsMemory(0, 70), distances.AsMemory(70)]);
            var largest = counts.Largest(limit);

            Assert.Equal((202, 200), (counts.All, counts.Positive));
            Assert.InRange(counts.MostBeyondGap(limit), gaps.LastOrDefault(), limit);
            Assert.InRange(largest.Length, limit, sorted.Length);
            Assert.Equal(sorted[^largest.Length..], largest);
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(0.01)]
    [InlineData(1000)]
    public void RoundingIsFoundAmongOffersOfAllSizes(double step)
    {
        var random = new Random(4);
        var (rounded, unrounded) = (new RoundingDetector(), new RoundingDetector());
        for (var offer = 0; offer < 2000; offer++)
        {
            var steps = 1 + random.NextInt64((long)Math.Pow(10, random.Next(1, 10)));
            rounded.Add((double)(steps * (decimal)step));
            unrounded.Add((steps + random.NextDouble()) * step);
        }

        Assert.Equal((step, 0), (rounded.Step, unrounded.Step));
    }

    private static double SortedMedian(double[] values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
