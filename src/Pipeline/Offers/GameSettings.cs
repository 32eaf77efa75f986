using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// The <c>model</c> block of the offer game. To estimate it may be partial; to solve it must be whole.
/// </summary>
internal sealed class GameSettings
{
    private const int Letters = 26;

    private readonly SettingsBlock model;
    private readonly IReadOnlyList<SettingsBlock> firms;
    private readonly Protocol protocol;
    private readonly EstimableNumbers numbers = new();

    // How many firms of each group a buyer meets, unless there are lineups.
    private readonly int[] counts;
    private readonly Lineup[] lineups;

    // The order in which keys are read is the order in which the resolved pipeline lists them.
    public GameSettings(SettingsBlock model)
    {
        this.model = model;
        firms = model.Blocks("firms");
        protocol = ProtocolSettings.Read(model);
        var alpha = numbers.Read(model, "alpha", NumberRange.Positive);
        var lambda = numbers.Read(model, "lambda", NumberRange.Share);
        OutsideOption = model.OptionalFlag("outsideOption");
        RivalsKnown = model.Choice("rivals", "known", ("known", true), ("unknown", false));
        var shoppers = model.OptionalBlock("shoppers");
        var hasBonus = shoppers is not null && ProtocolSettings.Allows(protocol, shoppers, "askedFirmBonus");
        var hasNews = ProtocolSettings.Allows(protocol, model, "costNews");
        var commonNews = hasNews ? model.OptionalNumber("costNews", NumberRange.Positive) : 0;

        FirmType[] types = [.. firms.Select((firm, place) => ReadFirm(firm, place, commonNews))];
        Groups = new FirmGroups(model, [.. types.Select(type => type.Name)]);
        counts = [.. firms.Select(ReadCount)];
        Template = new OfferGame
        {
            Protocol = protocol,
            Alpha = alpha,
            Lambda = lambda,
            OutsideOption = OutsideOption ?? false,
            Ban = model.Flag("ban", false),
            Shoppers = shoppers is null ? null : ReadShoppers(shoppers, hasBonus),
            CostCorrelation = ProtocolSettings.OptionalNumber(protocol, model, "costCorrelation") ?? 0,
            BuyerScale = model.OptionalNumber("buyerScale", SpecificationSettings.RangeOf("buyerScale")) ?? 0,
            Firms = types.Length > 0 ? types : [UnknownFirm(commonNews)],
        };
        if (protocol.ObjectionTo(lambda, Template.Ban) is { } objection)
        {
            throw model.Error("lambda", objection);
        }

        RefuseRepeatedNames(types);
        lineups = [.. model.Blocks("lineups").Select(ReadLineup)];
    }

    /// <summary>The game as given, with NaN for each number left out.</summary>
    public OfferGame Template { get; }

    public FirmGroups Groups { get; }

    /// <summary>Null if the data are to decide.</summary>
    public bool? OutsideOption { get; }

    public bool RivalsKnown { get; }

    public bool Correlated => model.Has("costCorrelation");

    public bool Scaled => model.Has("buyerScale");

    /// <summary>The game and market to solve, or an error that names the first thing missing.</summary>
    public (OfferGame Game, Market Market) Complete()
    {
        numbers.RequireAll();
        if (firms.Count == 0)
        {
            throw model.Missing("firms");
        }

        var market = new Market(LineupsWithShares(), RivalsKnown);
        RefuseUnsolvableLineups(market);

        // A δ that is left out is zero.
        var types = Template.Firms.Select(firm => double.IsNaN(firm.Delta) ? firm with { Delta = 0 } : firm);
        return (Template with { Firms = [.. types] }, market);
    }

    // A model that lists no firms has one group, of which everything is estimated.
    private static FirmType UnknownFirm(double? commonNews) =>
        new("A", double.NaN, new NormalCost(double.NaN, double.NaN)) { CostNews = commonNews ?? double.NaN };

    private FirmType ReadFirm(SettingsBlock firm, int place, double? commonNews)
    {
        var usualName = place < Letters ? $"{(char)('A' + place)}" : $"F{place + 1}";
        var name = firm.Text("name", usualName);
        var delta = firm.OptionalNumber("delta") ?? double.NaN;
        var cost = new CostSettings(firm.Block("cost"), numbers).Read();

        // If neither the firm nor the model gives it, it counts as missing from the model.
        var ownNews = ProtocolSettings.OptionalNumber(protocol, firm, "costNews");
        var news = ownNews ?? commonNews ?? numbers.Read(model, "costNews", NumberRange.Positive);
        return new FirmType(name, delta, cost) { CostNews = news };
    }

    private int ReadCount(SettingsBlock firm, int group) =>
        firm.Integer("count", Math.Max(1, Groups.ListedIn(group)), min: 1, max: Lineup.MaxFirms);

    private Shoppers ReadShoppers(SettingsBlock shoppers, bool hasBonus)
    {
        var alpha = numbers.Read(shoppers, "alpha", NumberRange.Positive);
        var bonusRange = SpecificationSettings.RangeOf("askedFirmBonus");
        var bonus = hasBonus ? numbers.Read(shoppers, "askedFirmBonus", bonusRange) : 0;
        return new Shoppers(alpha, bonus);
    }

    private Lineup ReadLineup(SettingsBlock block)
    {
        var share = block.Number("share", 1, NumberRange.Positive);
        var present = block.Block("firms");

        // This marks the block as a map whose keys the user chooses.
        _ = present.Keys();
        int[] countByGroup =
        [
            .. Template.Firms.Select(firm => present.OptionalInteger(firm.Name, min: 0, max: Lineup.MaxFirms) ?? 0),
        ];
        present.RejectUnknownKeys();
        var lineup = Lineup.Of(countByGroup) with { Share = share };
        if (lineup.Size == 0)
        {
            throw block.Error("firms", "must say how many of each group's firms compete, as in { \"A\": 3 }.");
        }

        return lineup;
    }

    /// <summary>The lineups, with shares that sum to one. If none is given, every buyer meets every firm.</summary>
    private Lineup[] LineupsWithShares()
    {
        if (lineups.Length == 0)
        {
            return [Lineup.Of(counts)];
        }

        var total = lineups.Sum(lineup => lineup.Share);
        return [.. lineups.Select(lineup => lineup with { Share = lineup.Share / total })];
    }

    private void RefuseRepeatedNames(FirmType[] types)
    {
        HashSet<string> taken = [];
        foreach (var (place, type) in types.Index())
        {
            if (!taken.Add(type.Name))
            {
                throw firms[place].Error("name", "is used twice. Give each firm or group its own name.");
            }
        }
    }

    private void RefuseUnsolvableLineups(Market market)
    {
        var key = lineups.Length > 0 ? "lineups" : "firms";
        if (market.Lineups.Any(lineup => lineup.Size > Lineup.MaxFirms))
        {
            throw model.Error(key, $"puts more than {Lineup.MaxFirms} firms before one buyer, which is the limit.");
        }

        if (!Template.OutsideOption && market.Lineups.Any(lineup => lineup.Size == 1))
        {
            throw model.Error(
                key,
                "has a lone firm and there is no outside option, so no price is too high for it. "
                    + "Add a rival, or set \"outsideOption\": true."
            );
        }
    }
}
