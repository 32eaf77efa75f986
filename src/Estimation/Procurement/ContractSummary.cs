using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>The moments that a sample of contracts can support.</summary>
internal sealed class ContractSummary : DataSummary
{
    /// <summary>A mean of fewer contracts, or a share with fewer on one side, is far from normal.</summary>
    public const int Fewest = 5;

    // Of the quadrature over the share of low-cost sellers. NumericalErrors checks them at the estimate.
    private const int Panels = 24;

    // That check uses so many panels that its own error is negligible.
    private const int FinePanels = 8 * Panels;

    // A contract's amounts count as known to this share of the mean base price, and no better.
    private const double Precision = 1e-3;

    // A moment is a ratio of two terms: the sum of its value over the contracts that count, and their number.
    private const int TermsPerMoment = 2;

    private readonly ContractMean[] moments;

    /// <param name="weights">Each contract's sampling weight; null if all count alike.</param>
    /// <param name="covariates">Null if there are none.</param>
    public ContractSummary(
        Award[] awards,
        IReadOnlyList<string> outcomes,
        double[]? weights = null,
        ContractCovariates? covariates = null
    )
    {
        Awards = awards;
        Weights = weights;
        Outcomes = outcomes;
        Covariates = covariates;
        Resized = covariates is null ? awards : [.. awards.Select((award, i) => award.Scaled(1 / covariates.Sizes[i]))];

        var basePrices = Resized.Select((award, i) => WeightOf(i) * Math.Abs(award.BasePrice));
        Resolution = Precision * (basePrices.Sum() / Weighted.Sum(one => one.Weight));

        var bySupport = ContractMean.Moments(outcomes).ToLookup(moment => HasEnoughContracts(moment, awards));
        moments = [.. bySupport[true]];
        Names = [.. moments.Select(moment => moment.Name)];
        LeftOut = [.. bySupport[false].Select(moment => moment.Name)];
    }

    public Award[] Awards { get; }

    /// <summary>The contracts as if each had the reference project's size, by a first guess at its own.</summary>
    public Award[] Resized { get; }

    /// <summary>How well the amounts of one of those count as known, at best.</summary>
    public double Resolution { get; }

    public ContractCovariates? Covariates { get; }

    /// <summary>The means that have enough contracts behind them.</summary>
    public IReadOnlyList<ContractMean> Supported => moments;

    public double[]? Weights { get; }

    public IEnumerable<(double Weight, Award Award)> Weighted => Awards.Select((award, i) => (WeightOf(i), award));

    public IReadOnlyList<string> Outcomes { get; }

    public override IReadOnlyList<string> Names { get; }

    /// <summary>The moments with too few contracts behind them.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public override int Units => Awards.Length;

    public override int Terms => TermsPerMoment * moments.Length;

    /// <summary>The model's mean contracts, with their chances.</summary>
    public static List<(double Chance, Award Mean)> Expected(Projects projects)
    {
        List<(double Chance, Award Mean)> expected = [];
        foreach (var group in projects.Groups().All)
        {
            var own = ExpectedAwards.Of(group.Market, Panels);
            expected.AddRange(own.Select(one => (group.Share * one.Chance, one.Mean.Scaled(group.MeanScale))));
        }

        return expected;
    }

    /// <summary>The model's value of each mean.</summary>
    public static double[] Predicted(Purchasing market, IEnumerable<ContractMean> means, int panels = Panels)
    {
        var expected = ExpectedAwards.Of(market, panels);
        return [.. means.Select(mean => mean.Of(expected))];
    }

    /// <summary>How far a much finer quadrature moves each moment.</summary>
    public IEnumerable<double> NumericalErrors(Purchasing market)
    {
        var usual = Predicted(market, moments);
        var finer = Predicted(market, moments, FinePanels);
        return usual.Zip(finer, (used, fine) => Math.Abs(used - fine));
    }

    public double WeightOf(int contract) => Weights?[contract] ?? 1;

    public MomentProblem Problem(IReadOnlyList<Parameter> parameters, UnitTraits? traits = null)
    {
        if (Covariates is not null)
        {
            return new CovariateProblem(parameters, this, CovariateMoment.Of(this), traits);
        }

        (double[], object?)? Model(double[] values, object? near) =>
            ProjectParameters.Read(this, parameters, values) is { } projects
                ? (Predicted(projects.Reference, moments), null)
                : null;

        return new SummaryProblem(parameters, this, Model, traits);
    }

    public override void Write(int unit, Span<double> terms)
    {
        var award = Awards[unit];
        for (var k = 0; k < moments.Length; k++)
        {
            var counts = moments[k].Among(award);
            terms[SumTerm(k)] = counts ? moments[k].Value(award) : 0;
            terms[CountTerm(k)] = counts ? 1 : 0;
        }
    }

    public override double[] Of(double[] means) =>
        [.. moments.Select((_, k) => means[SumTerm(k)] / means[CountTerm(k)])];

    public override double Floor(int statistic) => moments[statistic].IsMoney ? Resolution : 0;

    private static int SumTerm(int moment) => TermsPerMoment * moment;

    private static int CountTerm(int moment) => SumTerm(moment) + 1;

    internal static bool HasEnoughContracts(ContractMean moment, Award[] awards)
    {
        var values = awards.Where(moment.Among).Select(moment.Value).ToArray();
        if (moment.IsMoney)
        {
            return values.Length >= Fewest;
        }

        // A share needs both ones and zeros. A count of bids, which is never 0, needs some above 1.
        return values.Count(value => value > 0) >= Fewest && values.Count(value => value != 1) >= Fewest;
    }
}
