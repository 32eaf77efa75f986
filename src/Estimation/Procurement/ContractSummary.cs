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
    private readonly double floor;

    /// <param name="weights">Each contract's sampling weight; null if all count alike.</param>
    public ContractSummary(Award[] awards, IReadOnlyList<string> outcomes, double[]? weights = null)
    {
        Awards = awards;
        Weights = weights;
        Outcomes = outcomes;
        floor =
            Precision
            * (Weighted.Sum(one => one.Weight * Math.Abs(one.Award.BasePrice)) / Weighted.Sum(one => one.Weight));

        var bySupport = ContractMean.Moments(outcomes).ToLookup(moment => HasEnoughContracts(moment, awards));
        moments = [.. bySupport[true]];
        Names = [.. moments.Select(moment => moment.Name)];
        LeftOut = [.. bySupport[false].Select(moment => moment.Name)];
    }

    public Award[] Awards { get; }

    public double[]? Weights { get; }

    public IEnumerable<(double Weight, Award Award)> Weighted => Awards.Select((award, i) => (Weights?[i] ?? 1, award));

    public IReadOnlyList<string> Outcomes { get; }

    public override IReadOnlyList<string> Names { get; }

    /// <summary>The moments with too few contracts behind them.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public override int Units => Awards.Length;

    public override int Terms => TermsPerMoment * moments.Length;

    /// <summary>The model's mean contracts, with their chances.</summary>
    public static IReadOnlyList<(double Chance, Award Mean)> Expected(Purchasing market) =>
        ExpectedAwards.Of(market, Panels);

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

    public SummaryProblem Problem(IReadOnlyList<Parameter> parameters, UnitTraits? traits = null)
    {
        (double[], object?)? Model(double[] values, object? near) =>
            PurchasingParameters.Market(Outcomes, values) is { } market ? (Predicted(market, moments), null) : null;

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

    public override double Floor(int statistic) => moments[statistic].IsMoney ? floor : 0;

    private static int SumTerm(int moment) => TermsPerMoment * moment;

    private static int CountTerm(int moment) => SumTerm(moment) + 1;

    private static bool HasEnoughContracts(ContractMean moment, Award[] awards)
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
