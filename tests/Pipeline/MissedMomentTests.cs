using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

/// <summary>The sentence about a rejected model's misses must agree with the t column above it.</summary>
public sealed class MissedMomentTests
{
    [Fact]
    public void MissesAreCountedAndRankedByT()
    {
        var summary = SummaryOf(
            new("large beside se", Data: 6, Model: 0, Se: 1, T: 6.5),
            new("small beside se", Data: 0, Model: 1, Se: 1, T: -8.3),
            new("fitted loosely", Data: 5, Model: 0, Se: 1, T: 3.9),
            new("constant", Data: 1, Model: 0.9, Se: 0, T: null)
        );

        Assert.Contains(
            "It misses 2 of 4 moments by more than four standard errors (column t), "
                + "the worst being small beside se; large beside se.",
            summary
        );
    }

    [Theory]
    [InlineData(3.9, "No single moment is far off")]
    [InlineData(-4.1, "It misses 1 of 1 moments")]
    public void NoMomentIsFarOffOnlyIfNoTIsLarge(double t, string start) =>
        Assert.StartsWith(start, SummaryOf(new MomentFit("m", 1, 0, 1, t))[1], StringComparison.Ordinal);

    private static string[] SummaryOf(params MomentFit[] moments) =>
        [
            .. new EstimateResult(
                Converged: true,
                Status: "",
                Observations: 100,
                Weighting.TwoStep,
                Parameters: [],
                new JTest(Statistic: 90, Df: 2, PValue: 1e-9),
                moments,
                Warnings: [],
                Notes: [],
                Certificate: null,
                OtherWeighting: null,
                Objective: 90,
                Evaluations: 1,
                Starts: [],
                Covariance: null,
                Weight: null,
                Restart: null
            ).Summary(),
        ];
}
