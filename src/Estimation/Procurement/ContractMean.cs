using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// The mean of something over some contracts. One definition serves the data's contracts and the model's mean ones.
/// </summary>
/// <param name="Among">Which contracts count.</param>
/// <param name="IsMoney">Whether it is an amount, and not a count or a share.</param>
internal sealed record ContractMean(
    string Name,
    Func<Award, bool> Among,
    Func<Award, double> Value,
    bool IsMoney = false
)
{
    private static readonly Competition Unsolicited = new("no solicitation", award => !award.IsSolicited);
    private static readonly Competition OneBid = new("solicited, one bid", award =>
        award is { IsSolicited: true, Bids: 1 }
    );
    private static readonly Competition TwoBids = new("solicited, two bids", award =>
        award is { IsSolicited: true, Bids: 2 }
    );
    private static readonly Competition MoreBids = new("solicited, more bids", award =>
        award is { IsSolicited: true, Bids: > 2 }
    );
    private static readonly Competition SeveralBids = new("solicited, several bids", award =>
        award is { IsSolicited: true, Bids: > 1 }
    );

    private static readonly ContractType FixedPrice = new("fixed-price", IsFixedPrice: true);
    private static readonly ContractType Other = new("other", IsFixedPrice: false);

    /// <summary>The rows of the lecture's Table 4.</summary>
    public static IReadOnlyList<ContractMean> Fit { get; } =
    [
        ShareSolicited(),
        new("bids", Among: _ => true, award => award.Bids),
        FixedPriceShare(Unsolicited),
        FixedPriceShare(OneBid),
        FixedPriceShare(SeveralBids),
        Amount("final price", among: _ => true, award => award.BasePrice + award.Adjustment),
        FixedBasePrice(Unsolicited),
        FixedBasePrice(OneBid),
        FixedBasePrice(SeveralBids),
        OtherBasePrice(),
        Adjustment(FixedPrice),
        Adjustment(Other),
    ];

    /// <summary>The means whose slopes by each covariate are matched too.</summary>
    public static IReadOnlyList<ContractMean> Sloped { get; } =
    [
        ShareSolicited(),
        BidsIfSolicited(),
        Share("share fixed-price", among: _ => true, award => award.IsFixedPrice),
        FixedBasePrice(new Competition("no rival", award => !SeveralBids.Has(award))),
        FixedBasePrice(SeveralBids),
        OtherBasePrice(),
        Amount("adjustment", among: _ => true, award => award.Adjustment),
    ];

    /// <summary>
    /// What is matched. Amounts enter by their means alone, so projects may differ in cost in ways that the model
    /// leaves out. A mean that is added here is computed for both the data and the model.
    /// </summary>
    public static IEnumerable<ContractMean> Moments(IReadOnlyList<string> outcomes)
    {
        Competition[] competitions = [Unsolicited, OneBid, TwoBids, MoreBids];
        var everyOutcome = outcomes.Index();

        // The first outcome's share is what the others leave.
        var laterOutcomes = everyOutcome.Skip(1);
        return
        [
            ShareSolicited(),
            BidsIfSolicited(),
            Share("share with one bid: solicited", among: award => award.IsSolicited, OneBid.Has),
            Share("share with two bids: solicited", among: award => award.IsSolicited, TwoBids.Has),
            .. competitions.Select(FixedPriceShare),
            .. competitions.Select(FixedBasePrice),
            OtherBasePrice(),
            .. laterOutcomes.Select(outcome => OutcomeShare(FixedPrice, outcome.Index, outcome.Item)),
            .. laterOutcomes.Select(outcome => OutcomeShare(Other, outcome.Index, outcome.Item)),
            .. everyOutcome.Select(outcome => Adjustment(FixedPrice, outcome.Index, outcome.Item)),
            .. everyOutcome.Select(outcome => Adjustment(Other, outcome.Index, outcome.Item)),
        ];
    }

    /// <summary>NaN if there are no such contracts.</summary>
    public double Of(IEnumerable<(double Weight, Award Award)> awards)
    {
        var sum = 0.0;
        var totalWeight = 0.0;
        foreach (var (weight, award) in awards)
        {
            if (Among(award))
            {
                sum += weight * Value(award);
                totalWeight += weight;
            }
        }

        return sum / totalWeight;
    }

    public double Of(IEnumerable<Award> awards) => Of(awards.Select(award => (1.0, award)));

    /// <summary>The share of these contracts over which it is a mean.</summary>
    public double ShareAmong(IEnumerable<(double Weight, Award Award)> awards) =>
        Share(Name, _ => true, Among).Of(awards);

    private static ContractMean Share(string name, Func<Award, bool> among, Func<Award, bool> has) =>
        new(name, among, award => has(award) ? 1 : 0);

    private static ContractMean Amount(string name, Func<Award, bool> among, Func<Award, double> value) =>
        new(name, among, value, IsMoney: true);

    private static ContractMean ShareSolicited() =>
        Share("share solicited", among: _ => true, award => award.IsSolicited);

    private static ContractMean BidsIfSolicited() =>
        new("bids: solicited", Among: award => award.IsSolicited, award => award.Bids);

    private static ContractMean FixedPriceShare(Competition competition) =>
        Share($"share fixed-price: {competition.Name}", among: competition.Has, award => award.IsFixedPrice);

    private static ContractMean FixedBasePrice(Competition competition) =>
        Amount(
            $"base price: fixed-price, {competition.Name}",
            among: award => award.IsFixedPrice && competition.Has(award),
            award => award.BasePrice
        );

    private static ContractMean OtherBasePrice() =>
        Amount("base price: other", among: Other.Has, award => award.BasePrice);

    private static ContractMean OutcomeShare(ContractType type, int outcome, string outcomeName) =>
        Share($"share of outcome {outcomeName}: {type.Name}", among: type.Has, award => award.Outcome == outcome);

    private static ContractMean Adjustment(ContractType type) =>
        Amount($"adjustment: {type.Name}", among: type.Has, award => award.Adjustment);

    private static ContractMean Adjustment(ContractType type, int outcome, string outcomeName) =>
        Amount(
            $"adjustment: {type.Name}, {outcomeName}",
            among: award => type.Has(award) && award.Outcome == outcome,
            award => award.Adjustment
        );

    /// <summary>An extent of competition, and which contracts had it.</summary>
    private sealed record Competition(string Name, Func<Award, bool> Has);

    private sealed record ContractType(string Name, bool IsFixedPrice)
    {
        public bool Has(Award award) => award.IsFixedPrice == IsFixedPrice;
    }
}
