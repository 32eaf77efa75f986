using Counteroffer.Model.CustomerCapital;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>A stationary economy under a scenario's contracts, with the figures that tell contracts apart.</summary>
internal sealed record ContractOutcomes(Population Population)
{
    private static readonly (OutcomeInfo Info, Func<ContractOutcomes, double> Of)[] OfDiscrimination =
    [
        (new("pricePaid", "price paid by the average customer"), terms => terms.OverCustomers(price => price)),
        (new("priceSd", "sd of customers' prices"), terms => Math.Sqrt(terms.Variance ?? terms.VarianceOfOnePrice())),
        (new("priceSdWithin", "sd of prices within sellers"), terms => Math.Sqrt(terms.VarianceWithin)),
        (new("signingBonus", "mean signing bonus"), terms => terms.Bonus),
    ];

    private static readonly (OutcomeInfo Info, Func<ContractOutcomes, double> Of)[] OfSwitching =
    [
        (new("switchingRate", "switches per customer and year"), terms => terms.SwitchingRate),
        (new("exitFees", "exit fees per customer and year"), terms => terms.ExitFees),
    ];

    private double? Variance { get; init; }

    private double VarianceWithin { get; init; }

    private double Bonus { get; init; }

    private double SwitchingRate { get; init; }

    private double ExitFees { get; init; }

    public static ContractOutcomes Of(PriceDiscrimination prices) =>
        new(prices.Population)
        {
            Variance = prices.Variance,
            VarianceWithin = prices.VarianceWithin,
            Bonus = prices.Bonus,
        };

    public static ContractOutcomes Of(SwitchingEquilibrium solved) =>
        new(solved.Population) { SwitchingRate = solved.SwitchingRate, ExitFees = solved.ExitFees };

    public static IEnumerable<OutcomeInfo> Labels(EconomyChanges changes) =>
        FiguresFor(changes).Select(figure => figure.Info);

    /// <summary>For one of these outcomes, the customers for each buyer, since all are means over customers.</summary>
    public static double? PerBuyer(string key, IReadOnlyDictionary<string, double> outcomes) =>
        OfDiscrimination.Concat(OfSwitching).Any(figure => figure.Info.Key == key) ? outcomes["activeBuyers"] : null;

    public IEnumerable<KeyValuePair<string, double>> Values(EconomyChanges changes) =>
        FiguresFor(changes).Select(figure => KeyValuePair.Create(figure.Info.Key, figure.Of(this)));

    // Only those that some scenario is about.
    private static (OutcomeInfo Info, Func<ContractOutcomes, double> Of)[] FiguresFor(EconomyChanges changes) =>
        [.. changes.HasDiscrimination ? OfDiscrimination : [], .. changes.HasSwitching ? OfSwitching : []];

    private double OverCustomers(Func<double, double> ofPrice) =>
        Population.Total(place => Population.Size(place) * ofPrice(Population.Prices[place])) / Population.ActiveBuyers;

    private double VarianceOfOnePrice()
    {
        var mean = OverCustomers(price => price);
        return OverCustomers(price => (price - mean) * (price - mean));
    }
}
