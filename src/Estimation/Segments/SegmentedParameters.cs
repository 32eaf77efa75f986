using Counteroffer.Data;

namespace Counteroffer.Estimation.Segments;

/// <summary>
/// One vector for the parameters of several segments. A kind that varies has a copy for each segment, named like
/// lambda[P] or delta[B][P]. The others are matched by name.
/// </summary>
internal sealed class SegmentedParameters
{
    // For each segment, where each of its own parameters is in the list.
    private readonly int[][] places;

    /// <param name="pooled">The parameters without segments. They give the order, and the common ones' starts.</param>
    /// <param name="segments">Each segment's name and parameters.</param>
    /// <param name="varies">Whether a parameter, by its name within a segment, is that segment's own.</param>
    public SegmentedParameters(
        IReadOnlyList<Parameter> pooled,
        IReadOnlyList<(string Name, IReadOnlyList<Parameter> Parameters)> segments,
        Func<string, bool> varies
    )
    {
        Parameter InList(Parameter parameter, string segment) =>
            varies(parameter.Name)
                ? parameter with
                {
                    Name = $"{parameter.Name}[{segment}]",
                }
                : pooled.FirstOrDefault(common => common.Name == parameter.Name, parameter);

        var entries = segments
            .SelectMany(segment => segment.Parameters.Select(own => (Own: own.Name, Listed: InList(own, segment.Name))))
            .ToArray();
        var clash = entries
            .GroupBy(entry => entry.Listed.Name)
            .FirstOrDefault(same => same.DistinctBy(entry => entry.Own).Count() > 1);
        if (clash is not null)
        {
            throw new InputException($"Two parameters would both be called {clash.Key}. Rename a segment or a firm.");
        }

        List<string> names = [.. pooled.Select(parameter => parameter.Name).Union(entries.Select(entry => entry.Own))];
        List<string> kinds = [.. names.Select(Parameter.KindOf).Distinct()];
        List =
        [
            .. entries
                .DistinctBy(entry => entry.Listed.Name)
                .OrderBy(entry => kinds.IndexOf(Parameter.KindOf(entry.Own)))
                .ThenBy(entry => names.IndexOf(entry.Own))
                .Select(entry => entry.Listed),
        ];

        var placeOf = List.Index().ToDictionary(parameter => parameter.Item.Name, parameter => parameter.Index);
        int[] PlacesOf(string segment, IReadOnlyList<Parameter> own) =>
            [.. own.Select(parameter => placeOf[InList(parameter, segment).Name])];
        places = [.. segments.Select(segment => PlacesOf(segment.Name, segment.Parameters))];
    }

    private SegmentedParameters(IReadOnlyList<Parameter> list, int[][] places)
    {
        List = list;
        this.places = places;
    }

    public IReadOnlyList<Parameter> List { get; }

    /// <summary>Where each of a segment's own parameters is in <see cref="List"/>.</summary>
    public IReadOnlyList<int> PlacesOf(int segment) => places[segment];

    /// <summary>A segment's own vector.</summary>
    public double[] Of(int segment, double[] values) => Array.ConvertAll(places[segment], place => values[place]);

    /// <summary>The same layout, with other starts or bounds.</summary>
    public SegmentedParameters With(IEnumerable<Parameter> list) => new([.. list], places);

    /// <summary>
    /// The layout for segments that lack these kinds of parameter, and have the rest in the same order.
    /// </summary>
    public SegmentedParameters Without(IReadOnlyCollection<string> kinds)
    {
        List<int> kept =
        [
            .. Enumerable.Range(0, List.Count).Where(i => !kinds.Contains(Parameter.KindOf(List[i].Name))),
        ];
        int[] Renumbered(int[] own) => [.. own.Select(place => kept.IndexOf(place)).Where(place => place >= 0)];
        return new([.. kept.Select(place => List[place])], Array.ConvertAll(places, Renumbered));
    }
}
