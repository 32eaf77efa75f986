using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.Negotiated;

public sealed class LikelihoodTests
{
    [Theory]
    [InlineData(0, true)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    [InlineData(0, false, true)]
    public void GradientsAgreeWithFiniteDifferences(int protocol, bool observesTransport, bool hasChoiceSets = false)
    {
        var (data, truth) = PlayedMarket.Draw(
            (Protocol)protocol,
            300,
            1,
            observesTransport,
            hasChoiceSets: hasChoiceSets
        );
        var problem = new NegotiatedLikelihood(data, (Protocol)protocol, 10, 1);
        var values = problem.Map.Vector(truth);
        var centre = problem.Evaluate(values, null, 1)!;
        var gradient = problem.Gradient(centre, 2);
        double At(int i, double step) =>
            problem.Evaluate([.. values.Select((x, k) => k == i ? x + step : x)], centre, 1)!.LogLikelihood;

        Assert.All(Enumerable.Range(0, values.Length).Where(i => !problem.IsDerived(i)), i =>
            Assert.Equal((At(i, 1e-5) - At(i, -1e-5)) / 2e-5, gradient[i], 1e-3 + (1e-5 * Math.Abs(gradient[i])))
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void APurchasesDensityIsTheClosedFormIntegratedOverTheCostShock(int protocol)
    {
        var (data, truth) = PlayedMarket.Draw((Protocol)protocol, 40, 2);
        truth = truth with { TraitSds = [0] };
        var map = new NegotiatedParameters(data.Industry, (Protocol)protocol);
        var index = new ProjectIndex(data.Industry, map, truth);
        const int Purchase = 3;
        index.MoveTo(Purchase);
        var costs = new double[6];
        var surpluses = new double[6];
        truth.Means(data.Industry, Purchase, distances: new double[6], costs, surpluses);
        var chosen = data.Chosen[Purchase];
        int[] sellers = [.. data.Industry.Products.Select(product => product.Seller)];
        var margin = data.Prices[Purchase] - costs[chosen];
        var skill = truth.Skill(data.Industry.SellerOf(chosen).Size, data.Industry.Projects[Purchase].BuyerSize);
        double JointDensity(double markup)
        {
            var costShock = margin - markup;
            double[] shocked = [.. surpluses.Select(surplus => surplus - costShock)];
            return MathNet.Numerics.Distributions.Normal.PDF(0, truth.CostSd, costShock)
                * DensityOfWinning(truth.Bargain, chosen, shocked, sellers, skill, markup);
        }

        var expected = MathNet.Numerics.Integrate.OnClosedInterval(JointDensity, 0, margin + 1);

        var density = new PurchaseDensity(data, map, index, new ProjectDraws(4, 20_000, 1, 1));
        Assert.Equal(Math.Log(expected), density.Log(), 1e-3);
    }

    [Fact]
    public void PlayedMarketsGiveBackTheirParametersAndTheRightProtocol()
    {
        var (data, truth) = PlayedMarket.Draw(Protocol.OutsideOption, 4000, 3);
        var problem = new NegotiatedLikelihood(data, Protocol.OutsideOption, 40, 1);

        var estimate = LikelihoodEstimator.Estimate(problem, new());

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Zip(problem.Map.Vector(truth)), pair =>
            Assert.Equal(pair.Second, pair.First.Estimate, 3.5 * pair.First.Se!.Value)
        );
        Assert.InRange(TakeItOrLeaveItTest.Of(problem, estimate, new())!.PValue, 0, 0.001);
    }

    [Fact]
    public void ChoiceSetsReadOffTheTradesGiveBackTheParametersAndFitFarBetterThanNone()
    {
        var (data, truth) = PlayedMarket.Draw(Protocol.OutsideOption, 2000, 3, hasChoiceSets: true);
        var projects = data.Industry.Projects.Select(project => project with { ExcludedSellers = [] });
        var observed = data with { Industry = data.Industry with { Projects = [.. projects] } };
        var problem = new NegotiatedLikelihood(observed.AmongTradedSellers(), Protocol.OutsideOption, 20, 1);

        var estimate = LikelihoodEstimator.Estimate(problem, new() { SimulationReplicates = 0 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Zip(problem.Map.Vector(truth)), pair =>
            Assert.Equal(pair.Second, pair.First.Estimate, 3.5 * pair.First.Se!.Value)
        );
        var without = new NegotiatedLikelihood(observed, Protocol.OutsideOption, 20, 1).Evaluate(
            estimate.Values,
            null,
            1
        )!;
        Assert.InRange(-estimate.Objective!.Value - without.LogLikelihood, 100, double.MaxValue);
    }

    [Fact]
    public void StandardErrorsAllowForTheFirstStepAndTheInversionAsTheBootstrapDoes()
    {
        // Transport costs are noisy enough here for the first step to matter to the scale of tastes.
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 1500, 4, transportNoise: 0.3);
        var problem = new NegotiatedLikelihood(data, Protocol.TakeItOrLeaveIt, 20, 1, p =>
            p.Name == "random[red]" ? new(p.Name, 0.1) { IsFixed = true } : p
        );
        var estimate = LikelihoodEstimator.Estimate(problem, new());

        var replicates = Workers.Map(80, 2, LikelihoodEstimator.Resampler(problem, new(), estimate.Values, 1, default));

        Assert.All(estimate.Parameters.Index().Where(entry => !entry.Item.IsFixed), entry =>
        {
            var bootstrapSe = replicates.Select(replicate => replicate.Values![entry.Index]).StandardDeviation();
            Assert.InRange(bootstrapSe / entry.Item.Se!.Value, 0.7, 1.4);
        });
    }

    [Fact]
    public void SimulationErrorIsTheSpreadOfEstimatesOverDraws()
    {
        const int Draws = 8;
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 700, 1);
        NegotiatedLikelihood On(int seed) => new(data, Protocol.TakeItOrLeaveIt, Draws, (ulong)seed);
        var estimate = LikelihoodEstimator.Estimate(On(0), new());
        var unmeasured = new EstimationOptions
        {
            SimulationReplicates = 0,
            From = estimate.Values,
            Threads = 1,
        };

        var others = Workers.Map(40, 2, seed => LikelihoodEstimator.Estimate(On(seed), unmeasured));

        Assert.All(estimate.Parameters.Index(), entry =>
        {
            var (i, parameter) = entry;
            var variance = Math.Pow(parameter.Se!.Value, 2);
            var simulated = parameter.SimulationShare!.Value * variance;
            Assert.Equal(Math.Pow(others[0].Parameters[i].Se!.Value, 2), variance - simulated, 0.01 * variance);

            // Transport costs are regressed without any draws, so both sides are zero for them.
            var spread = others.Select(other => other.Values[i]).StandardDeviation();
            Assert.InRange(spread, (0.6 * Math.Sqrt(simulated)) - 1e-12, (1.5 * Math.Sqrt(simulated)) + 1e-12);
        });
    }

    [Fact]
    public void BadOptionsAreRefused()
    {
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 300, 5);
        var problem = new NegotiatedLikelihood(data, Protocol.TakeItOrLeaveIt, 10, 1);

        var refusal = Assert.Throws<InputException>(() => LikelihoodEstimator.Estimate(problem, new() { Starts = 0 }));

        Assert.Contains("number of starts", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ATasteThatMeanUtilitiesAbsorbIsRefusedByName()
    {
        var (data, _) = PlayedMarket.Draw(Protocol.TakeItOrLeaveIt, 300, 5);
        var industry = data.Industry with
        {
            Tastes = [new Term("red", [.. data.Chosen.Select(_ => 1.0)], [0, 1, 0, 1, 0, 1])],
        };

        var refusal = Assert.Throws<InputException>(() =>
            LikelihoodEstimator.Estimate(
                new NegotiatedLikelihood(data with { Industry = industry }, Protocol.TakeItOrLeaveIt, 10, 1),
                new()
            )
        );

        Assert.Contains("taste[red]", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>The density of winning with a product at a markup, as minus the slope of the model's tail.</summary>
    private static double DensityOfWinning(
        Bargain bargain,
        int product,
        double[] surpluses,
        int[] sellers,
        double skill,
        double markup
    )
    {
        const double Step = 1e-5;
        var indices = Array.ConvertAll(surpluses, surplus => bargain.NestScale * surplus);
        var logOwn = LogSum.Of([.. indices.Where((_, j) => sellers[j] == sellers[product])]);
        var logRivals = LogSum.Of([.. indices.Where((_, j) => sellers[j] != sellers[product])]);
        var below = bargain.Tail(logOwn, logRivals, skill, markup - Step);
        var above = bargain.Tail(logOwn, logRivals, skill, markup + Step);
        return Math.Exp(indices[product] - logOwn) * (below - above) / (2 * Step);
    }
}
