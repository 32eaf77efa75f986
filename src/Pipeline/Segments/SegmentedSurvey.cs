using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>
/// A model's wide search, with segments. A box over all their parameters would have too many sides to cover. So the
/// pooled data give the common parameters, and each segment is then searched for its own with those held.
/// </summary>
internal static class SegmentedSurvey
{
    /// <summary>Null if the model makes no such search.</summary>
    public static Survey? Of(
        Stage stage,
        Study pooled,
        Segment[] segments,
        SegmentedParameters map,
        SegmentSettings settings,
        EstimationOptions options
    )
    {
        bool IsOwn(Parameter parameter) => settings.Varies(parameter.Name);
        double[] best = [.. map.List.Select(parameter => parameter.Start)];
        List<string> warnings = [];
        if (map.List.Any(parameter => !IsOwn(parameter) && !parameter.IsFixed))
        {
            var parameters = pooled.Parameters(stage);
            if (pooled.Survey(stage, parameters, options) is not { } ofAll)
            {
                return null;
            }

            var found = parameters.Zip(ofAll.Best ?? []).ToDictionary(one => one.First.Name, one => one.Second);
            best = [.. map.List.Select(parameter => found.GetValueOrDefault(parameter.Name, parameter.Start))];
            warnings.AddRange(ofAll.Warnings);
        }

        foreach (var (s, segment) in segments.Index())
        {
            Parameter Searched(int place) =>
                IsOwn(map.List[place]) ? map.List[place] : new(map.List[place].Name, best[place]) { IsFixed = true };
            Parameter[] parameters = [.. map.PlacesOf(s).Select(Searched)];
            if (parameters.All(parameter => parameter.IsFixed))
            {
                continue;
            }

            if (Segment.Naming(segment.Name, () => segment.Study.Survey(stage, parameters, options)) is not { } own)
            {
                return null;
            }

            foreach (var (place, value) in map.PlacesOf(s).Zip(own.Best ?? []))
            {
                best[place] = value;
            }

            warnings.AddRange(own.Warnings.Select(warning => Segment.About(segment.Name, warning)));
        }

        return map.List.All(parameter => parameter.IsFixed) ? null : new Survey(best, warnings);
    }
}
