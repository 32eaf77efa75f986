using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>Any model with an equilibrium for each segment. The segments are estimated together.</summary>
internal sealed class SegmentedStudy : Study
{
    private readonly Study model;
    private readonly SegmentSettings settings;
    private readonly Segment[] segments;
    private readonly SegmentedParameters map;
    private MomentProblem? problem;

    /// <param name="model">The study of all the data, which makes the parts.</param>
    /// <param name="units">The units to use.</param>
    /// <param name="pooled">The parameters without segments.</param>
    /// <param name="subsetOf">How a segment, by its name and units, stands to other studies.</param>
    private SegmentedStudy(
        Stage stage,
        Study model,
        SegmentSettings settings,
        int[] units,
        IReadOnlyList<Parameter> pooled,
        Func<string, int[], Subset> subsetOf
    )
    {
        this.model = model;
        this.settings = settings;
        var traits = model.Units(stage).Traits;
        var total = units.Sum(traits.WeightOf);
        Segment SegmentOf(IGrouping<int, int> own)
        {
            var name = traits.SegmentNames[own.Key];
            var study = Segment.Naming(name, () => model.On(stage, subsetOf(name, [.. own]) with { Segment = name }));
            return new Segment(name, own.Sum(traits.WeightOf) / total, study);
        }

        segments = [.. units.GroupBy(unit => traits.Segments![unit]).OrderBy(own => own.Key).Select(SegmentOf)];
        var lists = segments.Select(one => (one.Name, Segment.Naming(one.Name, () => one.Study.Parameters(stage))));
        map = new SegmentedParameters(pooled, [.. lists], settings.Varies);
    }

    private SegmentedStudy(SegmentedStudy other, SegmentedParameters map)
    {
        model = other.model;
        settings = other.settings;
        segments = other.segments;
        this.map = map;
    }

    public override bool HasMoments => model.HasMoments;

    private string[] Names => [.. segments.Select(segment => segment.Name)];

    /// <param name="model">The study of all the data.</param>
    /// <param name="pooled">That of the units to use, without segments. It sets the common parameters.</param>
    public static SegmentedStudy Of(Stage stage, Study model, Study pooled, SegmentSettings settings, int[] units)
    {
        Subset SubsetOf(string name, int[] own) => new(own) { Parent = pooled, OwnKinds = settings.Kinds };

        var study = new SegmentedStudy(stage, model, settings, units, pooled.Parameters(stage), SubsetOf);
        settings.CheckScenarios(study.Names);
        var within = study.segments.SelectMany(segment => segment.Study.Parameters(stage)).Select(one => one.Name);
        return new SegmentedStudy(study, study.map.With(settings.Apply(study.map.List, within)));
    }

    /// <summary>Other units of the same segments, with these segments' parameters.</summary>
    public SegmentedStudy Over(Stage stage, int[] units)
    {
        Subset SubsetOf(string name, int[] own) =>
            new(own)
            {
                Parent = segments.FirstOrDefault(segment => segment.Name == name)?.Study
                    ?? throw new InputException("It has no observation in the estimate. Lower \"holdOut\"."),
            };

        return new SegmentedStudy(stage, model, settings, units, pooled: [], SubsetOf);
    }

    public override IStageResult Solve(Stage stage) => model.Solve(stage);

    public override IStageResult Simulate(Stage stage) => model.Simulate(stage);

    public override IStageResult Describe(Stage stage) => model.Describe(stage);

    public override MomentProblem? Problem(Stage stage) =>
        problem ??= new SegmentedProblem(map, Names, segments.Select(segment => segment.Study.Problem(stage)!));

    public override IReadOnlyList<Parameter> Parameters(Stage stage) => map.List;

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        Experiment[] worlds =
        [
            .. Each((study, s) => study.Experiment(stage, map.Of(s, estimate!))).OfType<Experiment>(),
        ];
        if (worlds.Length < segments.Length)
        {
            return null;
        }

        var truth = map.With(map.List.Zip(estimate!, (parameter, value) => parameter with { Start = value }));
        MomentProblem Draw(ulong seed)
        {
            ulong SeedOf(int s) => s == 0 ? seed : SeededRandom.Derive(SeededRandom.Derive(seed, Streams.Segments), s);
            var samples = worlds.Select((world, s) => world.Draw!(SeedOf(s))).ToArray();
            var haveAllParameters = samples
                .Zip(worlds)
                .All(pair => pair.First.Parameters.Count == pair.Second.Truth.Count);
            return haveAllParameters
                ? new SegmentedProblem(truth, Names, samples)
                : throw new InputException("A segment's sample lacks some parameters.");
        }

        return Estimation.Bootstrap.Experiment.Of(truth.List, worlds.Sum(world => world.Observations), Draw);
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var files = new SegmentFiles();
        var collecting = stage with { Collect = files.Add };
        var reviews = Each((study, s) => study.Review(collecting, EstimateOf(stage, estimate, s)));
        var review = SegmentReviews.Merge(segments, reviews);
        if (review.Failure is null)
        {
            files.WriteTo(stage.Run.Folder);
        }

        return review;
    }

    public override IReadOnlyList<FitRow>? Fit(Stage stage, MomentEstimate estimate) =>
        SegmentReviews.Fit(segments, Each((study, s) => study.Fit(stage, EstimateOf(stage, estimate, s))));

    public override IEnumerable<string> Implausibilities(Stage stage, double[] parameters) =>
        Segment.Merge(segments, Each((study, s) => study.Implausibilities(stage, map.Of(s, parameters))));

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new SegmentedScenarios(
            segments,
            Each((study, s) => study.Scenarios(stage, map.Of(s, estimate!))),
            map,
            settings
        );

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        Labelled(Each((study, s) => study.FitCharts(stage, map.Of(s, estimate))));

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        Labelled(Each((study, s) => study.ModelCharts(stage, map.Of(s, estimate))));

    private T[] Each<T>(Func<Study, int, T> work) =>
        [.. segments.Select((segment, s) => Segment.Naming(segment.Name, () => work(segment.Study, s)))];

    /// <summary>
    /// The estimate as one segment's study knows it: its own parameters and moments under their own names.
    /// </summary>
    private MomentEstimate EstimateOf(Stage stage, MomentEstimate estimate, int s)
    {
        var study = segments[s].Study;
        var fitOf = estimate.Moments.ToDictionary(moment => moment.Name);
        MomentFit Own(string name) =>
            fitOf.TryGetValue(SegmentedProblem.MomentName(segments[s].Name, name), out var fit)
                ? fit with
                {
                    Name = name,
                }
                : new MomentFit(name, Data: null, Model: null, Se: null, T: null);

        var moments = study.Problem(stage)?.MomentNames.Select(Own) ?? [];
        return estimate.Of(map.PlacesOf(s), study.Parameters(stage)) with { Moments = [.. moments] };
    }

    // A segment's name is the user's text, so files are told apart by its number.
    private IEnumerable<Chart> Labelled(IEnumerable<Chart>[] charts) =>
        charts.SelectMany(
            (own, s) =>
                own.Select(chart =>
                    chart with
                    {
                        Name = FormattableString.Invariant($"{chart.Name}-segment-{s + 1}"),
                        Title = $"{chart.Title}, segment {segments[s].Name}",
                    }
                )
        );
}
