using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>The mean of something over some contracts. It serves the data and the model's mean contracts alike.</summary>
/// <param name="IsMoney">Whether it is an amount, and not a count or a share.</param>
internal sealed record ContractMean(
    string Name,
    Func<Award, bool> Among,
    Func<Award, double> Value,
    bool IsMoney = false
)
{
    private static readonly (string Name, Func<Award, bool> Has)[] Rivalry =
    [
        ("no solicitation", award => !award.IsSolicited),
        ("solicited, one bid", award => award is { IsSolicited: true, Bids: 1 }),
        ("solicited, two bids", award => award is { IsSolicited: true, Bids: 2 }),
        ("solicited, more bids", award => award is { IsSolicited: true, Bids: > 2 }),
    ];

    /// <summary>The rows of the lecture's Table 4.</summary>
    public static IReadOnlyList<ContractMean> Fit { get; } =
        FitRows([.. Rivalry[..2], ("solicited, several bids", award => award is { IsSolicited: true, Bids: > 1 })]);

    /// <summary>What is matched. Amounts enter by their means alone, so projects may differ in cost in ways that the model leaves out.</summary>
    public static IEnumerable<ContractMean> Moments(IReadOnlyList<string> outcomes) =>
        [
            Share("share solicited", _ => true, award => award.IsSolicited),
            new("bids: solicited", award => award.IsSolicited, award => award.Bids),
            Share("share with one bid: solicited", award => award.IsSolicited, Rivalry[1].Has),
            Share("share with two bids: solicited", award => award.IsSolicited, Rivalry[2].Has),
            .. Rivalry.Select(FixedShare),
            .. Rivalry.Select(FixedBase),
            OtherBase(),
            .. from isFixed in (bool[])[true, false]
            from outcome in outcomes.Index().Skip(1)
            select Share(
                $"share of outcome {outcome.Item}: {Type(isFixed)}",
                award => award.IsFixedPrice == isFixed,
                award => award.Outcome == outcome.Index
            ),
            .. from isFixed in (bool[])[true, false]
            from outcome in outcomes.Index()
            select new ContractMean(
                $"adjustment: {Type(isFixed)}, {outcome.Item}",
                award => award.IsFixedPrice == isFixed && award.Outcome == outcome.Index,
                award => award.Adjustment,
                true
            ),
        ];

    /// <summary>NaN if there are no such contracts.</summary>
    public double Of(IEnumerable<(double Weight, Award Award)> awards)
    {
        var (sum, total) = (0.0, 0.0);
        foreach (var (weight, award) in awards.Where(pair => Among(pair.Award)))
        {
            (sum, total) = (sum + (weight * Value(award)), total + weight);
        }

        return sum / total;
    }

    public double Of(IEnumerable<Award> awards) => Of(awards.Select(award => (1.0, award)));

    private static ContractMean[] FitRows((string Name, Func<Award, bool> Has)[] rivalry) =>
        [
            Share("share solicited", _ => true, award => award.IsSolicited),
            new("bids", _ => true, award => award.Bids),
            .. rivalry.Select(FixedShare),
            new("final price", _ => true, award => award.BasePrice + award.Adjustment, true),
            .. rivalry.Select(FixedBase),
            OtherBase(),
            .. ((bool[])[true, false]).Select(isFixed => new ContractMean(
                $"adjustment: {Type(isFixed)}",
                award => award.IsFixedPrice == isFixed,
                award => award.Adjustment,
                true
            )),
        ];

    private static string Type(bool isFixed) => isFixed ? "fixed-price" : "other";

    private static ContractMean Share(string name, Func<Award, bool> among, Func<Award, bool> has) =>
        new(name, among, award => has(award) ? 1 : 0);

    private static ContractMean FixedShare((string Name, Func<Award, bool> Has) cell) =>
        Share($"share fixed-price: {cell.Name}", cell.Has, award => award.IsFixedPrice);

    private static ContractMean FixedBase((string Name, Func<Award, bool> Has) cell) =>
        new(
            $"base price: fixed-price, {cell.Name}",
            award => award.IsFixedPrice && cell.Has(award),
            award => award.BasePrice,
            true
        );

    private static ContractMean OtherBase() =>
        new("base price: other", award => !award.IsFixedPrice, award => award.BasePrice, true);
}
