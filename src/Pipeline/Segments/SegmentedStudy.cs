using Counteroffer.Data;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;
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

    // The study of the same units without segments; null for units that are held out.
    private readonly Study? pooled;
    private SegmentedProblem? problem;
    private SegmentedLikelihood? likelihood;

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
        (string Name, double Mass, Study Study) PartOf(IGrouping<int, int> own)
        {
            var name = traits.SegmentNames[own.Key];
            var study = Segment.Naming(name, () => model.On(stage, subsetOf(name, [.. own]) with { Segment = name }));

            // Units that a problem sets aside have no part in the figures over all segments.
            var mass = Segment.Naming(name, () => study.Problem(stage)) is { } used
                ? used.SamplingWeights?.Sum() ?? used.Units
                : own.Sum(traits.WeightOf);
            return (name, mass, study);
        }

        var parts = units.GroupBy(unit => traits.Segments![unit]).OrderBy(own => own.Key).Select(PartOf).ToArray();
        var total = parts.Sum(part => part.Mass);
        segments = [.. parts.Select(part => new Segment(part.Name, part.Mass / total, part.Study))];
        var lists = segments.Select(one => (one.Name, Segment.Naming(one.Name, () => one.Study.Parameters(stage))));
        map = new SegmentedParameters(pooled, [.. lists], settings.Varies);
    }

    private SegmentedStudy(SegmentedStudy other, SegmentedParameters map, Study pooled)
    {
        this.pooled = pooled;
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
        return new SegmentedStudy(study, study.map.With(settings.Apply(study.map.List, within)), pooled);
    }

    /// <summary>Other units of the same segments, with these segments' parameters.</summary>
    public SegmentedStudy Over(Stage stage, int[] units)
    {
        Subset SubsetOf(string name, int[] own) =>
            new(own)
            {
                Parent = segments.FirstOrDefault(segment => segment.Name == name)?.Study
                    ?? throw new InputException("It has no observation in the estimate. Lower \"holdOut\"."),
                IsHeldOut = true,
            };

        return new SegmentedStudy(stage, model, settings, units, pooled: [], SubsetOf);
    }

    public override IStageResult Solve(Stage stage) => model.Solve(stage);

    public override IStageResult Simulate(Stage stage) => model.Simulate(stage);

    public override IStageResult Describe(Stage stage) => model.Describe(stage);

    public override MomentProblem? Problem(Stage stage) =>
        HasMoments ? problem ??= new SegmentedProblem(map, Names, Each((study, _) => study.Problem(stage)!)) : null;

    public override IReadOnlyList<Parameter> Parameters(Stage stage) => map.List;

    public override (int Count, UnitTraits Traits) Units(Stage stage) => model.Units(stage);

    public override Study On(Stage stage, Subset subset) => model.On(stage, subset);

    public override LikelihoodProblem? Likelihood(Stage stage) =>
        HasMoments ? null : likelihood ??= new(map, Each((study, _) => (LikelihoodPart)study.Likelihood(stage)!));

    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options)
    {
        if (!HasMoments)
        {
            return LikelihoodStudy.EstimateOf(this, stage, options);
        }

        if (SegmentedSurvey.Of(stage, pooled!, segments, map, settings, options) is not { } survey)
        {
            return base.Estimate(stage, options);
        }

        var (estimate, observations) = base.Estimate(stage, options with { From = survey.Best });
        return (estimate with { Warnings = [.. estimate.Warnings, .. survey.Warnings] }, observations);
    }

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate) =>
        HasMoments
            ? base.Resampler(stage, options, estimate)
            : LikelihoodStudy.ResamplerOf(this, stage, options, estimate);

    public override Validation HeldOutFit(Stage stage, MomentEstimate estimate, EstimationOptions options) =>
        HasMoments
            ? base.HeldOutFit(stage, estimate, options)
            : LikelihoodStudy.HeldOutFitOf(this, stage, estimate, options);

    public override IEnumerable<string> HeldOutWarnings(Stage stage) =>
        segments.SelectMany(one =>
            one.Study.HeldOutWarnings(stage).Select(warning => Segment.About(one.Name, warning))
        );

    // A common parameter is drawn against the largest segment's moment.
    public override IReadOnlyDictionary<string, string> PairedMoments(Stage stage)
    {
        var pairs = new Dictionary<string, string>();
        foreach (var (s, segment) in segments.Index().OrderByDescending(one => one.Item.Share))
        {
            var own = segment.Study.PairedMoments(stage);
            foreach (var (parameter, place) in segment.Study.Parameters(stage).Zip(map.PlacesOf(s)))
            {
                if (own.TryGetValue(parameter.Name, out var moment))
                {
                    pairs.TryAdd(map.List[place].Name, SegmentedProblem.MomentName(segment.Name, moment));
                }
            }
        }

        return pairs;
    }

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var worlds = Each((study, s) => study.Experiment(stage, map.Of(s, estimate!)));
        return worlds.Contains(null) ? null : SegmentedExperiment.Of(worlds!, Names, map, estimate!);
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var files = new SegmentFiles();
        var collecting = stage with { Collect = files.Add };
        var reviews = Each((study, s) => study.Review(collecting, EstimateOf(stage, estimate, s)));
        var parts = segments.Select((segment, s) => (segment.Name, segment.Study, map.Of(s, estimate.Values)));
        var joint = new JointEstimate(this, estimate, [.. parts]);
        var review = model.ReviewTogether(stage, joint, SegmentReviews.Merge(segments, reviews));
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
