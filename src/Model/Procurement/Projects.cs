namespace Counteroffer.Model.Procurement;

/// <summary>Projects that differ only in scale, so that their buyers and sellers all behave alike.</summary>
/// <param name="Market">Theirs, at a scale of 1.</param>
/// <param name="Share">Of all projects.</param>
internal sealed record ProjectGroup(Purchasing Market, double Share, double MeanScale);

/// <summary>Projects sorted into groups.</summary>
/// <param name="GroupOf">For each profile of covariates, the place of its group.</param>
/// <param name="Scales">For each profile, the factor on its amounts.</param>
internal sealed record ProjectGroups(ProjectGroup[] All, int[] GroupOf, double[] Scales);

/// <summary>Projects that differ in their covariates: docs/procurement.md (10).</summary>
/// <param name="Reference">The market of those whose covariates all have their reference values.</param>
internal sealed record Projects(Purchasing Reference, IReadOnlyList<Covariate> Covariates, ProjectMix Mix)
{
    /// <summary>Each group takes a solution of its own. With more, an estimate would take many minutes.</summary>
    public const int MostGroups = 100;

    /// <summary>Without covariates.</summary>
    public Projects(Purchasing market)
        : this(market, [], ProjectMix.Alike) { }

    /// <summary>The same projects, all at a scale of 1.</summary>
    public Projects Unscaled() => this with { Covariates = [.. Covariates.Select(one => one with { Scale = 0 })] };

    /// <summary>The factor on the amounts of a project with these covariates.</summary>
    public double ScaleOf(double[] profile) => Math.Exp(Sum(profile, covariate => covariate.Scale));

    public ProjectGroups Groups()
    {
        var places = new Dictionary<Shift, int>();
        List<(Shift Shift, double Share, double ScaledShare)> sums = [];
        var groupOf = new int[Mix.Profiles.Length];
        var scales = Array.ConvertAll(Mix.Profiles, ScaleOf);
        foreach (var (p, profile) in Mix.Profiles.Index())
        {
            var shift = ShiftOf(profile);
            if (places.TryAdd(shift, sums.Count))
            {
                sums.Add((shift, 0, 0));
            }

            var group = places[shift];
            groupOf[p] = group;
            sums[group] = (
                shift,
                sums[group].Share + Mix.Shares[p],
                sums[group].ScaledShare + (Mix.Shares[p] * scales[p])
            );
        }

        var groups = sums.Select(sum => new ProjectGroup(
            MarketWith(sum.Shift),
            sum.Share,
            sum.ScaledShare / sum.Share
        ));
        return new ProjectGroups([.. groups], groupOf, scales);
    }

    private Shift ShiftOf(double[] profile) =>
        new(
            Sum(profile, covariate => covariate.Share),
            Sum(profile, covariate => covariate.Gap),
            Sum(profile, covariate => covariate.Search),
            Sum(profile, covariate => covariate.Solicitation)
        );

    private double Sum(double[] profile, Func<Covariate, double> effect)
    {
        var sum = 0.0;
        for (var k = 0; k < profile.Length; k++)
        {
            sum += effect(Covariates[k]) * (profile[k] - Covariates[k].Reference);
        }

        return sum;
    }

    private Purchasing MarketWith(Shift shift) =>
        Reference with
        {
            // The way through the log odds would change a share's last digit.
            MedianShare = shift.Share == 0 ? Reference.MedianShare : Reference.MedianShareWith(shift.Share),
            Project = Reference.Project with { CostGap = Reference.Project.CostGap * Math.Exp(shift.Gap) },
            SearchCost = Reference.SearchCost * Math.Exp(shift.Search),
            SolicitationCost = Reference.SolicitationCost + shift.Solicitation,
        };

    /// <summary>All that a project's covariates do, apart from its scale.</summary>
    private readonly record struct Shift(double Share, double Gap, double Search, double Solicitation);
}
