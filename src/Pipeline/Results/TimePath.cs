using System.Text.Json.Serialization;

namespace Counteroffer.Pipeline.Results;

/// <summary>One outcome of a <see cref="TimePath"/>, at each of its times. A NaN is a gap.</summary>
/// <param name="Key">Its name in files.</param>
/// <param name="Label">Its name for a person.</param>
internal sealed record PathOutcome(string Key, string Label, double[] Values);

/// <summary>Outcomes through time: those of a scenario, of a model or of the data.</summary>
internal sealed record TimePath(string Name, double[] Times, IReadOnlyList<PathOutcome> Outcomes)
{
    /// <summary>The name of a path that was observed, which is drawn as points.</summary>
    public const string Observed = "data";

    /// <summary>The segment that it is for; null for all units.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Segment { get; init; }

    /// <summary>Each segment's paths under its name; null if none has any.</summary>
    public static TimePath[]? OfSegments(IEnumerable<(string Segment, IReadOnlyList<TimePath>? Paths)> each)
    {
        TimePath[] all =
        [
            .. each.SelectMany(own => (own.Paths ?? []).Select(path => path with { Segment = own.Segment })),
        ];
        return all.Length == 0 ? null : all;
    }

    /// <summary>A row for each path and time, and a column for each outcome.</summary>
    public static Table Table(IReadOnlyList<TimePath> paths, string fileName, string title)
    {
        string[] keys = [.. paths.SelectMany(path => path.Outcomes).Select(outcome => outcome.Key).Distinct()];
        string[] ofSegment = paths.Any(path => path.Segment is not null) ? ["segment"] : [];
        Cell[] Row(TimePath path, int time) =>
            [
                path.Name,
                path.Times[time],
                .. keys.Select(key => Cell.Number(path.Find(key)?.Values[time])),
                .. ofSegment.Select(_ => Cell.Text(path.Segment)),
            ];

        var rows = paths.SelectMany(path => path.Times.Select((_, time) => Row(path, time)));
        return new Table(fileName, title, ["path", "time", .. keys, .. ofSegment], rows) { IsShown = false };
    }

    /// <summary>A chart for each segment and outcome, with a series for each path.</summary>
    public static IEnumerable<Chart> Charts(IReadOnlyList<TimePath> paths, string stem, string timeLabel)
    {
        // A segment's name is the user's text, so files are told apart by its number.
        foreach (var (s, own) in paths.GroupBy(path => path.Segment).Index())
        {
            var ofFile = own.Key is null ? "" : FormattableString.Invariant($"-segment-{s + 1}");
            var ofTitle = own.Key is null ? "" : $", segment {own.Key}";
            foreach (var (key, label, _) in own.SelectMany(path => path.Outcomes).DistinctBy(outcome => outcome.Key))
            {
                var series = own.Select((path, colour) => path.SeriesOf(key, colour)).OfType<Series>();
                yield return new Chart(
                    $"{stem}-{key}{ofFile}",
                    $"{label} over time{ofTitle}",
                    timeLabel,
                    label,
                    [.. series]
                );
            }
        }
    }

    public PathOutcome? Find(string key) => Outcomes.FirstOrDefault(outcome => outcome.Key == key);

    private Series? SeriesOf(string key, int colour)
    {
        var kind = Name == Observed ? SeriesKind.Points : SeriesKind.Line;
        return Find(key) is { } outcome ? new Series(Name, kind, Times, outcome.Values) { Colour = colour } : null;
    }
}
