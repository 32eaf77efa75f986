using Counteroffer.Estimation.Identification;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>Each profile, and each parameter's paired or most responsive moment across the scan.</summary>
internal static class IdentifyCharts
{
    // More would make the report too long to read. identify-scan.csv has them all.
    private const int MostScans = 8;

    // A parabola drawn in this many straight pieces looks smooth.
    private const int ParabolaSteps = 40;

    // The 95th percentile of chi-squared with one degree of freedom.
    private const double Critical = 3.841458820694124;

    /// <summary>Only the first chart of each kind has a caption, which serves for the rest.</summary>
    public static IEnumerable<Chart> Of(IdentifyResult result) => Profiles(result).Concat(Scans(result));

    private static IEnumerable<Chart> Profiles(IdentifyResult result)
    {
        const string Caption =
            "The other parameters are estimated again at each point. "
            + "Values under the dashed line are in the 95% interval.";
        foreach (var (place, profile) in result.Profiles.Index())
        {
            Series[] series =
            [
                Points("Profile", profile, converged: true),
                Parabola(profile),
                Points("Not converged", profile, converged: false) with
                {
                    Colour = 2,
                },
            ];
            yield return new Chart(
                Invariant($"identify-profile-{place + 1}"),
                $"Profile of {profile.Name}",
                profile.Name,
                "Rise in the objective (χ²)",
                [.. series.Where(one => one.Y.Any(double.IsFinite))]
            )
            {
                Marks = [new Mark("95%", Critical, IsVertical: false)],
                Caption = place == 0 ? Caption : null,
            };
        }
    }

    /// <summary>The points that converged, or those that did not, with gaps for the others.</summary>
    private static Series Points(string name, Profile profile, bool converged)
    {
        var values = profile.Points.Select(point => point.Value);
        var statistics = profile.Points.Select(point => point.Converged == converged ? point.Statistic : null);
        return new Series(name, SeriesKind.Points, [.. values], [.. statistics.Select(y => y ?? double.NaN)]);
    }

    /// <summary>What the profile would be if the objective were the quadratic that standard errors assume.</summary>
    private static Series Parabola(Profile profile)
    {
        var from = profile.Points.Min(point => point.Value);
        var to = profile.Points.Max(point => point.Value);
        var steps = Enumerable.Range(0, ParabolaSteps + 1);
        double[] values = [.. steps.Select(step => from + ((to - from) * step / ParabolaSteps))];
        double[] statistics = [.. values.Select(value => Math.Pow((value - profile.Estimate) / profile.Se, 2))];
        return new Series("Implied by the standard error", SeriesKind.Line, values, statistics);
    }

    private static IEnumerable<Chart> Scans(IdentifyResult result)
    {
        var axes = result.Scan?.Parameters.Where(axis => MomentToDraw(axis) is not null).ToArray() ?? [];
        var caption =
            "Median and quartiles while all other parameters vary. A steep, narrow band pins the parameter down.";
        if (axes.Length > MostScans)
        {
            caption += $" The first {MostScans} of {axes.Length} parameters are drawn.";
        }

        foreach (var (place, axis) in axes.Take(MostScans).Index())
        {
            var chart = Scan(Invariant($"identify-scan-{place + 1}"), axis, result);
            yield return place == 0 ? chart with { Caption = caption } : chart;
        }
    }

    private static string? MomentToDraw(ScanAxis axis) => axis.Paired ?? axis.Strongest;

    private static Chart Scan(string name, ScanAxis axis, IdentifyResult result)
    {
        var (moment, curve) = axis.Moments.Index().First(pair => pair.Item.Name == MomentToDraw(axis));
        double[] binCentres = [.. axis.Bins.Select(bin => (bin.Lower + bin.Upper) / 2)];
        var median = new Series("", SeriesKind.Line, binCentres, curve.Median)
        {
            Lower = curve.LowerQuartile,
            Upper = curve.UpperQuartile,
        };
        var relation = axis.Paired is null ? "that responds most to" : "paired with";
        var parameter = result.Parameters.First(parameter => parameter.Name == axis.Name);
        return new Chart(name, $"The moment {relation} {axis.Name}", axis.Name, curve.Name, [median])
        {
            Marks =
            [
                new Mark("data", result.Moments[moment].Data, IsVertical: false),
                new Mark("estimate", parameter.Estimate),
            ],
        };
    }
}
