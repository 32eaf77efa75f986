using System.Reflection;
using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Tests.Moments;

namespace Counteroffer.Estimation.Tests;

public sealed class FittedModelTests
{
    private static readonly EstimationOptions Options = new() { Threads = 1 };

    // Two independent measurements of one mean, the second twice as noisy. Units 4k to 4k + 3 share a shock.
    private static readonly double[][] Shocks = ToyProblem.Sample(100, 1, random => [random.NextNormal()]);
    private static readonly double[][] Rows =
    [
        .. ToyProblem
            .Sample(400, 2, random => [random.NextNormal(), 2 * random.NextNormal()])
            .Select((row, unit) => new[] { 3 + row[0] + Shocks[unit / 4][0], 3 + row[1] }),
    ];

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void ContributionsSufficeForTheBootstrap(bool isClustered, bool isWeighted)
    {
        var problem = Measured(
            isClustered ? [.. Rows.Select((_, unit) => unit / 4)] : null,
            isWeighted ? [.. Rows.Select((_, unit) => 1.0 + (unit % 7))] : null
        );
        var plain = new WithoutResample(problem);
        var estimate = MomentEstimator.Estimate(plain, Options with { Threads = 2 });

        var byDefault = new FittedModel(plain, estimate).Bootstrap(300);
        var byOwn = new FittedModel(problem, MomentEstimator.Estimate(problem, Options)).Bootstrap(300);
        Assert.True(byDefault.Converged);
        Assert.Empty(byDefault.Warnings);
        Assert.All(byOwn.Draws.Zip(byDefault.Draws), pair => Assert.Equal(pair.First[0], pair.Second[0], 1e-6));
        Assert.Equal(1, (byDefault.Parameters[0].Se / estimate.Parameters[0].Se)!.Value, 0.12);
    }

    [Fact]
    public void TheSensitivitiesOfAWeightedMeanAreItsWeights()
    {
        var given = Options with
        {
            Weighting = Weighting.OneStep,
            FirstWeight = new[,]
            {
                { 3.0, 0 },
                { 0, 1 },
            },
        };
        var problem = Measured();
        var sensitivity = new FittedModel(problem, MomentEstimator.Estimate(problem, given)).Sensitivities().Single();

        Assert.Equal(0.75, sensitivity.Raw[0], 1e-8);
        Assert.Equal(0.25, sensitivity.Raw[1], 1e-8);
    }

    [Fact]
    public void MistakesAreRefusedOrWarnedOf()
    {
        var problem = ToyProblem.Lognormal(startFactor: 2, units: 200);
        var stopped = MomentEstimator.Estimate(problem, Options with { MaxIterations = 1 });
        var estimate = MomentEstimator.Estimate(Measured(), Options);
        var fitted = new FittedModel(Measured(), estimate);
        static string Refusal(Func<object> work) => Assert.Throws<InputException>(work).Message;

        Assert.Contains("did not converge", Refusal(() => new FittedModel(problem, stopped)));
        Assert.Contains("other parameters", Refusal(() => new FittedModel(problem, estimate)));
        Assert.Contains("a level", Refusal(() => fitted.Bootstrap(level: 95)));
        Assert.StartsWith("The restriction \"maen = 1\" names", Refusal(() => fitted.Test("maen = 1")));
        Assert.Contains("at least 39", fitted.Bootstrap(10).Warnings.Single());
    }

    [Fact]
    public void ALeftOutMomentIsSetAgainstTheEstimateFromTheOthers()
    {
        var problem = Measured();
        var options = Options with { Choice = new MomentChoice(["noi*"]) };
        var estimate = MomentEstimator.Estimate(problem, options);
        var leftOut = LeftOutMoments.Of(problem, estimate, options, CancellationToken.None).Single();

        // The estimate is the first measurement's mean, so this is the paired t test.
        double[] gaps = [.. Rows.Select(row => row[1] - row[0])];
        var se = Math.Sqrt(gaps.Sum(gap => Math.Pow(gap - gaps.Average(), 2))) / gaps.Length;
        Assert.Equal(Rows.Average(row => row[0]), estimate.Values[0], 1e-5);
        Assert.Equal(gaps.Average() / se, leftOut.T!.Value, 1e-4);
    }

    [Fact]
    public void AViewPassesOnAllThatAProblemMayOverride()
    {
        const BindingFlags All = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        var inherited = typeof(ProblemView).GetMethods(All).Where(m => m.DeclaringType == typeof(MomentProblem));
        Assert.Empty(inherited.Where(method => method.IsVirtual).Select(method => method.Name));
    }

    private static UnitMomentProblem Measured(int[]? clusters = null, double[]? weights = null)
    {
        static void Errors(ReadOnlySpan<double> p, int unit, Span<double> moments)
        {
            moments[0] = Rows[unit][0] - p[0];
            moments[1] = Rows[unit][1] - p[0];
        }

        return new([new("mean", 1)], ["precise", "noisy"], Rows.Length, Errors, clusters) { UnitWeights = weights };
    }

    private sealed class WithoutResample(MomentProblem inner) : MomentProblem
    {
        public override IReadOnlyList<Parameter> Parameters => inner.Parameters;

        public override IReadOnlyList<string> MomentNames => inner.MomentNames;

        public override int Units => inner.Units;

        public override int[]? Clusters => inner.Clusters;

        public override double[]? SamplingWeights => inner.SamplingWeights;

        public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
            inner.Evaluate(parameters, near);

        public override void Contributions(
            ReadOnlySpan<double> parameters,
            MomentValues values,
            ContributionSink sink
        ) => inner.Contributions(parameters, values, sink);
    }
}
