using Counteroffer.Data;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Segments;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A market after a scenario's changes. Its lineups match the baseline's one for one.</summary>
/// <param name="Origins">
/// For each type, the baseline type that it is, was split from, or entered in the likeness of.
/// </param>
internal sealed record ChangedMarket(OfferGame Game, Market Market, int[] Origins);

/// <summary>
/// One counterfactual of the offer game. Its keys are those of <c>model</c>, and whatever is left out, and so is null,
/// stays as in the baseline.
/// </summary>
internal sealed record OfferScenario(string Name)
{
    public double? Lambda { get; init; }

    public bool? Ban { get; init; }

    /// <summary>Where the user gave it. The baseline, the ban and the points of the grid have no block.</summary>
    private SettingsBlock? Block { get; init; }

    private double? Alpha { get; init; }

    private double? ShopperAlpha { get; init; }

    private double? AskedFirmBonus { get; init; }

    private double? CostCorrelation { get; init; }

    private double? CostNews { get; init; }

    private IReadOnlyList<FirmChange> FirmChanges { get; init; } = [];

    public static OfferScenario Read(SettingsBlock block, string name, Protocol protocol)
    {
        var shoppers = block.Block("shoppers");
        return new OfferScenario(name)
        {
            Block = block,
            Lambda = block.OptionalNumber("lambda", NumberRange.Share),
            Ban = block.OptionalFlag("ban"),
            Alpha = block.OptionalNumber("alpha", NumberRange.Positive),
            ShopperAlpha = shoppers.OptionalNumber("alpha", NumberRange.Positive),
            AskedFirmBonus = ProtocolSettings.OptionalNumber(protocol, shoppers, "askedFirmBonus"),
            CostCorrelation = ProtocolSettings.OptionalNumber(protocol, block, "costCorrelation"),
            CostNews = ProtocolSettings.OptionalNumber(protocol, block, "costNews"),
            FirmChanges = [.. block.Blocks("firms").Select(firm => new FirmChange(firm, protocol))],
        };
    }

    /// <summary>Whether it changes a segment. It does unless it names others.</summary>
    public bool IsFor(string? segment) =>
        Block?.Has(SegmentSettings.Word) != true || Block.Values(SegmentSettings.Word).Contains(segment);

    /// <summary>Refuses what makes no sense for this baseline.</summary>
    /// <param name="isKnown">Whether the baseline has values for a type.</param>
    public void Check(OfferGame game, Market market, bool costLevelIsKnown, Func<int, bool> isKnown)
    {
        foreach (var change in FirmChanges)
        {
            change.Check(game, costLevelIsKnown);
        }

        // A scenario without a block changes only λ or the ban, and its settings have checked those.
        if (Block is null)
        {
            return;
        }

        var changed = Apply(game, market);
        var present = changed.Market.Lineups.SelectMany(lineup => lineup.Types).Select(type => changed.Origins[type]);
        if (present.Where(type => !isKnown(type)).Select(type => game.Firms[type].Name).FirstOrDefault() is { } unknown)
        {
            throw Block.Error(
                "firms",
                $"needs the values of {Quoted.Text(unknown)}, which made no offer to these buyers. "
                    + "Add a new firm that is \"like\" another."
            );
        }

        if (game.Protocol.ObjectionTo(changed.Game.Lambda, changed.Game.Ban) is { } objection)
        {
            throw Block.Error("lambda", objection);
        }

        // A lone firm has a best price only if buyers can go elsewhere.
        var leastFirms = game.OutsideOption ? 1 : 2;
        foreach (var lineup in changed.Market.Lineups)
        {
            if (lineup.Size < leastFirms || lineup.Size > Lineup.MaxFirms)
            {
                throw Block.Error(
                    "firms",
                    $"leaves some buyers with {lineup.Size} firms, but each needs {leastFirms} to {Lineup.MaxFirms}. "
                        + "Change it, or set such buyers aside with \"minFirms\" under \"estimate\"."
                );
            }
        }

        if (changed.Game.Firms.Any(firm => firm.Cost is LognormalCost { Mean: <= 0 }))
        {
            throw Block.Error("firms", "gives a lognormal cost a mean of zero or less. Raise it.");
        }
    }

    public ChangedMarket Apply(OfferGame game, Market market)
    {
        FirmType[] types = [.. game.Firms.Select(firm => firm with { CostNews = CostNews ?? firm.CostNews })];
        var roster = new Roster(types, market);
        foreach (var change in FirmChanges)
        {
            if (change.ModelOfEntrant(game) is { } model)
            {
                roster.Enter(change.Entrant(types[model]), model, change.EntrantCount);
            }

            for (var type = 0; type < game.Firms.Count; type++)
            {
                if (change.IsFor(game.Firms[type]))
                {
                    roster.Change(type, change);
                }
            }
        }

        var changedGame = game with
        {
            Alpha = Alpha ?? game.Alpha,
            Lambda = Lambda ?? game.Lambda,
            Ban = Ban ?? game.Ban,
            CostCorrelation = CostCorrelation ?? game.CostCorrelation,
            Shoppers = ShoppersAfter(game),
            Firms = roster.Types,
        };

        // Scenarios that keep the very same market share one solver.
        var changesLineups = roster.Types.Count > types.Length || FirmChanges.Any(change => change.ChangesLineups);
        var changedMarket = changesLineups ? market with { Lineups = [.. roster.Lineups()] } : market;
        return new ChangedMarket(changedGame, changedMarket, [.. roster.Origins]);
    }

    private Shoppers? ShoppersAfter(OfferGame game)
    {
        if (ShopperAlpha is null && AskedFirmBonus is null)
        {
            return game.Shoppers;
        }

        // Shoppers who are new in this scenario have its other buyers' α, unless it gives them their own.
        var alpha = ShopperAlpha ?? game.Shoppers?.Alpha ?? Alpha ?? game.Alpha;
        return new Shoppers(alpha, AskedFirmBonus ?? game.AskedFirmBonus);
    }

    /// <summary>The types of firm and their numbers in each lineup, while changes are being made to them.</summary>
    private sealed class Roster
    {
        private readonly Market baseline;

        // By lineup, and then by type.
        private readonly List<int>[] counts;

        public Roster(IEnumerable<FirmType> types, Market baseline)
        {
            this.baseline = baseline;
            Types = [.. types];
            Origins = [.. Enumerable.Range(0, Types.Count)];
            counts = [.. baseline.Lineups.Select(CountByType)];
        }

        public List<FirmType> Types { get; }

        public List<int> Origins { get; }

        public IEnumerable<Lineup> Lineups() =>
            counts.Zip(baseline.Lineups, (countByType, old) => Lineup.Of(countByType) with { Share = old.Share });

        public void Change(int type, FirmChange change)
        {
            foreach (var countByType in counts)
            {
                countByType[type] = change.CountAfter(countByType[type]);
            }

            var changed = change.Apply(Types[type]);
            if (change.Only is { } only)
            {
                SplitOff(type, changed, only);
            }
            else
            {
                Types[type] = changed;
            }
        }

        public void Enter(FirmType entrant, int origin, int count)
        {
            Types.Add(entrant);
            Origins.Add(origin);
            foreach (var countByType in counts)
            {
                countByType.Add(count);
            }
        }

        // In each lineup, up to so many of a type's firms become a new type.
        private void SplitOff(int type, FirmType newType, int most)
        {
            Types.Add(newType);
            Origins.Add(type);
            foreach (var countByType in counts)
            {
                var moved = Math.Min(most, countByType[type]);
                countByType[type] -= moved;
                countByType.Add(moved);
            }
        }

        private List<int> CountByType(Lineup lineup) =>
            [.. Enumerable.Range(0, Types.Count).Select(type => lineup.Types.AsSpan().Count(type))];
    }
}
