using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Tests.Procurement;

/// <summary>Covariates, and costs that vary with the share of low-cost sellers.</summary>
public sealed class ProjectRecoveryTests
{
    private static readonly string[] Outcomes = ["a", "b", "c"];

    private static readonly Purchasing Market = new(
        new(300, 60, 0.04, [new("a", 0, 0.45, 0.6), new("b", 20, 0.3, 0.28), new("c", 70, 0.25, 0.12)]),
        0.55,
        0.8,
        12,
        14,
        8
    );

    // The largest projects are 400 times the smallest.
    private static readonly Projects Unlike = new(
        Market,
        [
            new("size", Reference: 5) { Scale = 1 },
            new("service", Reference: 0)
            {
                Scale = 0.2,
                Share = -0.5,
                Gap = 0.3,
                Search = 0.2,
                Solicitation = 4,
            },
        ],
        ProjectMix.OfEveryCombination([
            [.. Enumerable.Range(0, 121).Select(k => 2 + (k / 20.0))],
            [0, 1],
        ])
    );

    [Fact]
    public void ContractsOfUnlikeProjectsGiveBackTheirEffects()
    {
        var sample = Sample(Unlike, contracts: 12_000);
        var estimate = MomentEstimator.Estimate(sample.Problem(Starts(sample, slopes: [])), new() { Threads = 1 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.InRange(estimate.J!.PValue, 0.001, 1);
        var pairs = estimate.Parameters.Zip(ProjectParameters.Of(Unlike, []));
        foreach (var (found, right) in pairs.Where(pair => !pair.First.IsFixed))
        {
            Assert.True(Math.Abs(found.Estimate - right.Start) < 3.5 * found.Se, $"{found} misses {right.Start}.");

            // An interval that also covers 0 would show nothing.
            var isEffect = ProjectParameters.IsSlopeOrEffect(found.Name);
            Assert.True(!isEffect || Math.Abs(right.Start) > 3.5 * found.Se, $"{found} says little of {right.Start}.");
        }
    }

    [Fact]
    public void ExactMomentsGiveBackHowCostsVaryWithTheShare()
    {
        var market = Market with { Slopes = new CostSlopes(0.55, LowCost: -80, CostGap: -0.8, SearchCost: -0.6) };
        var sample = Sample(new Projects(market), contracts: 5000);
        var starts = Starts(sample, ProjectParameters.Slopes);

        // A sample that pins the slopes down would be too large for a test. So this one gives only the start values
        // and the weight, and its sampling error is added to the model's side too.
        var noise = sample.Of(sample.Means()).Minus(ContractSummary.Predicted(market, sample.Supported));
        (double[], object?)? Model(double[] values, object? near) =>
            ProjectParameters.Read(sample, starts, values) is { } projects
                ? (ContractSummary.Predicted(projects.Reference, sample.Supported).Plus(noise), null)
                : null;
        var estimate = MomentEstimator.Estimate(new SummaryProblem(starts, sample, Model), new() { Threads = 1 });

        Assert.True(estimate.Converged, estimate.Status);
        Assert.All(
            estimate.Parameters.Zip(ProjectParameters.Of(new Projects(market), ProjectParameters.Slopes)),
            pair => Assert.Equal(pair.Second.Start, pair.First.Estimate, 0.02 * pair.First.Se!.Value)
        );
    }

    [Fact]
    public void ErrorsAreTheMeanContributionWithWeightsAndInAResample()
    {
        var random = new SeededRandom(5);
        double[] weights = [.. Enumerable.Range(0, 1500).Select(_ => 0.5 + random.NextUniform())];
        int[] counts = [.. weights.Select(_ => random.NextIndex(3))];
        var parameters = ProjectParameters.Of(Unlike, []);
        double[] values = [.. parameters.Select(parameter => parameter.Start)];
        var problem = Sample(Unlike, weights.Length, weights).Problem(parameters);

        var sums = new double[problem.MomentNames.Count];
        var squares = new double[sums.Length];
        problem.Contributions(values, problem.Evaluate(values, null)!, (unit, row) =>
        {
            for (var k = 0; k < row.Length; k++)
            {
                sums[k] += counts[unit] * weights[unit] * row[k];
                squares[k] += row[k] * row[k];
            }
        });

        // Contributions also carry the least error of an amount, which is a small part of a standard error.
        var total = weights.Zip(counts, (weight, count) => weight * count).Sum();
        var errors = problem.Resample(counts).Evaluate(values, null)!.Errors;
        Assert.All(Enumerable.Range(0, sums.Length), k =>
            Assert.Equal(sums[k] / total, errors[k], 0.25 * Math.Sqrt(squares[k]) / total)
        );
    }

    private static ContractSummary Sample(Projects projects, int contracts, double[]? weights = null)
    {
        var (awards, values) = SimulatedAwards.Draw(projects, contracts, seed: 3, costSd: 20, changeSd: 5);
        double[] prices = [.. awards.Select(award => award.BasePrice)];
        var covariates =
            projects.Covariates.Count == 0
                ? null
                : new ContractCovariates(projects.Covariates, values, prices, weights);
        return new ContractSummary(awards, Outcomes, weights, covariates);
    }

    // Size affects only the scale.
    private static Parameter[] Starts(ContractSummary sample, string[] slopes)
    {
        var market = PurchasingStart.From(sample.Resized, Outcomes, double.NegativeInfinity);
        var guess = new Projects(market, sample.Covariates?.Guesses ?? [], sample.Covariates?.Mix ?? ProjectMix.Alike);
        var held = ProjectParameters.BehaviourEffects.Select(effect => $"{effect}[size]");
        return [.. ProjectParameters.Of(guess, slopes).Select(one => one with { IsFixed = held.Contains(one.Name) })];
    }
}
