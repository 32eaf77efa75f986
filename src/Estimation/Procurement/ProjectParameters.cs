using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// Between projects and their vector of parameters: those of <see cref="PurchasingParameters"/>, then any slopes of
/// costs by the share of low-cost sellers, and then the covariates' effects.
/// </summary>
internal static class ProjectParameters
{
    public const string LowCostSlope = "lowCostSlope";
    public const string CostGapSlope = "costGapSlope";
    public const string SearchCostSlope = "searchCostSlope";

    public const string ScaleEffect = "scaleEffect";
    public const string ShareEffect = "shareEffect";
    public const string GapEffect = "gapEffect";
    public const string SearchEffect = "searchEffect";
    public const string SolicitationEffect = "solicitationEffect";

    public static readonly string[] Slopes = [LowCostSlope, CostGapSlope, SearchCostSlope];

    /// <summary>The effects that change what buyers and sellers do, and not only the amounts.</summary>
    public static readonly string[] BehaviourEffects = [ShareEffect, GapEffect, SearchEffect, SolicitationEffect];

    public static readonly string[] Effects = [ScaleEffect, .. BehaviourEffects];

    public static string NameOf(string effect, string covariate) => $"{effect}[{covariate}]";

    /// <summary>Each starts at the projects' value.</summary>
    /// <param name="projects">The values.</param>
    /// <param name="slopes">The slopes that are parameters.</param>
    public static Parameter[] Of(Projects projects, IReadOnlyCollection<string> slopes)
    {
        var market = projects.Reference;
        Parameter[] everySlope =
        [
            new(LowCostSlope, market.Slopes?.LowCost ?? 0) { Scale = market.Project.CostGap },
            new(CostGapSlope, market.Slopes?.CostGap ?? 0) { Scale = 1 },
            new(SearchCostSlope, market.Slopes?.SearchCost ?? 0) { Scale = 1 },
        ];

        // A large effect changes a logarithm by 1 from a covariate's lowest value to its highest.
        IEnumerable<Parameter> Each(string effect, Func<Covariate, double> of, double large = 1) =>
            projects.Covariates.Select(
                (covariate, k) =>
                    new Parameter(NameOf(effect, covariate.Name), of(covariate))
                    {
                        Scale = large / Span(projects.Mix, k),
                    }
            );

        return
        [
            .. PurchasingParameters.Of(market),
            .. everySlope.Where(slope => slopes.Contains(slope.Name)),
            .. Each(ScaleEffect, covariate => covariate.Scale),
            .. Each(ShareEffect, covariate => covariate.Share),
            .. Each(GapEffect, covariate => covariate.Gap),
            .. Each(SearchEffect, covariate => covariate.Search),
            .. Each(
                SolicitationEffect,
                covariate => covariate.Solicitation,
                Math.Max(market.SolicitationCostSd, market.SearchCost)
            ),
        ];
    }

    /// <summary>The projects of a sample at some values. Null if the chances leave nothing for an outcome.</summary>
    public static Projects? Read(ContractSummary sample, IReadOnlyList<Parameter> parameters, double[] values)
    {
        var basic = parameters.TakeWhile(parameter => !IsSlopeOrEffect(parameter.Name)).Count();
        if (PurchasingParameters.Market(sample.Outcomes, values[..basic]) is not { } market)
        {
            return null;
        }

        var named = parameters.Zip(values).Skip(basic).ToDictionary(one => one.First.Name, one => one.Second);
        if (Slopes.Any(named.ContainsKey))
        {
            market = market with { Slopes = SlopesFrom(market, name => named.GetValueOrDefault(name)) };
        }

        if (sample.Covariates is not { } covariates)
        {
            return new Projects(market);
        }

        var effects = covariates.Guesses.Select(covariate => WithEffects(covariate, name => named[name]));
        return new Projects(market, [.. effects], covariates.Mix);
    }

    /// <summary>The slopes about a market's median share, from the parameters' values by name.</summary>
    public static CostSlopes SlopesFrom(Purchasing market, Func<string, double> value) =>
        new(market.MedianShare, value(LowCostSlope), value(CostGapSlope), value(SearchCostSlope));

    /// <summary>A covariate with its effects, from the parameters' values by name.</summary>
    public static Covariate WithEffects(Covariate covariate, Func<string, double> value) =>
        covariate with
        {
            Scale = value(NameOf(ScaleEffect, covariate.Name)),
            Share = value(NameOf(ShareEffect, covariate.Name)),
            Gap = value(NameOf(GapEffect, covariate.Name)),
            Search = value(NameOf(SearchEffect, covariate.Name)),
            Solicitation = value(NameOf(SolicitationEffect, covariate.Name)),
        };

    public static bool IsSlopeOrEffect(string name) =>
        Slopes.Contains(name) || Effects.Contains(Parameter.KindOf(name));

    private static double Span(ProjectMix mix, int covariate)
    {
        var values = mix.ValuesOf(covariate);
        return values.Length > 1 ? values[^1] - values[0] : 1;
    }
}
