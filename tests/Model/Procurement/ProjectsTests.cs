using Counteroffer.Model.Procurement;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Model.Tests.Procurement;

/// <summary>Covariates, and costs that vary with the share of low-cost sellers.</summary>
public sealed class ProjectsTests
{
    private static readonly ProjectOutcome[] Outcomes =
    [
        new("a", 0, 0.3, 0.6),
        new("b", 1, 0.4, 0.3),
        new("c", 3, 0.3, 0.1),
    ];

    private static readonly Covariate[] Covariates =
    [
        new("size", Reference: 1) { Scale = 0.7 },
        new("service", Reference: 0)
        {
            Scale = -0.2,
            Share = 0.6,
            Gap = 0.3,
            Search = -0.4,
            Solicitation = 0.25,
        },
    ];

    private static readonly double[][] Profiles =
    [
        [0, 0],
        [2, 0],
        [2, 1],
        [2, 1],
    ];

    [Theory]
    [InlineData(-1.5, -1.5)]
    [InlineData(2, -1.5)]
    [InlineData(-1.5, double.NegativeInfinity)]
    [InlineData(0, -0.5)]
    public void ExpectationsAreThoseOfManyPlainMarkets(double gapSlope, double lowestMargin)
    {
        const int Shares = 1500;
        var plain = (
            from profile in Profiles
            from k in Enumerable.Range(0, Shares)
            let market = Plain(profile[0], profile[1], Normal.InvCDF(0, 1, (k + 0.5) / Shares), gapSlope, lowestMargin)
            select PurchasingOutcomes.Of(market, panels: 1)
        ).ToArray();
        var groups = Example(gapSlope, lowestMargin).Groups().All;
        var outcomes = PurchasingOutcomes.Of(groups, 24);
        var finer = PurchasingOutcomes.Of(groups, 200);

        Func<PurchasingOutcomes, double>[] figures =
        [
            one => one.Solicited,
            one => one.Bids,
            one => one.FixedPrice,
            one => one.Transfer,
            one => one.Rent,
            one => one.SearchCosts,
            one => one.SolicitationCosts,
        ];
        Assert.Equal(2, groups.Length);
        Assert.All(figures, of => Assert.Equal(plain.Average(of), of(outcomes), 5e-4));

        // A kink inside a panel would leave a far larger error.
        Assert.All(figures, of => Assert.Equal(of(finer), of(outcomes), 1e-5));
    }

    [Fact]
    public void PlayMatchesTheMeanContracts()
    {
        var projects = Example(gapSlope: -1.5, lowestMargin: -1.5);
        var (played, covariates) = SimulatedAwards.Draw(projects, 40_000, seed: 1, costSd: 0.2, changeSd: 0.1);
        static (bool, double, bool) CellOf(Award award) =>
            (award.IsSolicited, Math.Min(3, award.Bids), award.IsFixedPrice);

        var expected = projects
            .Groups()
            .All.SelectMany(group =>
                ExpectedAwards
                    .Of(group.Market, 24)
                    .Select(one => (Chance: group.Share * one.Chance, Mean: one.Mean.Scaled(group.MeanScale)))
            );
        Assert.Equal(0.5, covariates.Average(profile => profile[1]), 0.01);
        foreach (var cell in expected.GroupBy(one => CellOf(one.Mean)))
        {
            foreach (var of in new Func<Award, double>[] { _ => 1, one => one.BasePrice, one => one.Adjustment })
            {
                double[] values = [.. played.Select(award => CellOf(award) == cell.Key ? of(award) : 0)];
                var se = values.StandardDeviation() / Math.Sqrt(values.Length);
                Assert.Equal(cell.Sum(one => one.Chance * of(one.Mean)), values.Average(), 4 * se);
            }
        }
    }

    private static Projects Example(double gapSlope, double lowestMargin)
    {
        var market = new Purchasing(new Project(7, 1.2, 1, Outcomes, lowestMargin), 0.4, 0.9, 0.3, 0.5, 0.4)
        {
            Slopes = new CostSlopes(Share: 0.4, LowCost: -2, gapSlope, SearchCost: -1),
        };
        return new Projects(market, Covariates, new ProjectMix(Profiles));
    }

    // One project of the example, written out by hand in its own money, with no slope and no covariate.
    private static Purchasing Plain(double size, double service, double score, double gapSlope, double lowestMargin)
    {
        var scale = Math.Exp((0.7 * (size - 1)) - (0.2 * service));
        var share = 1 / (1 + Math.Exp(-(Math.Log(0.4 / 0.6) + (0.6 * service) + (0.9 * score))));
        var project = new Project(
            scale * (7 - (2 * (share - 0.4))),
            scale * 1.2 * Math.Exp((0.3 * service) + (gapSlope * (share - 0.4))),
            Liquidity: 1 / scale,
            [.. Outcomes.Select(outcome => outcome with { CostChange = scale * outcome.CostChange })],
            scale * lowestMargin
        );
        var searchCost = scale * 0.3 * Math.Exp((-0.4 * service) - (share - 0.4));
        return new Purchasing(
            project,
            share,
            ShareSpread: 0,
            searchCost,
            scale * (0.5 + (0.25 * service)),
            scale * 0.4
        );
    }
}
