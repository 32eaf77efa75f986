using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Segments;

/// <summary>
/// Several segments' problems as one: their units and moments one after another, and their parameters merged. Each
/// moment stays a mean over its own segment.
/// </summary>
internal sealed class SegmentedProblem : MomentProblem
{
    private readonly SegmentedParameters map;
    private readonly IReadOnlyList<string> names;
    private readonly MomentProblem[] parts;

    // Where each segment's moments and units begin, and at the end how many there are.
    private readonly int[] firstMoment;
    private readonly int[] firstUnit;

    // Each segment's share of the population, in this sample or resample.
    private readonly double[] shares;
    private readonly int[]? counts;

    /// <param name="map">Their parameters.</param>
    /// <param name="names">The segments.</param>
    /// <param name="parts">Their problems. All have clusters or none does, and so for sampling weights.</param>
    /// <param name="counts">How often each unit counts in those problems, if they are resampled.</param>
    public SegmentedProblem(
        SegmentedParameters map,
        IReadOnlyList<string> names,
        IEnumerable<MomentProblem> parts,
        int[]? counts = null
    )
    {
        this.map = map;
        this.names = names;
        this.parts = [.. parts];
        this.counts = counts;
        firstMoment = RunningSums(part => part.MomentNames.Count);
        firstUnit = RunningSums(part => part.Units);
        MomentNames =
        [
            .. names
                .Zip(this.parts)
                .SelectMany(pair => pair.Second.MomentNames.Select(moment => MomentName(pair.First, moment))),
        ];
        DataMoments = Joined(part => part.DataMoments);
        Clusters = Joined(part => part.Clusters);
        SamplingWeights = Joined(part => part.SamplingWeights);

        var masses = Dense.Vector(Count, s =>
            Enumerable.Range(firstUnit[s], this.parts[s].Units).Sum(unit => MassOf(unit, counts))
        );
        shares = Array.ConvertAll(masses, mass => mass / masses.Sum());
    }

    public override IReadOnlyList<Parameter> Parameters => map.List;

    public override IReadOnlyList<string> MomentNames { get; }

    public override int Units => firstUnit[^1];

    public override IReadOnlyList<double>? DataMoments { get; }

    public override int[]? Clusters { get; }

    public override double[]? SamplingWeights { get; }

    internal override bool RefitsFirstStep => parts.All(part => part.RefitsFirstStep);

    internal override bool StartIsBlind => parts.Any(part => part.StartIsBlind);

    internal override bool HasOwnSlopes => parts.All(part => part.HasOwnSlopes);

    public IEnumerable<string> NamesWithinSegments => parts.SelectMany(part => part.MomentNames);

    private int Count => parts.Length;

    /// <summary>What a segment's moment is called among all.</summary>
    public static string MomentName(string segment, string moment) => $"segment {segment}: {moment}";

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        EvaluateOnThreads(parameters.ToArray(), near, threads: 1);

    internal override MomentValues? EvaluateOnThreads(double[] parameters, MomentValues? near, int threads)
    {
        MomentValues? Solve(int s) =>
            parts[s].EvaluateOnThreads(map.Of(s, parameters), near is null ? null : SolvedIn(near).Parts[s], threads);

        // On one thread, the first failure spares the work for the other segments.
        var solved = threads > 1 ? Workers.Map(Count, threads, Solve) : null;
        return Stack(solved is null ? Solve : s => solved[s], parameters);
    }

    // A segment is solved only at the points that move one of its parameters.
    internal override Func<int, MomentValues?> Probes(double[][] points, MomentValues centre, ProbeEffort effort)
    {
        var solved = SolvedIn(centre);
        Func<int, MomentValues?> ProbesOf(int s)
        {
            var own = map.Of(s, solved.Point);
            int[] moving = [.. Dense.Indices(points.Length).Where(i => !map.Of(s, points[i]).SequenceEqual(own))];
            if (moving.Length == 0)
            {
                return _ => solved.Parts[s];
            }

            var probe = parts[s].Probes([.. moving.Select(i => map.Of(s, points[i]))], solved.Parts[s], effort);
            return i => Array.BinarySearch(moving, i) is >= 0 and var place ? probe(place) : solved.Parts[s];
        }

        Func<int, MomentValues?>[] probes = Workers.Map(Count, effort.Threads, ProbesOf);
        return i => Stack(s => probes[s](i), points[i]);
    }

    // docs/estimator.md (13): a unit moves only its own segment's means, and by more the smaller that segment is.
    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        var point = parameters.ToArray();
        foreach (var (s, own) in SolvedIn(values).Parts.Index())
        {
            double[] row = [.. values.Errors];
            parts[s]
                .Contributions(map.Of(s, point), own, (unit, contribution) =>
                {
                    for (var k = 0; k < contribution.Length; k++)
                    {
                        row[firstMoment[s] + k] =
                            contribution[k] + ((contribution[k] - own.Errors[k]) * ((1 / shares[s]) - 1));
                    }

                    sink(firstUnit[s] + unit, row);
                });
        }
    }

    public override MomentProblem Resample(int[] counts)
    {
        var resampled = parts.Select((part, s) => part.Resample(counts[firstUnit[s]..firstUnit[s + 1]]));
        return new SegmentedProblem(map, names, resampled, counts);
    }

    public override MomentProblem? Redraw(ulong seed)
    {
        MomentProblem?[] redrawn = [.. parts.Select(part => part.Redraw(seed))];
        return redrawn.All(part => part is null)
            ? null
            : new SegmentedProblem(map, names, redrawn.Select((part, s) => part ?? parts[s]), counts);
    }

    internal override SimulatedUnits? Simulated(MomentValues values)
    {
        SimulatedUnits[] blocks =
        [
            .. parts.Zip(SolvedIn(values).Parts, (part, own) => part.Simulated(own)).OfType<SimulatedUnits>(),
        ];
        if (blocks.Length < Count)
        {
            return null;
        }

        // Under sampling weights, a segment's part in the weight follows its share of the population.
        var covariance = new double[MomentNames.Count, MomentNames.Count];
        foreach (var (s, block) in blocks.Index())
        {
            var factor = SamplingWeights is null ? 1 : parts[s].Units / (shares[s] * Units);
            foreach (var (i, row) in MomentsOf(s).Index())
            {
                foreach (var (j, column) in MomentsOf(s).Index())
                {
                    covariance[row, column] = factor * block.Covariance[i, j];
                }
            }
        }

        // The cumulants of independent samples add up.
        double Excess(double[,] projection) =>
            blocks.Select((block, s) => block.ExcessVariance(projection.KeepColumns(MomentsOf(s)))).Sum();
        return new SimulatedUnits(covariance, Excess);
    }

    // A common parameter climbs the largest segment's ladder, and each other segment follows on its own nearest rung.
    internal override IEnumerable<Rung> LadderFrom(double[] parameters, MomentValues values, bool isWide)
    {
        var rungs = Dense
            .Indices(Count)
            .OrderBy(s => shares[s])
            .SelectMany(s =>
                parts[s]
                    .LadderFrom(map.Of(s, parameters), SolvedIn(values).Parts[s], isWide)
                    .Select(rung =>
                        (
                            Segment: s,
                            Place: map.PlacesOf(s)[rung.Parameter],
                            rung.Point,
                            Height: rung.Point[rung.Parameter]
                        )
                    )
            );
        foreach (var alongOne in rungs.Where(rung => !Parameters[rung.Place].IsFixed).GroupBy(rung => rung.Place))
        {
            var ladders = alongOne.GroupBy(rung => rung.Segment).ToArray();
            foreach (var height in ladders[^1].Select(rung => rung.Height))
            {
                double[] point = [.. parameters];
                foreach (var nearest in ladders.Select(ladder => ladder.MinBy(rung => Math.Abs(rung.Height - height))))
                {
                    foreach (var (place, value) in map.PlacesOf(nearest.Segment).Zip(nearest.Point))
                    {
                        point[place] = value;
                    }
                }

                yield return new Rung(alongOne.Key, point);
            }
        }
    }

    // A common parameter is thin only if it is so in every segment that has it.
    internal override string? CautionOf(Parameter parameter, double[] estimate)
    {
        List<string?> cautions = [];
        foreach (var (s, part) in parts.Index())
        {
            var own = part.Parameters.Where((_, i) => Parameters[map.PlacesOf(s)[i]].Name == parameter.Name);
            cautions.AddRange(own.Select(one => part.CautionOf(one, map.Of(s, estimate))));
        }

        return cautions switch
        {
            [var only] => only,
            _ => cautions.Contains(null) ? null : "few buyers in every segment bear on it",
        };
    }

    private static Solved SolvedIn(MomentValues values) => (Solved)values.WarmStart!;

    private int[] MomentsOf(int segment) =>
        [.. Enumerable.Range(firstMoment[segment], parts[segment].MomentNames.Count)];

    private MomentValues? Stack(Func<int, MomentValues?> valuesOf, double[] point)
    {
        var each = new MomentValues[Count];
        for (var s = 0; s < Count; s++)
        {
            if (valuesOf(s) is not { } values)
            {
                return null;
            }

            each[s] = values;
        }

        return new MomentValues([.. each.SelectMany(values => values.Errors)], new Solved(point, each));
    }

    private T[]? Joined<T>(Func<MomentProblem, IEnumerable<T>?> of) =>
        parts.Any(part => of(part) is null) ? null : [.. parts.SelectMany(part => of(part)!)];

    private int[] RunningSums(Func<MomentProblem, int> size) =>
        [.. Dense.Indices(Count + 1).Select(end => parts.Take(end).Sum(size))];

    private sealed record Solved(double[] Point, MomentValues[] Parts);
}
