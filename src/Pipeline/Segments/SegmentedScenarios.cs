using Counteroffer.Estimation.Segments;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Segments;

/// <summary>Any model's scenarios in each segment, and over all of them.</summary>
internal sealed class SegmentedScenarios : ScenarioSet
{
    private readonly Segment[] segments;
    private readonly ScenarioSet[] sets;
    private readonly SegmentedParameters map;
    private readonly SegmentSettings settings;
    private readonly OutcomeInfo[] overall;

    /// <param name="segments">The segments.</param>
    /// <param name="sets">Each one's scenarios, which have the same names in the same order.</param>
    /// <param name="map">Their parameters.</param>
    /// <param name="settings">Which scenarios are for some segments only.</param>
    public SegmentedScenarios(Segment[] segments, ScenarioSet[] sets, SegmentedParameters map, SegmentSettings settings)
    {
        this.segments = segments;
        this.sets = sets;
        this.map = map;
        this.settings = settings;
        var alike = sets.SelectMany(set => set.Outcomes).GroupBy(outcome => outcome.Key);
        overall = [.. alike.Select(same => same.First() with { HasLevel = same.All(outcome => outcome.HasLevel) })];
        Outcomes = [.. overall, .. sets.SelectMany((set, s) => set.Outcomes.Select(outcome => InSegment(outcome, s)))];
        Scenarios = [.. sets[0].Scenarios.Select(WithUnidentified)];
    }

    public override IReadOnlyList<OutcomeInfo> Outcomes { get; }

    public override IReadOnlyList<ScenarioInfo> Scenarios { get; }

    public override (string Name, double Baseline)? Grid =>
        sets[0].Grid is { } grid ? (grid.Name, Mean(s => sets[s].Grid?.Baseline) ?? grid.Baseline) : null;

    public override IEnumerable<string> Notes => Segment.Merge(segments, sets.Select(set => set.Notes));

    public override IReadOnlyList<ScenarioValues> Evaluate(double[]? parameters, Precision precision)
    {
        ScenarioValues[] Solve(ScenarioSet set, int s)
        {
            var solved = set.Evaluate(parameters is null ? null : map.Of(s, parameters), precision);
            var unchanged = solved[0] with { WithoutResponse = solved[0].Outcomes, Warning = null };
            return [solved[0], .. solved.Skip(1).Select((values, i) => Spares(i, s) ? unchanged : values)];
        }

        ScenarioValues[][] each = [.. sets.Select(Solve)];
        return [.. each[0].Select((_, scenario) => Join([.. each.Select(own => own[scenario])]))];
    }

    public override IReadOnlyList<ImpulseResponse>? Responses()
    {
        var each = sets.Select(set => set.Responses()).OfType<IReadOnlyList<ImpulseResponse>>().ToArray();
        return each.Length == 0 ? null : [.. each[0].Select((_, shock) => Join([.. each.Select(own => own[shock])]))];
    }

    // A scenario that spares a segment leaves it on the baseline's path.
    public override IReadOnlyList<TimePath>? Paths() =>
        TimePath.OfSegments(
            segments.Zip(sets, (segment, set) =>
                (
                    segment.Name,
                    (IReadOnlyList<TimePath>?)
                        set.Paths()?.Where(path => !settings.Spares(path.Name, segment.Name)).ToArray()
                )
            )
        );

    // A percentage over all segments is that of their levels, added up at each time.
    private ImpulseResponse Join(ImpulseResponse[] each)
    {
        var failures = Segment.Merge(segments, each.Select(path => path.Failure is { } one ? new[] { one } : []));
        if (failures.Length > 0)
        {
            return ImpulseResponse.Failed(each[0].Name, string.Join(' ', failures));
        }

        var levels = each[0].Levels.Select((_, k) => Join([.. each.Select(path => path.Levels[k])])!);
        return ImpulseResponse.Of(each[0].Name, each[0].Times, Outcomes, [.. levels]);
    }

    private bool Spares(int scenario, int s) => settings.Spares(sets[s].Scenarios[scenario].Name, segments[s].Name);

    // A firm and a segment may have the same name, so the key says which is meant.
    private string KeyOf(string key, int s) => $"{key}[segment={segments[s].Name}]";

    private OutcomeInfo InSegment(OutcomeInfo outcome, int s) =>
        outcome with
        {
            Key = KeyOf(outcome.Key, s),
            Segment = segments[s].Name,
            IsMain = outcome.IsHeadline,
        };

    private ScenarioInfo WithUnidentified(ScenarioInfo info, int scenario)
    {
        IEnumerable<string> KeysOf(ScenarioSet set, int s) =>
            Spares(scenario, s)
                ? []
                : set.Scenarios[scenario].Unidentified.SelectMany(key => new[] { key, KeyOf(key, s) });

        return info with
        {
            Unidentified = [.. sets.SelectMany(KeysOf).Distinct()],
        };
    }

    private ScenarioValues Join(ScenarioValues[] each)
    {
        var warnings = Segment.Merge(segments, each.Select(values => values.Warning is { } one ? new[] { one } : []));
        return new ScenarioValues(Join([.. each.Select(values => values.Outcomes)]))
        {
            WithoutResponse = Join([.. each.Select(values => values.WithoutResponse)]),
            Lambda = Mean(s => each[s].Lambda),
            Warning = warnings.Length == 0 ? null : string.Join(' ', warnings),
        };
    }

    private Dictionary<string, double>? Join(IReadOnlyDictionary<string, double>?[] each)
    {
        if (each.Contains(null))
        {
            return null;
        }

        var joined = overall.ToDictionary(
            outcome => outcome.Key,
            outcome => sets[0].AddUp(outcome.Key, key => Overall(key, each!))
        );
        foreach (var (s, set) in sets.Index())
        {
            foreach (var outcome in set.Outcomes)
            {
                joined[KeyOf(outcome.Key, s)] = SolvedScenarios.Value(each[s], outcome.Key);
            }
        }

        return joined;
    }

    /// <summary>The mean over all the units that an outcome is about. If there are none, all count.</summary>
    private double Overall(string key, IReadOnlyDictionary<string, double>[] each)
    {
        var among = each.Select(outcomes => outcomes.GetValueOrDefault(ScenarioValues.AmongKey(key), 1)).ToArray();
        var areNone = among.All(share => share == 0);
        double[] masses = [.. segments.Select((segment, s) => segment.Share * (areNone ? 1 : among[s]))];
        var terms = masses.Select((mass, s) => mass == 0 ? 0 : mass * SolvedScenarios.Value(each[s], key));
        return terms.Sum() / masses.Sum();
    }

    private double? Mean(Func<int, double?> of)
    {
        double?[] values = [.. segments.Select((_, s) => of(s))];
        return values.Distinct().Count() == 1
            ? values[0]
            : segments.Zip(values, (one, value) => one.Share * value).Sum();
    }
}
