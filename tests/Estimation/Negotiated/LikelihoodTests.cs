using Counteroffer.Data;
using Counteroffer.Estimation.Likelihood;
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
    public void GradientsAgreeWithFiniteDifferences(int protocol, bool observesTransport)
    {
        var (data, truth) = Draw((Protocol)protocol, 300, 1, observesTransport);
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
        var (data, truth) = Draw((Protocol)protocol, 40, 2);
        truth = truth with { TraitSds = [0] };
        var map = new NegotiatedParameters(data.Industry, (Protocol)protocol);
        var index = new ProjectIndex(data.Industry, map, truth);
        var (distances, costs, surpluses) = (new double[6], new double[6], new double[6]);
        index.MoveTo(3);
        truth.Means(data.Industry, 3, distances, costs, surpluses);
        var (chosen, sellers) = (data.Chosen[3], data.Industry.Products.Select(product => product.Seller).ToArray());
        var (margin, skill) = (
            data.Prices[3] - costs[chosen],
            truth.Skill(data.Industry.Sellers[sellers[chosen]].Size, data.Industry.Projects[3].BuyerSize)
        );

        var expected = MathNet.Numerics.Integrate.OnClosedInterval(
            markup =>
                MathNet.Numerics.Distributions.Normal.PDF(0, truth.CostSd, margin - markup)
                * truth
                    .Bargain.OfProduct(
                        chosen,
                        [.. surpluses.Select(surplus => surplus - (margin - markup))],
                        sellers,
                        skill,
                        markup
                    )
                    .Density,
            0,
            margin + 1
        );

        Assert.Equal(
            Math.Log(expected),
            new PurchaseDensity(data, map, index, new ProjectDraws(4, 20_000, 1, 1)).Log(0, []),
            1e-3
        );
    }

    [Fact]
    public void PlayedMarketsGiveBackTheirParametersAndTheRightProtocol()
    {
        var (data, truth) = Draw(Protocol.OutsideOption, 4000, 3);
        var problem = new NegotiatedLikelihood(data, Protocol.OutsideOption, 40, 1);

        var estimate = LikelihoodEstimator.Estimate(problem, new());

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(estimate.Parameters.Zip(problem.Map.Vector(truth)), pair =>
            Assert.Equal(pair.Second, pair.First.Estimate, 3.5 * pair.First.Se!.Value)
        );
        Assert.InRange(TakeItOrLeaveItTest.Of(problem, estimate, new())!.PValue, 0, 0.001);
    }

    [Fact]
    public void StandardErrorsAllowForTheFirstStepAndTheInversionAsTheBootstrapDoes()
    {
        // Transport costs are noisy enough here for the first step to matter to the scale of tastes.
        var (data, _) = Draw(Protocol.TakeItOrLeaveIt, 1500, 4, transportNoise: 0.3);
        var problem = new NegotiatedLikelihood(data, Protocol.TakeItOrLeaveIt, 20, 1, p =>
            p.Name == "random[red]" ? new(p.Name, 0.1) { IsFixed = true } : p
        );
        var estimate = LikelihoodEstimator.Estimate(problem, new());

        var replicates = Workers.Map(80, 2, LikelihoodEstimator.Resampler(problem, new(), estimate.Values, 1, default));

        Assert.All(estimate.Parameters.Index().Where(p => !p.Item.IsFixed), p =>
            Assert.InRange(
                replicates.Select(replicate => replicate.Values![p.Index]).StandardDeviation() / p.Item.Se!.Value,
                0.7,
                1.4
            )
        );
    }

    [Fact]
    public void ATasteThatMeanUtilitiesAbsorbIsRefusedByName()
    {
        var (data, _) = Draw(Protocol.TakeItOrLeaveIt, 300, 5);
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

    private static (Transactions Data, Primitives Truth) Draw(
        Protocol protocol,
        int projects,
        ulong seed,
        bool observesTransport = true,
        double transportNoise = 0.03
    )
    {
        var random = new SeededRandom(seed);
        double[] ones = [1, 1, 1, 1, 1, 1],
            red = [0, 1, 0, 1, 0, 1];
        Project[] all =
        [
            .. Enumerable
                .Range(0, projects)
                .Select(i => new Project(
                    i % 8,
                    1,
                    3 * random.NextUniform(),
                    3 * random.NextUniform(),
                    random.NextNormal()
                )),
        ];
        Industry Of(Project[] some) =>
            new()
            {
                Products =
                [
                    .. red.Select((isRed, j) => new Product($"P{j}", j / 2, j % 3 * 1.4, j / 3 * 2.5, [isRed])),
                ],
                Sellers = [new("A", 0), new("B", 0.5), new("C", -0.5)],
                Projects = some,
                Traits = ["red"],
                NearRadius = 1,
                Tastes =
                [
                    new("north*red", [.. some.Select(p => p.Y > 1.5 ? 1.0 : 0)], red),
                    new("near", [.. some.Select(_ => 1.0)], ones, OnlyNear: true),
                ],
                Transport = [new("distance", [.. some.Select(_ => 1.0)], ones, 1)],
                Costs =
                [
                    new("constant", [.. some.Select(_ => 1.0)], ones),
                    new("gas", [.. some.Select(p => p.Market / 8.0)], ones),
                    new("red", [.. some.Select(_ => 1.0)], red),
                ],
            };
        var truth = new Primitives
        {
            Bargain = new Bargain(protocol, 5, 0.6),
            MeanUtilities = [2.0, 2.1, 1.9, 2.0, 2.1, 2.05],
            Tastes = [0.1, 0.05],
            Transport = [0.2],
            Costs = [1.4, 0.4, 0.05],
            TraitSds = [0.15],
            CostSd = 0.07,
            SkillLevel = 0.2,
            SkillBySize = 0.5,
        };
        var industry = Of(all);
        var played = all.Select((project, i) => (project, Purchase: Negotiation.Play(industry, truth, i, random)))
            .ToArray();
        var bought = played.Where(one => one.Purchase.Product >= 0).ToArray();
        double Transport(Project project, Product product) =>
            (0.2 * double.Hypot(product.X - project.X, product.Y - project.Y))
            + 0.05
            + (transportNoise * random.NextNormal());
        return (
            new Transactions(
                Of([.. bought.Select(one => one.project)]),
                [.. bought.Select(one => one.Purchase.Product)],
                [.. bought.Select(one => one.Purchase.Price)],
                [
                    .. bought.Select(
                        (one, i) =>
                            observesTransport && i % 4 > 0
                                ? Transport(one.project, industry.Products[one.Purchase.Product])
                                : double.NaN
                    ),
                ],
                [
                    .. Enumerable
                        .Range(0, 8)
                        .Select(market =>
                            played.Count(one => one.project.Market == market && one.Purchase.Product < 0)
                        ),
                ]
            ),
            truth
        );
    }
}
