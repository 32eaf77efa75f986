using Counteroffer.Data;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// One entry of a scenario's <c>firms</c>: a new firm, or a change to the number, δ or costs of some.
/// </summary>
internal sealed class FirmChange
{
    private readonly SettingsBlock block;
    private readonly double? costNews;
    private readonly double? delta;
    private readonly double costShift;
    private readonly double? costSd;
    private readonly double? costMean;

    // The group that is changed; null for every group.
    private readonly string? name;

    // The firm or group whose values a new one has, apart from those that are given.
    private readonly string? like;

    // In each lineup the group's number of firms is first set, if a count is given, and then added to.
    private readonly int? count;
    private readonly int added;

    public FirmChange(SettingsBlock block, Protocol protocol)
    {
        this.block = block;
        costNews = ProtocolSettings.OptionalNumber(protocol, block, "costNews");
        delta = block.OptionalNumber("delta");
        var cost = block.Block("cost");
        costShift = cost.Number("shift", 0);
        costSd = cost.OptionalNumber("sd", NumberRange.Positive);
        name = block.OptionalText("name");
        count = block.OptionalInteger("count", min: 0, max: Lineup.MaxFirms);
        added = block.Integer("add", 0, min: -Lineup.MaxFirms, max: Lineup.MaxFirms);
        Only = block.OptionalInteger("only", min: 1, max: Lineup.MaxFirms);
        costMean = cost.OptionalNumber("mean");
        like = block.OptionalText("like");
    }

    /// <summary>How many of the group's firms the new δ and costs are for; null for all.</summary>
    public int? Only { get; }

    public bool ChangesLineups => count is not null || added != 0 || Only is not null;

    /// <summary>How many firms of a new name each buyer meets.</summary>
    public int EntrantCount => count is null && added == 0 ? 1 : CountAfter(0);

    /// <summary>Refuses what makes no sense for this baseline.</summary>
    public void Check(OfferGame game, bool costLevelIsKnown)
    {
        var known = string.Join(", ", game.Firms.Select(firm => firm.Name));
        if (like is not null && !game.Firms.Any(firm => firm.Name == like))
        {
            throw block.Error("like", $"is {Quoted.Text(like)}, which is no firm or group. They are {known}.");
        }

        var isNew = !game.Firms.Any(IsFor);
        if (isNew && ModelOfEntrant(game) is null)
        {
            throw block.Error(
                "name",
                $"is {Quoted.Text(name!)}, which is no firm or group. They are {known}. "
                    + "To add a new firm, say which it is \"like\", or give its cost's \"mean\" and \"sd\"."
            );
        }

        if (!isNew && like is not null)
        {
            throw block.Error("like", "is for a new firm. Give it a \"name\" that no other has.");
        }

        if (isNew && Only is not null)
        {
            throw block.Error("only", "is for firms that are already there. Use \"count\" for a new one.");
        }

        if (costMean is not null && !costLevelIsKnown)
        {
            const string Message =
                "cannot be set, since with buyer effects the level of costs is not identified. Use \"shift\".";
            throw block.Block("cost").Error("mean", Message);
        }
    }

    public bool IsFor(FirmType group) => name is null || name == group.Name;

    /// <summary>
    /// The type whose values a new firm starts from: the one that it is like, or the first if its costs are given.
    /// Null if this is no new firm. A name alone is not enough, since it may be a slip.
    /// </summary>
    public int? ModelOfEntrant(OfferGame game)
    {
        var isDescribed = like is not null || (costMean is not null && costSd is not null);
        return game.Firms.Any(IsFor) || !isDescribed
            ? null
            : game.Firms.Index().FirstOrDefault(firm => firm.Item.Name == like).Index;
    }

    public FirmType Entrant(FirmType model) => Apply(model) with { Name = name! };

    /// <summary>The group's number of firms in a lineup that had so many of them.</summary>
    public int CountAfter(int before) => Math.Max(0, (count ?? before) + added);

    public FirmType Apply(FirmType firm)
    {
        var cost = firm.Cost with { Mean = (costMean ?? firm.Cost.Mean) + costShift, Sd = costSd ?? firm.Cost.Sd };
        return firm with { Delta = delta ?? firm.Delta, CostNews = costNews ?? firm.CostNews, Cost = cost };
    }
}
