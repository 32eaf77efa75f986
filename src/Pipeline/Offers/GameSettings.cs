using Counteroffer.Data;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The <c>model</c> block of the offer game. To estimate it may be partial; to solve it must be whole.</summary>
internal sealed class GameSettings
{
    private readonly SettingsBlock model;
    private readonly IReadOnlyList<SettingsBlock> firms;
    private readonly List<(SettingsBlock Block, string Key)> absent = [];
    private readonly int[] counts;
    private readonly string[][] members;
    private readonly Lineup[] lineups;

    public GameSettings(SettingsBlock model)
    {
        (this.model, firms) = (model, model.Blocks("firms"));
        var protocol = ProtocolSettings.Read(model);
        var (alpha, lambda) = (
            Number(model, "alpha", NumberRange.Positive),
            Number(model, "lambda", NumberRange.Share)
        );
        (OutsideOption, RivalsKnown) = (
            model.OptionalFlag("outsideOption"),
            model.Choice("rivals", "known", ("known", true), ("unknown", false))
        );
        var shoppers = model.OptionalBlock("shoppers");
        var hasBonus = shoppers is not null && ProtocolSettings.Allows(protocol, shoppers, "askedFirmBonus");

        var hasNews = ProtocolSettings.Allows(protocol, model, "costNews");
        var commonNews = hasNews ? model.OptionalNumber("costNews", NumberRange.Positive) : 0;
        double NewsOf(SettingsBlock firm) =>
            ProtocolSettings.OptionalNumber(protocol, firm, "costNews")
            ?? commonNews
            ?? Number(model, "costNews", NumberRange.Positive);

        FirmType[] types =
        [
            .. firms.Select(
                (firm, i) =>
                    new FirmType(
                        firm.Text("name", i < 26 ? $"{(char)('A' + i)}" : $"F{i + 1}"),
                        firm.OptionalNumber("delta") ?? double.NaN,
                        CostSettings.Read(firm.Block("cost"), Number)
                    )
                    {
                        CostNews = NewsOf(firm),
                    }
            ),
        ];
        members = [.. firms.Select(firm => firm.Texts("members"))];
        counts =
        [
            .. firms.Select((firm, i) => firm.Integer("count", Math.Max(1, members[i].Length), 1, Lineup.MaxFirms)),
        ];
        Template = new OfferGame
        {
            Protocol = protocol,
            Alpha = alpha,
            Lambda = lambda,
            OutsideOption = OutsideOption ?? false,
            Ban = model.Flag("ban", false),
            Shoppers = shoppers is null
                ? null
                : new Shoppers(
                    Number(shoppers, "alpha", NumberRange.Positive),
                    hasBonus ? Number(shoppers, "askedFirmBonus", SpecificationSettings.RangeOf("askedFirmBonus")) : 0
                ),
            CostCorrelation = ProtocolSettings.OptionalNumber(protocol, model, "costCorrelation") ?? 0,
            BuyerScale = model.OptionalNumber("buyerScale", SpecificationSettings.RangeOf("buyerScale")) ?? 0,
            Firms =
                types.Length > 0
                    ? types
                    :
                    [
                        new FirmType("A", double.NaN, new NormalCost(double.NaN, double.NaN))
                        {
                            CostNews = commonNews ?? double.NaN,
                        },
                    ],
        };
        if (protocol.ObjectionTo(lambda, Template.Ban) is { } objection)
        {
            throw model.Error("lambda", objection);
        }

        if (
            types.Index().FirstOrDefault(type => types.Take(type.Index).Any(other => other.Name == type.Item.Name)) is
            (var twice, not null)
        )
        {
            throw firms[twice].Error("name", "is used twice. Give each firm or group its own name.");
        }

        lineups = [.. model.Blocks("lineups").Select(ReadLineup)];
    }

    /// <summary>The game as given, with NaN for each number left out.</summary>
    public OfferGame Template { get; }

    /// <summary>Null if the data are to decide.</summary>
    public bool? OutsideOption { get; }

    public bool RivalsKnown { get; }

    public bool Correlated => model.Has("costCorrelation");

    public bool Scaled => model.Has("buyerScale");

    /// <summary>The game and market to solve, or an error that names the first thing missing.</summary>
    public (OfferGame Game, Market Market) Complete()
    {
        if (absent.Count > 0 || firms.Count == 0)
        {
            throw absent.Count > 0 ? absent[0].Block.Missing(absent[0].Key) : model.Missing("firms");
        }

        var total = lineups.Sum(lineup => lineup.Share);
        var market = new Market(
            lineups.Length > 0
                ? [.. lineups.Select(lineup => lineup with { Share = lineup.Share / total })]
                : [Lineup.Of(counts)],
            RivalsKnown
        );
        var key = lineups.Length > 0 ? "lineups" : "firms";
        if (market.Lineups.Any(lineup => lineup.Size > Lineup.MaxFirms))
        {
            throw model.Error(key, $"puts more than {Lineup.MaxFirms} firms before one buyer, which is the limit.");
        }

        if (!Template.OutsideOption && market.Lineups.Any(lineup => lineup.Size == 1))
        {
            throw model.Error(
                key,
                "has a lone firm and there is no outside option, so no price is too high for it. Add a rival, or set \"outsideOption\": true."
            );
        }

        return (
            Template with
            {
                Firms = [.. Template.Firms.Select(firm => double.IsNaN(firm.Delta) ? firm with { Delta = 0 } : firm)],
            },
            market
        );
    }

    /// <summary>The names that <c>simulate</c> gives a group's firms, and by which the data's firms are found.</summary>
    public IEnumerable<string> MembersOf(int group, int count) =>
        members[group].Length >= count
            ? members[group].Take(count)
            : SyntheticOffers.FirmNames(Template.Firms[group].Name, count);

    /// <summary>Each data firm's group: the one that lists it, else the one that it is named after, else the one left over.</summary>
    public int[] GroupsOf(IReadOnlyList<string> firmNames)
    {
        var groups = Enumerable.Range(0, firms.Count).ToArray();
        foreach (var group in groups)
        {
            if (
                members[group]
                    .FirstOrDefault(name =>
                        !firmNames.Contains(name) || members.Take(group).Any(other => other.Contains(name))
                    ) is
                { } odd
            )
            {
                throw firms[group]
                    .Error(
                        "members",
                        firmNames.Contains(odd)
                            ? $"lists {Quoted.Text(odd)}, which is already in another group. Keep it in one."
                            : $"lists {Quoted.Text(odd)}, which is not in the data. Their firms are {string.Join(", ", firmNames.Take(30))}."
                    );
            }
        }

        var unlisted = groups.Where(group => members[group].Length == 0).ToArray();
        var found = firmNames
            .Select(name =>
                groups
                    .Where(group => members[group].Contains(name))
                    .Concat(unlisted.Where(group => Template.Firms[group].Name == name))
                    .Concat(
                        unlisted.Where(group =>
                            !firmNames.Contains(Template.Firms[group].Name)
                            && MembersOf(group, Lineup.MaxFirms).Contains(name)
                        )
                    )
                    .FirstOrDefault(firms.Count == 0 || (firms.Count == 1 && unlisted.Length == 1) ? 0 : -1)
            )
            .ToArray();
        var empty = unlisted.Except(found).ToArray();
        if (Array.IndexOf(found, -1) is >= 0 and var stray)
        {
            return empty.Length == 1
                ? [.. found.Select(group => group < 0 ? empty[0] : group)]
                : throw model.Error(
                    "firms",
                    $"has no place for the data's firm {Quoted.Text(firmNames[stray])}. List it under a group's \"members\"."
                );
        }

        return empty.Length == 0
            ? found
            : throw firms[empty[0]]
                .Error("name", "matches no firm in the data. List its firms under \"members\", or remove it.");
    }

    private double Number(SettingsBlock block, string key, NumberRange? range)
    {
        if (block.OptionalNumber(key, range) is { } value)
        {
            return value;
        }

        absent.Add((block, key));
        return double.NaN;
    }

    private Lineup ReadLineup(SettingsBlock block)
    {
        var (share, present) = (block.Number("share", 1, NumberRange.Positive), block.Block("firms"));
        _ = present.Keys();
        var lineup = Lineup.Of([
            .. Template.Firms.Select(firm => present.OptionalInteger(firm.Name, 0, Lineup.MaxFirms) ?? 0),
        ]) with
        {
            Share = share,
        };
        present.RejectUnknownKeys();
        return lineup.Size > 0
            ? lineup
            : throw block.Error("firms", "must say how many of each group's firms compete, as in { \"A\": 3 }.");
    }
}
