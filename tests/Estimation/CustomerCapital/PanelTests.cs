using Counteroffer.Data.CustomerCapital;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Estimation.Tests.CustomerCapital;

public sealed class PanelTests
{
    private static readonly Economy Economy = new()
    {
        Sizes = 30,
        ProductivityPoints = 5,
        ExitRate = 0.1,
        SeparationRate = 0.15,
    };

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0.25)]
    public void FirmsThatGrowFromNothingHaveTheComputedDistributionAndMoments(bool inLevels, double period)
    {
        const int Firms = 40_000;
        var population = Population.Stationary(PolicyIteration.Solve(Economy)!);
        var measurement = new Measurement(period, inLevels, inLevels);
        var seen = FirmLives.Panel(population, Firms, 3, period, 1, runUp: 100).ToArray();

        var counts = seen.Where(row => row.Date == 0).CountBy(row => row.Place).ToDictionary();
        Assert.All(Enumerable.Range(5, 150), place =>
        {
            var expected = Firms * population.Sellers[place] / population.Incumbents;
            Assert.Equal(expected, counts.GetValueOrDefault(place), 2 + (4 * Math.Sqrt(expected)));
        });

        var panel = new FirmPanel([
            .. seen.GroupBy(
                row => row.Firm,
                row => new FirmRow(
                    row.Date,
                    population.Size(row.Place),
                    population.Prices[row.Place],
                    population.Markup(row.Place, inLevels)
                ),
                (_, rows) => rows.ToArray()
            ),
        ]);
        var problem = new SummaryProblem(
            EconomyParameters.Of(Economy),
            new PanelSummary(panel, measurement, FirmMoments.Names),
            EconomyParameters.Moments(Economy, measurement, FirmMoments.Names)
        );
        double[] truth = [.. problem.Parameters.Select(parameter => parameter.Start)];
        var errors = problem.Evaluate(truth, null)!;
        var covariance = SamplingCovariance.Of(problem, truth, errors, centred: true);
        Assert.All(errors.Errors.Index(), error =>
            Assert.InRange(error.Item / Math.Sqrt(covariance[error.Index, error.Index]), -3.5, 3.5)
        );
    }

    [Fact]
    public void APanelsMomentsAreTheTextbookOnes()
    {
        // The second firm skips a period, and the last two enter.
        FirmRow[][] firms =
        [
            [new(3, 1, 2, 1), new(4, 2, 3, 2), new(5, 4, 3.5, 1)],
            [new(3, 5, 1, 3), new(5, 2, 4, 1)],
            [new(4, 1, 2.5, 1), new(5, 3, 2, 1)],
            [new(5, 1, 1, 2)],
        ];
        var statistics = new PanelSummary(new FirmPanel(firms), new(), FirmMoments.Names);
        var rows = firms.SelectMany(history => history).ToArray();
        var prices = rows.Select(row => Math.Log(row.Price)).ToArray();
        var sales = rows.Select(row => Math.Log(row.Price * row.Customers)).ToArray();

        // The rows whose firm is also there a period later.
        int[] first = [0, 1, 5];
        double[] expected =
        [
            2 / 6.0,
            19 / 8.0,
            12 / 8.0,
            MathNet.Numerics.Fit.Line(sales, prices).B,
            prices.PopulationStandardDeviation(),
            first.Select(t => sales[t + 1] - sales[t]).PopulationStandardDeviation(),
            Correlation.Pearson(first.Select(t => prices[t]), first.Select(t => prices[t + 1])),
            19 / 8.0,
        ];

        Assert.All(expected.Zip(statistics.Of(statistics.Means())), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-12)
        );
    }

    [Fact]
    public void APanelWithoutMarkupsGivesTheOtherMomentsTheSameCovariance()
    {
        var measurement = new Measurement();
        var names = FirmMoments.Names.Where(name => name != "averageMarkup").ToArray();
        var population = Population.Stationary(PolicyIteration.Solve(Economy)!);
        var full = PanelSummary.Simulate(population, measurement, firms: 300, dates: 3, seed: 1);
        var bare = full with
        {
            Firms = [.. full.Firms.Select(rows => rows.Select(row => row with { Markup = double.NaN }).ToArray())],
        };
        double[,] Covariance(FirmPanel panel) =>
            SamplingCovariance.Of(
                new SummaryProblem([], new PanelSummary(panel, measurement, names), (_, _) => null),
                [],
                new MomentValues(new double[names.Length]),
                centred: true
            );

        Assert.Equal(Covariance(full), Covariance(bare));
    }

    [Fact]
    public void TheSobolSearchFindsTheLowerOfTwoMinimaAndNamesAnEqualOne()
    {
        SobolSearch Search(double tiltSe) =>
            SobolSearch.Run(
                new TargetProblem([new("x", -2)], [new("square", 4, 0.1), new("tilt", 2, tiltSe)], (values, _) =>
                    ([values[0] * values[0], values[0]], null)
                ),
                [(-3, 3)],
                16,
                new()
            );

        Assert.Equal(2, Search(1).Best![0], 1e-4);
        Assert.Empty(Search(1).Rivals);
        Assert.Equal(-2, Assert.Single(Search(10).Rivals)[0], 1e-3);
    }

    [Fact]
    public void TargetsKeepTheirStandardErrors()
    {
        var estimate = MomentEstimator.Estimate(
            new TargetProblem([new("x", 0)], [new("a", 1, 0.3), new("b", 2, 0.4)], (values, _) =>
                ([values[0], values[0]], null)
            )
        );

        Assert.Equal(1.36, estimate.Parameters[0].Estimate, 1e-6);
        Assert.Equal(0.24, estimate.Parameters[0].Se!.Value, 1e-8);
        Assert.Equal(4, estimate.J!.Statistic, 1e-6);
    }
}
