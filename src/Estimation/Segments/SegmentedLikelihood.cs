using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Segments;

/// <summary>
/// The sum of several segments' log-likelihoods, with their parameters merged. A derived parameter that they share
/// solves the sum of their equations. Sampling weights are scaled to a mean of one over all units.
/// </summary>
internal sealed class SegmentedLikelihood : LikelihoodProblem
{
    // The stream of a resample's seed that picks its units. A model's simulation draws take the later ones.
    private const int ResamplingStream = 0;

    private readonly bool[] isDerived;
    private readonly double scale;

    // Units that are only evaluated, such as those held out, need not be able to determine the derived parameters.
    private readonly Lazy<Derivation> derivation;

    /// <param name="map">Their parameters.</param>
    /// <param name="parts">Of one model. All have clusters or none does, and so for sampling weights.</param>
    public SegmentedLikelihood(SegmentedParameters map, IEnumerable<LikelihoodPart> parts)
    {
        Map = map;
        Parts = [.. parts];
        Units = Parts.Sum(part => part.Units);
        scale = Units / Parts.Sum(part => part.Mass);
        Clusters = Parts[0].Clusters is null ? null : ScoreClusters.Join([.. Parts.Select(part => part.Clusters!)]);
        derivation = new(() => Parts[0].DerivationOf(Parts, map));

        isDerived = new bool[map.List.Count];
        foreach (var (s, part) in Parts.Index())
        {
            foreach (var (own, place) in map.PlacesOf(s).Index())
            {
                isDerived[place] |= part.IsDerived(own);
            }
        }
    }

    public SegmentedParameters Map { get; }

    public IReadOnlyList<LikelihoodPart> Parts { get; }

    public override IReadOnlyList<Parameter> Parameters => Map.List;

    public override int Units { get; }

    public override ScoreClusters? Clusters { get; }

    /// <summary>One sample by itself.</summary>
    public static SegmentedLikelihood Of(LikelihoodPart part) =>
        new(new SegmentedParameters(part.Parameters, [("", part.Parameters)], varies: _ => false), [part]);

    /// <summary>
    /// The seed of a segment's draws, which are independent of the others'. The first has the seed itself.
    /// </summary>
    public static ulong SeedOf(ulong seed, int segment) =>
        segment == 0 ? seed : SeededRandom.Derive(SeededRandom.Derive(seed, Streams.Segments), segment);

    public override bool IsDerived(int parameter) => isDerived[parameter];

    public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads)
    {
        var derived = derivation.Value.Solve(values, (near?.State as Solved)?.Derived, threads);
        if (derived is null || PointsAt(derived.Values, threads) is not { } points)
        {
            return null;
        }

        return new LikelihoodPoint(Total(points), derived.Values, new Solved(derived, points));
    }

    public override double? MeanAt(double[] values, int threads) =>
        PointsAt(values, threads) is { } points ? Total(points) / Units : null;

    public override double[] Gradient(LikelihoodPoint point, int threads)
    {
        var solved = (Solved)point.State!;
        var partial = new double[Parameters.Count];
        foreach (var (s, part) in Parts.Index())
        {
            foreach (var (place, slope) in Map.PlacesOf(s).Zip(part.PartialSlopes(solved.Parts[s], threads)))
            {
                partial[place] += slope;
            }
        }

        var total = derivation.Value.Follow(partial, solved.Derived, threads);
        return Dense.Vector(total.Length, k => isDerived[k] ? 0 : scale * total[k]);
    }

    public override Information Information(LikelihoodPoint point, int threads)
    {
        var points = ((Solved)point.State!).Parts;
        Expansion[] expansions = [.. Parts.Zip(points, (part, own) => part.Expand(own, threads))];
        return new StackedEquations(this, expansions).InformationTimes(scale);
    }

    public override LikelihoodProblem Resample(ulong seed) => new SegmentedLikelihood(Map, ResampleParts(seed));

    /// <summary>Draws units, or clusters, from all segments together.</summary>
    public LikelihoodPart[] ResampleParts(ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, ResamplingStream));
        var counts = Clusters?.Draw(random) ?? ScoreClusters.DrawWithReplacement(Units, random);
        var resampled = new LikelihoodPart[Parts.Count];
        var first = 0;
        foreach (var (s, part) in Parts.Index())
        {
            var end = first + (part.Clusters?.Units ?? part.Units);
            resampled[s] = part.Resample(counts[first..end], random, SeedOf(seed, s));
            first = end;
        }

        return resampled;
    }

    private double Total(LikelihoodPoint[] points) => scale * points.Sum(point => point.LogLikelihood);

    private LikelihoodPoint[]? PointsAt(double[] values, int threads)
    {
        var points = new LikelihoodPoint[Parts.Count];
        foreach (var (s, part) in Parts.Index())
        {
            if (part.At(Map.Of(s, values), threads) is not { } point)
            {
                return null;
            }

            points[s] = point;
        }

        return points;
    }

    private sealed record Solved(Derived Derived, LikelihoodPoint[] Parts);
}
