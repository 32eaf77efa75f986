using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

internal static class SeasonLimits
{
    /// <summary>Refuses a season without finite prices, or whose states would take more than half of the machine's memory or more than an array holds.</summary>
    public static void Check(Season season)
    {
        if (season.Periods.Index().FirstOrDefault(period => !(period.Item.Alpha > 0)) is { Item: not null } flat)
        {
            throw new InputException(
                $"Demand does not fall with price in period {flat.Index}, so no price is too high. Raise estimate.alphaDays, or give alpha positive bounds."
            );
        }

        var (states, bytes, room) = (
            Inventories.Size(season),
            DynamicSolver.Bytes(season),
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2.0
        );
        if (bytes > room || ValueTable.Size(season) > Array.MaxLength)
        {
            throw new InputException(
                Invariant(
                    $"The capacities give {states:N0} inventory states, which over {season.Periods.Count} periods need {bytes / 1e9:N1} GB and will not fit (the limit here is {room / 1e9:N1} GB). "
                ) + "Use fewer products, smaller capacities or fewer periods."
            );
        }
    }
}
