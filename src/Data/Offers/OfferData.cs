using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Checked offers, buyer by buyer, as prices: lower is better. Buyer i's initial offers are entries
/// <c>Starts[i]</c> to <c>Starts[i + 1] − 1</c> of <see cref="Firms"/> and <see cref="Prices"/>, in firm order.
/// </summary>
internal sealed record OfferData
{
    /// <summary>In <see cref="Asked"/> and <see cref="Accepted"/>: no firm.</summary>
    public const int None = -1;

    public required IReadOnlyList<string> BuyerIds { get; init; }

    public required IReadOnlyList<string> FirmNames { get; init; }

    /// <summary>For each buyer, the index of his first offer; and at the end, the number of offers.</summary>
    public required int[] Starts { get; init; }

    /// <summary>For each initial offer, its firm's index in <see cref="FirmNames"/>.</summary>
    public required int[] Firms { get; init; }

    public required double[] Prices { get; init; }

    /// <summary>For each buyer, the position among his own offers of the firm that he asked.</summary>
    public required int[] Asked { get; init; }

    /// <summary>For each buyer, the asked firm's answer, never above its initial price; NaN if he asked none.</summary>
    public required double[] ExternalPrices { get; init; }

    /// <summary>
    /// For each buyer, the position among his own offers of the firm that he chose; null if choices are not recorded.
    /// </summary>
    public required int[]? Accepted { get; init; }

    /// <summary>How the user's offers became prices.</summary>
    public PriceScale Scale { get; init; } = new(HigherIsBetter: false, InLogs: false);

    /// <summary>
    /// For each buyer, the step to which his offers were rounded, in units of price; null if offers are not rounded.
    /// </summary>
    public double[]? Ticks { get; init; }

    /// <summary>For each buyer, what controls took out of all his prices; null without controls.</summary>
    public double[]? Shifts { get; init; }

    /// <summary>The regression behind <see cref="Shifts"/>. Data that have none have no regression either.</summary>
    public ControlRegression? Controls
    {
        get => Shifts is null ? null : field;
        init;
    }

    /// <summary>Each buyer's cluster, weight and segment.</summary>
    public UnitTraits Traits { get; init; } = UnitTraits.None;

    public int Buyers => Starts.Length - 1;

    public ReadOnlySpan<int> FirmsOf(int buyer) => new(Firms, Starts[buyer], Starts[buyer + 1] - Starts[buyer]);

    public ReadOnlySpan<double> PricesOf(int buyer) => new(Prices, Starts[buyer], Starts[buyer + 1] - Starts[buyer]);

    /// <summary>
    /// These buyers alone, among the same firms. Any controls are estimated again on them, so that parts of the data
    /// are independent of each other.
    /// </summary>
    public OfferData Take(int[] buyers)
    {
        T[]? Pick<T>(IReadOnlyList<T>? all) => all is null ? null : Array.ConvertAll(buyers, buyer => all[buyer]);

        List<int> starts = [0];
        List<int> firms = [];
        List<double> prices = [];
        foreach (var buyer in buyers)
        {
            firms.AddRange(FirmsOf(buyer));
            prices.AddRange(PricesOf(buyer));
            starts.Add(prices.Count);
        }

        var part = this with
        {
            BuyerIds = Pick(BuyerIds)!,
            Starts = [.. starts],
            Firms = [.. firms],
            Prices = [.. prices],
            Asked = Pick(Asked)!,
            ExternalPrices = Pick(ExternalPrices)!,
            Accepted = Pick(Accepted),
            Ticks = Pick(Ticks),
            Shifts = Pick(Shifts),
            Traits = Traits.Take(buyers),
        };
        return Controls?.Repeat(part, buyers) ?? part;
    }

    /// <summary>
    /// Whether he chose the firm that he asked, at a better price. Without choices, it is enough that it was better.
    /// </summary>
    public bool TookExternal(int buyer) =>
        ImprovementOf(buyer) > 0 && (Accepted is null || Accepted[buyer] == Asked[buyer]);

    /// <summary>How far the asked firm lowered its price; zero if it refused or none was asked.</summary>
    public double ImprovementOf(int buyer)
    {
        if (Asked[buyer] == None)
        {
            return 0;
        }

        var initialPrice = Prices[Starts[buyer] + Asked[buyer]];
        return initialPrice - ExternalPrices[buyer];
    }
}
