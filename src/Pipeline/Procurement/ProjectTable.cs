using System.Text;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The lecture's Table 5: how the estimated costs differ over the sample's projects.</summary>
internal static class ProjectTable
{
    public const string FileName = "estimate-projects.csv";

    // As many as the moments have.
    private const int Panels = 24;

    private static readonly Figure[] Figures =
    [
        new("share of low-cost sellers", IsMoney: false, (_, buyer) => buyer.Menu.Share),
        new("cost of low-cost sellers", IsMoney: true, (_, buyer) => buyer.Menu.Project.LowExpectedCost),
        new("cost difference", IsMoney: true, (_, buyer) =>
            buyer.Menu.Project.HighExpectedCost - buyer.Menu.Project.LowExpectedCost
        ),
        new("most that competition can save", IsMoney: true, (_, buyer) => buyer.Menu.Stake),
        new("search cost", IsMoney: true, (_, buyer) => buyer.SearchCost),
        new("solicitation cost", IsMoney: true, (market, _) => market.SolicitationCost),
        new("solicitation cost paid", IsMoney: true, (_, buyer) => buyer.SolicitationCosts),
    ];

    /// <param name="segment">The one that the sample is, or null.</param>
    public static void Write(
        Stage stage,
        ContractSummary sample,
        IReadOnlyList<Parameter> parameters,
        MomentEstimate estimate,
        string? segment
    )
    {
        Entry[]? At(double[] values) =>
            ProjectParameters.Read(sample, parameters, values) is { } projects ? [.. Entries(projects)] : null;

        var covariance = estimate.RobustCovariance ?? estimate.Covariance!;
        var delta = new DeltaMethod(estimate.Parameters, parameters, (i, k) => covariance[i, k]);
        var nearby = Array.ConvertAll(delta.Points, At);
        Cell[] Row(Entry entry, int place)
        {
            var se = delta.StandardError(point => nearby[point]?[place].Value ?? double.NaN);
            Cell[] cells = [entry.Figure, entry.Statistic, Cell.Number(entry.Value, se), Cell.StandardError(se)];
            return segment is null ? cells : [.. cells, segment];
        }

        string[] columns = ["figure", "statistic", "estimate", "se"];
        var table = new Table(
            FileName,
            "How projects differ",
            segment is null ? columns : [.. columns, "segment"],
            At(estimate.Values)!.Select(Row)
        );
        if (segment is null)
        {
            stage.Run.Folder.WriteTable(table);
        }
        else
        {
            stage.WriteCsv(FileName, file => file.Write(Encoding.UTF8.GetBytes(TableCsv.Of(table))));
        }
    }

    // A figure is first averaged over the share of low-cost sellers, for each profile of covariates.
    private static IEnumerable<Entry> Entries(Projects projects)
    {
        var groups = projects.Groups();
        var buyers = Array.ConvertAll(groups.All, group => ShareQuadrature.Population(group.Market, Panels));
        foreach (var figure in Figures)
        {
            double[] byGroup =
            [
                .. groups.All.Zip(buyers, (group, own) =>
                    own.Sum(one => one.Weight * figure.Of(group.Market, one.Purchase))
                ),
            ];
            double[] byProfile =
            [
                .. groups.GroupOf.Zip(groups.Scales, (group, scale) => byGroup[group] * (figure.IsMoney ? scale : 1)),
            ];
            foreach (var (statistic, value) in Statistics(projects, byProfile))
            {
                yield return new Entry(figure.Name, statistic, value);
            }
        }
    }

    private static IEnumerable<(string Name, double Value)> Statistics(Projects projects, double[] byProfile)
    {
        var mix = projects.Mix;
        var profiles = Enumerable.Range(0, byProfile.Length);
        double Mean(IEnumerable<int> some, Func<int, double> of) =>
            some.Sum(profile => mix.Shares[profile] * of(profile)) / some.Sum(profile => mix.Shares[profile]);

        var mean = Mean(profiles, profile => byProfile[profile]);
        yield return ("mean", mean);
        yield return ("median", Median(byProfile, mix.Shares));
        yield return ("sd", Math.Sqrt(Mean(profiles, profile => Math.Pow(byProfile[profile] - mean, 2))));
        foreach (var (k, covariate) in projects.Covariates.Index())
        {
            double MeanAt(double value) =>
                Mean(profiles.Where(profile => mix.Profiles[profile][k] == value), profile => byProfile[profile]);

            if (mix.ValuesOf(k) is [var low, var high])
            {
                yield return (Invariant($"{covariate.Name}: {high} against {low}"), MeanAt(high) - MeanAt(low));
            }
        }
    }

    // The lowest value that at least half of all projects do not exceed.
    private static double Median(double[] values, double[] shares)
    {
        var below = 0.0;
        foreach (var (value, share) in values.Zip(shares).OrderBy(one => one.First))
        {
            below += share;
            if (below >= 0.5)
            {
                return value;
            }
        }

        return double.NaN;
    }

    private sealed record Figure(string Name, bool IsMoney, Func<Purchasing, Purchase, double> Of);

    private sealed record Entry(string Figure, string Statistic, double Value);
}
