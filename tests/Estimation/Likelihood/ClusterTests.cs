using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Estimation.Tests.Negotiated;
using Counteroffer.Estimation.Tests.Perishable;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Likelihood;

public sealed class ClusterTests
{
    private static readonly EstimationOptions Options = new() { Threads = 1, SimulationReplicates = 0 };

    [Fact]
    public void IntervalsCoverWhereMarketsOfBookingsAreCopiesOfEachOther()
    {
        var covered = new List<double>();
        for (var sample = 0UL; sample < 100; sample++)
        {
            var fit = Fit(Copied(SimulatedBookings.Draw(15, 500 + sample)));
            var reach = Critical.Of(0.95, fit.DegreesOfFreedom);
            var errors = fit.Parameters.Zip(SimulatedBookings.Truth, (p, truth) => (p.Estimate - truth) / p.Se);
            covered.AddRange(errors.OfType<double>().Select(t => Math.Abs(t) < reach ? 1.0 : 0));
        }

        // Errors that ignored the copies would cover about 80% of the time.
        Assert.InRange(covered.Average(), 0.92, 0.98);
    }

    [Fact]
    public void TheBootstrapOfBookingsDrawsWholeClusters()
    {
        var data = Copied(SimulatedBookings.Draw(60, 1));
        var fit = Fit(data);
        var problem = new BookingLikelihood(data, SimulatedBookings.Shape);
        var replicate = LikelihoodEstimator.Resampler(problem, Options, fit.Values, 1, CancellationToken.None);
        double[][] draws = [.. Enumerable.Range(0, 150).Select(index => replicate(index).Values!)];

        Assert.All(fit.Parameters.Index(), p =>
            Assert.InRange(draws.Select(draw => draw[p.Index]).StandardDeviation() / p.Item.Se!.Value, 0.8, 1.25)
        );
    }

    [Fact]
    public void FewClustersGetTheAllowanceThatMomentsGive()
    {
        int[] labels = [7, 7, 7, 2, 9, 9, 4, 5, 5, 5, 5];
        var moments = new UnitMomentProblem([], ["m"], labels.Length, (_, _, _) => { }, labels);
        var inFour = SimulatedBookings.Draw(8, 1) with { Clusters = [0, 1, 2, 3, 0, 1, 2, 3] };

        var expected = Clustering.Of(moments, Edition.Second)!.DegreesOfFreedom;
        Assert.Equal(expected, new ScoreClusters(labels, _ => 1).DegreesOfFreedom, 1e-12);
        Assert.Contains("only 4 clusters", Assert.Throws<InputException>(() => Fit(inFour)).Message);
    }

    [Fact]
    public void PurchasesInClustersOfOneHaveTheErrorsOfIndependentOnes()
    {
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 600, 3);
        var independent = Fit(data);
        var clustered = Fit(data with { Clusters = [.. Enumerable.Range(0, data.Chosen.Length)] });

        Assert.All(independent.Parameters.Zip(clustered.Parameters).Where(pair => pair.First.Se is not null), pair =>
            Assert.InRange(pair.Second.Se!.Value / pair.First.Se!.Value, 0.97, 1.03)
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheCovarianceOfPurchasesIsThatOfTheirBootstrap(bool byMarket)
    {
        // A purchase's row is 1 plus its cluster's shock, and the outside row balances its market's mean.
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 2000, 4);
        int[] markets = [.. data.Industry.Projects.Select(project => project.Market)];
        var labels = byMarket ? markets : [.. markets.Select((_, i) => i / 10)];
        var random = new SeededRandom(5);
        double[] shocks = [.. labels.Distinct().Select(_ => 0.3 * random.NextNormal())];
        double[] centred = [.. labels.Select(label => shocks[label] - labels.Average(other => shocks[other]))];
        double[][] rows = [.. centred.Select(shock => new[] { 1 + shock })];
        double[][] outsideRows =
        [
            .. data.OutsideCounts.Select((count, market) => new[] { -(double)markets.Count(m => m == market) / count }),
        ];
        var clusters = new PurchaseClusters(data, new ScoreClusters(labels, _ => 1));

        double ResampledSum(int replicate)
        {
            var counts = clusters.Groups.Draw(random);
            var outside = clusters.DrawOutside(counts, random);
            return counts.Zip(rows, (n, row) => n * row[0]).Sum()
                + outside.Zip(outsideRows, (n, row) => n * row[0]).Sum();
        }

        var spread = Enumerable.Range(0, 1500).Select(ResampledSum).StandardDeviation();
        var allowed = spread * Critical.ResamplingShortfall(clusters.Groups.DegreesOfFreedom);
        var ofClusters = clusters.Groups.Covariance(clusters.Centred(rows, outsideRows))[0, 0];
        Assert.InRange(Math.Sqrt(ofClusters + clusters.OfSplitMarkets(outsideRows)[0, 0]) / allowed, 0.94, 1.06);
    }

    /// <summary>Each market one to three times, as a cluster.</summary>
    private static Bookings Copied(Bookings data)
    {
        int[] originals = [.. data.Markets.SelectMany((_, market) => Enumerable.Repeat(market, 1 + (market % 3)))];
        return data with { Markets = [.. originals.Select(market => data.Markets[market])], Clusters = originals };
    }

    private static MomentEstimate Fit(Bookings data) =>
        LikelihoodEstimator.Estimate(new BookingLikelihood(data, SimulatedBookings.Shape), Options);

    private static MomentEstimate Fit(Transactions data) =>
        LikelihoodEstimator.Estimate(new NegotiatedLikelihood(data, Protocol.TakeItOrLeaveIt, 10, 1), Options);
}
