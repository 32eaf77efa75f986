using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Identification;

/// <summary>Each profile, and each parameter's paired or most responsive moment across the scan.</summary>
internal static class IdentifyCharts
{
    private const int MostScans = 8;

    // The 95th percentile of chi-squared with one degree of freedom.
    private const double Critical = 3.841458820694124;

    public static IEnumerable<Chart> Of(IdentifyResult result)
    {
        foreach (var (place, profile) in result.Profiles.Index())
        {
            var (from, to) = (profile.Points.Min(at => at.Value), profile.Points.Max(at => at.Value));
            double[] grid = [.. Enumerable.Range(0, 41).Select(step => from + ((to - from) * step / 40))];
            Series Points(string name, bool converged) =>
                new(
                    name,
                    SeriesKind.Points,
                    [.. profile.Points.Select(at => at.Value)],
                    [
                        .. profile.Points.Select(at =>
                            at.Converged == converged ? at.Statistic ?? double.NaN : double.NaN
                        ),
                    ]
                );
            Series[] series =
            [
                Points("Profile", converged: true),
                new(
                    "Implied by the standard error",
                    SeriesKind.Line,
                    grid,
                    [.. grid.Select(value => Math.Pow((value - profile.Estimate) / profile.Se, 2))]
                ),
                Points("Not converged", converged: false) with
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
                Caption =
                    place > 0
                        ? null
                        : "The other parameters are estimated again at each point. Values under the dashed line are in the 95% interval.",
            };
        }

        var axes = result.Scan?.Parameters.Where(axis => (axis.Paired ?? axis.Strongest) is not null).ToArray() ?? [];
        foreach (var (place, axis) in axes.Take(MostScans).Index())
        {
            var (moment, curve) = axis.Moments.Index().First(pair => pair.Item.Name == (axis.Paired ?? axis.Strongest));
            var median = new Series(
                "",
                SeriesKind.Line,
                [.. axis.Bins.Select(bin => (bin.Lower + bin.Upper) / 2)],
                curve.Median
            )
            {
                Lower = curve.LowerQuartile,
                Upper = curve.UpperQuartile,
            };
            yield return new Chart(
                Invariant($"identify-scan-{place + 1}"),
                $"The moment {(axis.Paired is null ? "that responds most to" : "paired with")} {axis.Name}",
                axis.Name,
                curve.Name,
                [median]
            )
            {
                Marks =
                [
                    new Mark("data", result.Moments[moment].Data, IsVertical: false),
                    new Mark("estimate", result.Parameters.First(p => p.Name == axis.Name).Estimate),
                ],
                Caption =
                    place > 0
                        ? null
                        : "Median and quartiles while all other parameters vary. A steep, narrow band pins the parameter down."
                            + (
                                axes.Length > MostScans
                                    ? $" The first {MostScans} of {axes.Length} parameters are drawn."
                                    : ""
                            ),
            };
        }
    }
}
