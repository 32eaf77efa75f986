using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>Parameters with the derived ones filled in.</summary>
/// <param name="State">Whatever the derivation needs for slopes there, or to solve faster nearby.</param>
internal sealed record Derived(double[] Values, object? State = null);

/// <summary>
/// How the derived parameters of one or more samples follow from their data and the other parameters.
/// </summary>
internal abstract class Derivation
{
    /// <summary>Null if there is no solution.</summary>
    public abstract Derived? Solve(double[] values, Derived? near, int threads);

    /// <summary>Adds to the slopes in the searched parameters what works through the derived ones.</summary>
    public virtual double[] Follow(double[] slopes, Derived at, int threads) => slopes;
}

/// <summary>
/// How a sample's estimating equations behave near a point. A searched parameter's equation is its score, and each
/// derived one has an equation of its own. All are linear in the sum of the sample's rows, whose layout is the model's.
/// </summary>
internal sealed record Expansion
{
    /// <summary>Over all parameters, each with the others held.</summary>
    public required double[,] Information { get; init; }

    /// <summary>
    /// In a derived parameter's row, how its equation falls with each parameter. Other rows are zero.
    /// </summary>
    public required double[,] EquationSlopes { get; init; }

    /// <summary>Turns a row into each parameter's score.</summary>
    public required double[,] ToScores { get; init; }

    /// <summary>Turns a row into each derived parameter's equation.</summary>
    public required double[,] ToEquations { get; init; }

    /// <summary>Each unit's weighted row. It is asked for only if there are clusters.</summary>
    public required Func<double[][]> UnitRows { get; init; }

    /// <summary>The covariance of what the clusters leave of the rows' sum, which without clusters is all.</summary>
    public required Func<double[,]> Unclustered { get; init; }

    /// <summary>The covariance of the rows' sum over sets of simulation draws; null if nothing is simulated.</summary>
    public Func<EstimationOptions, double[,]>? OverDraws { get; init; }
}

/// <summary>
/// A model's likelihood of one sample, which may stand alone or be one segment of several. The model gives the pieces,
/// and <see cref="SegmentedLikelihood"/> puts them together in either case.
/// </summary>
internal abstract class LikelihoodPart : LikelihoodProblem
{
    private readonly Lazy<SegmentedLikelihood> alone;

    protected LikelihoodPart() => alone = new(() => SegmentedLikelihood.Of(this));

    /// <summary>The sum of the units' sampling weights, whose mean must be of the order of one.</summary>
    public abstract double Mass { get; }

    /// <summary>The likelihood at these values, with the derived ones as they stand. Null where it is zero.</summary>
    public abstract LikelihoodPoint? At(double[] values, int threads);

    /// <summary>At a point from <see cref="At"/>, the slope in each parameter with all the others held.</summary>
    public abstract double[] PartialSlopes(LikelihoodPoint point, int threads);

    public abstract Expansion Expand(LikelihoodPoint point, int threads);

    /// <summary>The derivation for samples of this model, in the parameters of their map.</summary>
    public abstract Derivation DerivationOf(IReadOnlyList<LikelihoodPart> parts, SegmentedParameters map);

    /// <summary>The same model on a bootstrap sample.</summary>
    /// <param name="counts">How often each unit is drawn; with clusters, each unit that has one.</param>
    /// <param name="random">For anything else that is drawn with them.</param>
    /// <param name="seed">Picks the fresh simulation draws.</param>
    public abstract LikelihoodPart Resample(int[] counts, SeededRandom random, ulong seed);

    public sealed override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads) =>
        alone.Value.Evaluate(values, near, threads);

    public sealed override double? MeanAt(double[] values, int threads) => alone.Value.MeanAt(values, threads);

    public sealed override double[] Gradient(LikelihoodPoint point, int threads) =>
        alone.Value.Gradient(point, threads);

    public sealed override Information Information(LikelihoodPoint point, int threads) =>
        alone.Value.Information(point, threads);

    public sealed override LikelihoodProblem Resample(ulong seed) => alone.Value.ResampleParts(seed)[0];
}
