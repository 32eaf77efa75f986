using System.Text.Json.Serialization;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Inference;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>How many units a segment has, and its share of the population.</summary>
internal sealed record SegmentSize(string Name, int Units, double Share);

/// <summary>In every model's describe.json: what the keys that all models share made of the main table.</summary>
/// <param name="WithBlank">Rows that are set aside for a blank of their own.</param>
/// <param name="WithTheirUnit">Complete rows that are set aside with those.</param>
/// <param name="Clusters">How many the rows that are used fall into; null without "cluster".</param>
internal sealed record SelectionFacts(long Read, long RemovedByWhere, long WithBlank, long WithTheirUnit, int? Clusters)
{
    /// <summary>How many units of equal weight would be as informative (Kish, 1965); null without "weight".</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? EffectiveUnits { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SegmentSize>? Segments { get; init; }

    public static SelectionFacts Of(RowSelection rows, UnitTraits traits) =>
        new(
            rows.Read,
            rows.RemovedByWhere,
            rows.Blanks.Count - rows.WithTheirUnit,
            rows.WithTheirUnit,
            traits.ClusterCount
        )
        {
            EffectiveUnits = traits.Weights?.Length / SamplingDesign.Effect(traits.Weights),
            Segments = SizesOf(traits),
        };

    /// <summary>Sentences on the sampling weights and the segments, if there are any.</summary>
    public IEnumerable<string> Design()
    {
        if (EffectiveUnits is { } effective)
        {
            yield return "Counts are of the sample, and all other figures use the sampling weights. "
                + Invariant($"With them, the sample is worth about {effective:0} observations of equal weight.");
        }

        if (Segments is not null)
        {
            var sizes = Segments.Select(segment => Invariant($"{segment.Name} ({100 * segment.Share:0.#}%)"));
            yield return $"Segments: {string.Join(", ", sizes)}.";
        }
    }

    public long Omitted() => RemovedByWhere + WithBlank + WithTheirUnit;

    /// <summary>Sentences that account for the rows, in a model that sets none aside for other reasons.</summary>
    /// <param name="facts">Null in a result that an earlier release stored.</param>
    /// <param name="wildRows">The rows that are set aside for wild values.</param>
    /// <param name="ifAllUsed">What to say if no row is left out.</param>
    public static string Account(SelectionFacts? facts, int wildRows, string ifAllUsed = "All rows are used.")
    {
        (string Text, long? Count)[] counts =
        [
            ("Rows removed by \"where\"", facts?.RemovedByWhere),
            ("Rows set aside for blanks", facts?.WithBlank + facts?.WithTheirUnit),
            ("Rows set aside for wild values", wildRows),
        ];
        var omissions = counts.Where(kind => kind.Count > 0).Select(kind => Invariant($"{kind.Text}: {kind.Count}."));
        var account = string.Join(' ', omissions.DefaultIfEmpty(ifAllUsed));
        var withClusters = facts?.Clusters is { } clusters ? Invariant($"{account} Clusters: {clusters}.") : account;
        return string.Join(' ', [withClusters, .. facts?.Design() ?? []]);
    }

    private static SegmentSize[]? SizesOf(UnitTraits traits)
    {
        if (traits.Segments is not { } segments)
        {
            return null;
        }

        var units = Enumerable.Range(0, segments.Length);
        var total = units.Sum(traits.WeightOf);
        var groups = units.GroupBy(unit => segments[unit]).OrderBy(own => own.Key);
        return
        [
            .. groups.Select(own => new SegmentSize(
                traits.SegmentNames[own.Key],
                own.Count(),
                own.Sum(traits.WeightOf) / total
            )),
        ];
    }
}
