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

    // A contract's amounts count as known to this share of the mean base price, and no better.
    private const double Precision = 1e-3;

    private readonly ContractMean[] moments;
    private readonly double floor;

    public ContractSummary(Award[] awards, IReadOnlyList<string> outcomes)
    {
        var isKept = ContractMean
            .Moments(outcomes)
            .ToLookup(moment =>
                awards.Where(moment.Among).Select(moment.Value).ToArray() is var values
                && values.Length >= Fewest
                && (
                    moment.IsMoney
                    || Math.Min(values.Count(value => value > 0), values.Count(value => value != 1)) >= Fewest
                )
            );
        (Awards, Outcomes, moments, floor) = (
            awards,
            outcomes,
            [.. isKept[true]],
            Precision * awards.Average(award => Math.Abs(award.BasePrice))
        );
        (Names, LeftOut) = (
            [.. moments.Select(moment => moment.Name)],
            [.. isKept[false].Select(moment => moment.Name)]
        );
    }

    public Award[] Awards { get; }

    public IReadOnlyList<string> Outcomes { get; }

    public override IReadOnlyList<string> Names { get; }

    /// <summary>The moments with too few contracts behind them.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public override int Units => Awards.Length;

    public override int Terms => 2 * moments.Length;

    public static double[] Predicted(Purchasing market, IEnumerable<ContractMean> means, int panels = Panels)
    {
        var expected = Model.Procurement.Awards.Expected(market, panels);
        return [.. means.Select(mean => mean.Of(expected))];
    }

    /// <summary>How far a much finer quadrature moves each moment.</summary>
    public IEnumerable<double> NumericalErrors(Purchasing market) =>
        Predicted(market, moments).Zip(Predicted(market, moments, 8 * Panels), (used, fine) => Math.Abs(used - fine));

    public SummaryProblem Problem(IReadOnlyList<Parameter> parameters) =>
        new(parameters, this, (values, _) =>
            PurchasingParameters.Market(Outcomes, values) is { } market ? (Predicted(market, moments), null) : null
        );

    public override void Write(int unit, Span<double> terms)
    {
        var award = Awards[unit];
        for (var k = 0; k < moments.Length; k++)
        {
            (terms[2 * k], terms[(2 * k) + 1]) = moments[k].Among(award) ? (moments[k].Value(award), 1) : (0, 0);
        }
    }

    public override double[] Of(double[] means) => [.. moments.Select((_, k) => means[2 * k] / means[(2 * k) + 1])];

    public override double Floor(int statistic) => moments[statistic].IsMoney ? floor : 0;
}
