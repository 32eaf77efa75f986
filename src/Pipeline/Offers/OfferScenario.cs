using Counteroffer.Data;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A market after a scenario's changes. Its lineups match the baseline's one for one.</summary>
/// <param name="Origins">For each type, the baseline type that it is or was split from.</param>
internal sealed record ChangedMarket(OfferGame Game, Market Market, int[] Origins);

/// <summary>One counterfactual of the offer game. Its keys are those of <c>model</c>; whatever is left out stays as in the baseline.</summary>
internal sealed record OfferScenario(string Name)
{
    public double? Lambda { get; init; }

    public bool? Ban { get; init; }

    private SettingsBlock? Block { get; init; }

    private (double? Alpha, double? ShopperAlpha, double? Bonus, double? Correlation) Values { get; init; }

    private double? CostNews { get; init; }

    private IReadOnlyList<FirmChange> Firms { get; init; } = [];

    public static OfferScenario Read(SettingsBlock block, string name, Protocol protocol)
    {
        var shoppers = block.Block("shoppers");
        return new OfferScenario(name)
        {
            Block = block,
            Lambda = block.OptionalNumber("lambda", NumberRange.Share),
            Ban = block.OptionalFlag("ban"),
            Values = (
                block.OptionalNumber("alpha", NumberRange.Positive),
                shoppers.OptionalNumber("alpha", NumberRange.Positive),
                ProtocolSettings.OptionalNumber(protocol, shoppers, "askedFirmBonus"),
                ProtocolSettings.OptionalNumber(protocol, block, "costCorrelation")
            ),
            CostNews = ProtocolSettings.OptionalNumber(protocol, block, "costNews"),
            Firms = [.. block.Blocks("firms").Select(firm => new FirmChange(firm, protocol))],
        };
    }

    /// <summary>Refuses what makes no sense for this baseline.</summary>
    public void Check(OfferGame game, Market market, bool costLevelIsKnown)
    {
        foreach (var change in Firms)
        {
            if (change.Name is { } name && game.Firms.All(firm => firm.Name != name))
            {
                throw change.Block.Error(
                    "name",
                    $"is {Quoted.Text(name)}, which is no firm or group. They are {string.Join(", ", game.Firms.Select(firm => firm.Name))}."
                );
            }

            if (change.Mean is not null && !costLevelIsKnown)
            {
                throw change
                    .Block.Block("cost")
                    .Error(
                        "mean",
                        "cannot be set, since with buyer effects the level of costs is not identified. Use \"shift\"."
                    );
            }
        }

        var changed = Apply(game, market);
        if (game.Protocol.ObjectionTo(changed.Game.Lambda, changed.Game.Ban) is { } objection)
        {
            throw Block!.Error("lambda", objection);
        }

        if (
            changed.Market.Lineups.FirstOrDefault(lineup =>
                lineup.Size < (game.OutsideOption ? 1 : 2) || lineup.Size > Lineup.MaxFirms
            ) is
            { } odd
        )
        {
            throw Block!.Error(
                "firms",
                $"leaves some buyers with {odd.Size} firms, but each needs {(game.OutsideOption ? 1 : 2)} to {Lineup.MaxFirms}. "
                    + "Change it, or set such buyers aside with \"minFirms\" under \"estimate\"."
            );
        }

        if (changed.Game.Firms.Any(firm => firm.Cost is LognormalCost { Mean: <= 0 }))
        {
            throw Block!.Error("firms", "gives a lognormal cost a mean of zero or less. Raise it.");
        }
    }

    public ChangedMarket Apply(OfferGame game, Market market)
    {
        var firms = game.Firms.Select(firm => firm with { CostNews = CostNews ?? firm.CostNews }).ToList();
        var origins = Enumerable.Range(0, game.Firms.Count).ToList();
        var counts = market
            .Lineups.Select(lineup => origins.Select(type => lineup.Types.AsSpan().Count(type)).ToList())
            .ToArray();
        foreach (var change in Firms)
        {
            foreach (
                var type in Enumerable
                    .Range(0, game.Firms.Count)
                    .Where(type => (change.Name ?? game.Firms[type].Name) == game.Firms[type].Name)
            )
            {
                Array.ForEach(counts, count => count[type] = Math.Max(0, (change.Count ?? count[type]) + change.Add));
                if (change.Only is not { } only)
                {
                    firms[type] = change.Apply(firms[type]);
                    continue;
                }

                firms.Add(change.Apply(firms[type]));
                origins.Add(type);
                foreach (var count in counts)
                {
                    count.Add(Math.Min(only, count[type]));
                    count[type] -= count[^1];
                }
            }
        }

        var alpha = Values.Alpha ?? game.Alpha;
        var changed = game with
        {
            Alpha = alpha,
            Lambda = Lambda ?? game.Lambda,
            Ban = Ban ?? game.Ban,
            CostCorrelation = Values.Correlation ?? game.CostCorrelation,
            Shoppers = Values is { ShopperAlpha: null, Bonus: null }
                ? game.Shoppers
                : new Shoppers(
                    Values.ShopperAlpha ?? game.Shoppers?.Alpha ?? alpha,
                    Values.Bonus ?? game.AskedFirmBonus
                ),
            Firms = firms,
        };
        return new ChangedMarket(
            changed,
            Firms.Any(change => change.MovesFirms)
                ? market with
                {
                    Lineups =
                    [
                        .. counts.Zip(market.Lineups, (count, old) => Lineup.Of(count) with { Share = old.Share }),
                    ],
                }
                : market,
            [.. origins]
        );
    }

    private sealed class FirmChange(SettingsBlock block, Protocol protocol)
    {
        private readonly double? news = ProtocolSettings.OptionalNumber(protocol, block, "costNews");
        private readonly double? delta = block.OptionalNumber("delta");
        private readonly double shift = block.Block("cost").Number("shift", 0);
        private readonly double? sd = block.Block("cost").OptionalNumber("sd", NumberRange.Positive);

        public SettingsBlock Block => block;

        /// <summary>Null for every firm.</summary>
        public string? Name { get; } = block.OptionalText("name");

        public int? Count { get; } = block.OptionalInteger("count", 0, Lineup.MaxFirms);

        public int Add { get; } = block.Integer("add", 0, -Lineup.MaxFirms, Lineup.MaxFirms);

        /// <summary>How many of the group's firms the new δ and costs are for; null for all.</summary>
        public int? Only { get; } = block.OptionalInteger("only", 1, Lineup.MaxFirms);

        public double? Mean { get; } = block.Block("cost").OptionalNumber("mean");

        public bool MovesFirms => Count is not null || Add != 0 || Only is not null;

        public FirmType Apply(FirmType firm) =>
            firm with
            {
                Delta = delta ?? firm.Delta,
                CostNews = news ?? firm.CostNews,
                Cost = firm.Cost with { Mean = (Mean ?? firm.Cost.Mean) + shift, Sd = sd ?? firm.Cost.Sd },
            };
    }
}
