using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Model.Tests.Procurement;

public sealed class AwardTests
{
    private static readonly Purchasing Market = new(
        ScreeningTests.Example with
        {
            LowestMargin = -1.5,
        },
        0.4,
        0.9,
        0.5,
        0.6,
        0.4
    );

    [Theory]
    [InlineData(0.15, 0)]
    [InlineData(0.4, 0)]
    [InlineData(0.9, 0)]
    [InlineData(0.4, 5)]
    public void SearchMinimisesThePoissonSumOfTransfers(double share, double least)
    {
        var purchase = (Market with { Rules = new(LeastIntensity: least) }).Decide(
            new Screening(Market.Project),
            share
        );
        double Cost(double intensity) =>
            (0.5 * intensity)
            + Enumerable.Range(0, 100).Sum(n => Poisson.PMF(intensity + 1e-300, n) * purchase.Menu.Transfer(n + 1));
        var (best, value) = BracketedSearch.Maximise(intensity => -Cost(intensity), least, 20, 1e-8);

        Assert.Equal(best, purchase.Intensity, 1e-5);
        Assert.Equal(purchase.Menu.Transfer(1) + value, purchase.Benefit, 1e-7);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PlayMatchesTheExpectations(bool mandate)
    {
        var market = Market with { Rules = new(IsMandatory: mandate, LeastIntensity: mandate ? 1 : 0) };
        var played = SimulatedAwards.Draw(market, 100_000, 1, 0.2, 0.1);
        var expected = ExpectedAwards.Of(market, 24);
        var outcomes = PurchasingOutcomes.Of(market, 24);
        void Check(double value, Func<Award, double> of) =>
            Assert.Equal(
                value,
                played.Average(of),
                1e-12 + (4 * played.Select(of).StandardDeviation() / Math.Sqrt(played.Length))
            );

        Check(outcomes.Solicited, award => award.IsSolicited ? 1 : 0);
        Check(outcomes.Bids, award => award.Bids);
        Check(outcomes.FixedPrice, award => award.IsFixedPrice ? 1 : 0);
        Check(outcomes.Transfer, award => award.BasePrice + award.Adjustment);
        Check(outcomes.Rent, award => award.IsFixedPrice ? award.BasePrice - 7 : 0);
        Assert.Equal(1, expected.Sum(cell => cell.Chance), 1e-12);
        foreach (var (chance, mean) in expected)
        {
            double In(Award award) =>
                (award.IsSolicited, Math.Min(3, award.Bids), award.IsFixedPrice, award.Outcome)
                == (mean.IsSolicited, Math.Min(3, mean.Bids), mean.IsFixedPrice, mean.Outcome)
                    ? 1
                    : 0;
            Check(chance, In);
            Check(0, award => In(award) * (award.Bids - mean.Bids));
            Check(0, award => In(award) * (award.BasePrice - mean.BasePrice));
            Check(0, award => In(award) * (award.Adjustment - mean.Adjustment));
        }
    }

    [Fact]
    public void TheQuadratureMatchesAFineEvenGridAndNoMandateSavesMoney()
    {
        var random = new SeededRandom(2);
        for (var trial = 0; trial < 12; trial++)
        {
            var project = ScreeningTests.RandomProject(random);
            var market = new Purchasing(
                project,
                0.2 + (0.6 * random.NextUniform()),
                1.5 * random.NextUniform(),
                0.05 * project.CostGap,
                0.2 * project.CostGap,
                trial % 3 * 0.02 * project.CostGap
            );
            var screening = new Screening(project);
            var outcomes = PurchasingOutcomes.Of(market, 24);
            Purchase[] grid =
            [
                .. Enumerable
                    .Range(0, 20_000)
                    .Select(k => market.Decide(screening, market.ShareAt(Normal.InvCDF(0, 1, (k + 0.5) / 20_000)))),
            ];

            Assert.Equal(grid.Average(purchase => purchase.Solicits), outcomes.Solicited, 1e-4);
            Assert.Equal(
                grid.Average(purchase =>
                    purchase.Menu.Transfer(1) - (purchase.Solicits * purchase.Benefit) + purchase.SolicitationCosts
                ),
                outcomes.TotalCost,
                1e-5
            );
            Assert.Equal(PurchasingOutcomes.Of(market, 200).Bids, outcomes.Bids, 1e-5);
            var mandated = PurchasingOutcomes.Of(market with { Rules = new(IsMandatory: true) }, 24);
            Assert.InRange(mandated.TotalCost, outcomes.TotalCost - 1e-9, double.PositiveInfinity);
        }
    }
}
