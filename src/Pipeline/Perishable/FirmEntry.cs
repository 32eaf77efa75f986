using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>
/// One entry of a scenario's <c>firms</c>: a new firm, with copies of a firm's products or of one product.
/// </summary>
internal sealed class FirmEntry(SettingsBlock block, ISet<string> takenNames)
{
    private readonly string like = block.Text("like");
    private readonly double deltaShift = block.Number("deltaShift", 0);
    private readonly int? capacity = block.OptionalInteger(
        "capacity",
        min: 1,
        max: PerishableModelSettings.LargestCapacity
    );

    public string Name { get; } = block.UniqueName(takenNames);

    /// <summary>Refuses names that do not suit the season which has all firms and products.</summary>
    public void Check(Season whole)
    {
        if (whole.Firms.Contains(Name))
        {
            throw block.Error("name", $"is {Quoted.Text(Name)}, which is a firm already. Give a new firm a new name.");
        }

        if (Originals(whole, whole).Length == 0)
        {
            var known = string.Join(", ", whole.Firms.Union(whole.Goods.Select(good => good.Name)));
            throw block.Error("like", $"is {Quoted.Text(like)}, which is no firm or product. They are {known}.");
        }
    }

    /// <summary>The season with the new firm, or as it is if it has nothing to copy.</summary>
    public Season Into(Season season, Season whole)
    {
        Good Copy(Good good) =>
            new(
                $"{Name}: {good.Name}",
                season.Firms.Count,
                capacity ?? good.Capacity,
                good.Utility + deltaShift,
                good.OutsideRate
            );
        Good[] copies = [.. Originals(season, whole).Select(Copy)];
        return copies.Length == 0
            ? season
            : season with
            {
                Firms = [.. season.Firms, Name],
                Goods = [.. season.Goods, .. copies],
            };
    }

    private Good[] Originals(Season season, Season whole)
    {
        var isFirm = whole.Firms.Contains(like);
        return [.. season.Goods.Where(good => like == (isFirm ? season.Firms[good.Firm] : good.Name))];
    }
}
