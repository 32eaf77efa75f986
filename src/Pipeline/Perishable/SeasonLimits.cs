using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>
/// A season cannot be solved if it has no finite prices, or if its states would take more than half of the machine's
/// memory or more than an array holds.
/// </summary>
internal static class SeasonLimits
{
    private const double Gigabyte = 1e9;

    public static void Check(Season season)
    {
        if (Refusal(season) is { } refusal)
        {
            throw new InputException(refusal);
        }
    }

    /// <summary>Why a season cannot be solved; null if it can.</summary>
    public static string? Refusal(Season season)
    {
        foreach (var (p, period) in season.Periods.Index())
        {
            if (!(period.Alpha > 0))
            {
                return $"Demand does not fall with price in period {p}, so no price is too high. "
                    + "Raise estimate.alphaDays, or give alpha positive bounds.";
            }
        }

        var bytes = DynamicSolver.Bytes(season);
        var room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2.0;
        if (bytes > room || ValueTable.Size(season) > Array.MaxLength)
        {
            var (needed, limit) = Contrast.Of(bytes / Gigabyte, room / Gigabyte, digits: 4);
            return Invariant($"The capacities give {Inventories.Size(season):N0} inventory states, ")
                + Invariant($"which over {season.Periods.Count} periods need {needed} GB ")
                + $"and will not fit (the limit here is {limit} GB). "
                + "Use fewer products, smaller capacities or fewer periods.";
        }

        return null;
    }
}
