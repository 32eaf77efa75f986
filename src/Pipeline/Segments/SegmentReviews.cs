using System.Text.Json.Nodes;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>Puts the segments' reviews of one estimate together.</summary>
internal static class SegmentReviews
{
    public static EstimateReview Merge(Segment[] segments, EstimateReview[] reviews)
    {
        string? Joined(Func<EstimateReview, string?> of)
        {
            var sentences = Segment.Merge(
                segments,
                reviews.Select(review => of(review) is { } one ? new[] { one } : [])
            );
            return sentences.Length == 0 ? null : string.Join(' ', sentences);
        }

        var certificates = new JsonObject();
        foreach (var (segment, review) in segments.Zip(reviews).Where(pair => pair.Second.Certificate is not null))
        {
            certificates[segment.Name] = review.Certificate;
        }

        return new EstimateReview(
            Segment.Merge(segments, reviews.Select(review => review.Notes)),
            Segment.Merge(segments, reviews.Select(review => review.Warnings))
        )
        {
            Failure = Joined(review => review.Failure),
            Misfit = Joined(review => review.Misfit),
            Certificate = certificates.Count == 0 ? null : new JsonObject { ["segments"] = certificates },
            Fit = Fit(segments, [.. reviews.Select(review => review.Fit)]),
            Paths = TimePath.OfSegments(segments.Zip(reviews, (segment, review) => (segment.Name, review.Paths))),
        };
    }

    /// <summary>Each figure over all segments, and then each segment's figures. Null if a segment has none.</summary>
    public static FitRow[]? Fit(Segment[] segments, IReadOnlyList<FitRow>?[] each)
    {
        if (each.Contains(null))
        {
            return null;
        }

        (FitRow Row, double Share)[] rows =
        [
            .. segments.SelectMany(
                (segment, s) => each[s]!.Select(row => (row with { Segment = segment.Name }, segment.Share))
            ),
        ];
        var overall = rows.GroupBy(one => one.Row.Name).Select(figure => Overall([.. figure]));
        return [.. overall.Where(row => double.IsFinite(row.Data)), .. rows.Select(one => one.Row)];
    }

    // A segment that is too thin to have the figure is left out on both sides.
    private static FitRow Overall((FitRow Row, double Share)[] rows)
    {
        double[] Parts(Func<FitRow, double> among)
        {
            var total = rows.Sum(one => one.Share * among(one.Row));
            return [.. rows.Select(one => one.Share * among(one.Row) / total)];
        }

        double Sum(double[] parts, Func<FitRow, double> of) =>
            parts.Zip(rows, (part, one) => part == 0 ? 0 : part * of(one.Row)).Sum();

        var inData = Parts(row => row.Among.Data);
        var data = Sum(inData, row => row.Data);
        var model = Sum(Parts(row => row.Among.Model), row => row.Model);
        var variance = Sum([.. inData.Select(part => part * part)], row => row.Se * row.Se ?? double.NaN);
        return new FitRow(rows[0].Row.Name, data, model, Lower: double.NaN, Upper: double.NaN)
        {
            Se = double.IsNaN(variance) ? null : Math.Sqrt(variance),
        };
    }
}
