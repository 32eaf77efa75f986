using Counteroffer.Data;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>One entry of a scenario's <c>firms</c>: a change to the number, δ or costs of some firms.</summary>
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
    }

    /// <summary>How many of the group's firms the new δ and costs are for; null for all.</summary>
    public int? Only { get; }

    public bool ChangesLineups => count is not null || added != 0 || Only is not null;

    /// <summary>Refuses what makes no sense for this baseline.</summary>
    public void Check(OfferGame game, bool costLevelIsKnown)
    {
        if (name is not null && !game.Firms.Any(IsFor))
        {
            var known = string.Join(", ", game.Firms.Select(firm => firm.Name));
            throw block.Error("name", $"is {Quoted.Text(name)}, which is no firm or group. They are {known}.");
        }

        if (costMean is not null && !costLevelIsKnown)
        {
            const string Message =
                "cannot be set, since with buyer effects the level of costs is not identified. Use \"shift\".";
            throw block.Block("cost").Error("mean", Message);
        }
    }

    public bool IsFor(FirmType group) => name is null || name == group.Name;

    /// <summary>The group's number of firms in a lineup that had so many of them.</summary>
    public int CountAfter(int before) => Math.Max(0, (count ?? before) + added);

    public FirmType Apply(FirmType firm)
    {
        var cost = firm.Cost with { Mean = (costMean ?? firm.Cost.Mean) + costShift, Sd = costSd ?? firm.Cost.Sd };
        return firm with { Delta = delta ?? firm.Delta, CostNews = costNews ?? firm.CostNews, Cost = cost };
    }
}
