using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>A season's figures by period, as results hold them.</summary>
internal static class SeasonPaths
{
    public const string InTrapKey = "inTrap";

    /// <param name="countsTrap">Whether the prices are competitive ones, for which the trap is counted.</param>
    public static TimePath Of(string name, Season season, IReadOnlyList<PeriodFigures> periods, bool countsTrap)
    {
        double[] Each(Func<PeriodFigures, double> of) => [.. periods.Select(of)];
        List<PathOutcome> outcomes =
        [
            PostedPrice(Each(one => one.PostedPrice)),
            Bookings(Each(one => one.Sales)),
            LoadFactor(Each(one => one.LoadFactor)),
            new("sellOuts", "Share of products sold out", Each(one => one.SellOuts)),
            new("revenue", "Revenue", Each(one => one.Revenue)),
            new("consumerSurplus", "Consumer surplus", Each(one => one.ConsumerSurplus)),
            new("welfare", "Welfare", Each(one => one.Revenue + one.ConsumerSurplus)),
        ];
        if (countsTrap)
        {
            outcomes.Add(new(InTrapKey, "Share of posted prices in the trap", Each(one => one.InTrap / one.Posted)));
        }

        return new TimePath(name, [.. periods.Select((_, period) => season.Start(period))], outcomes);
    }

    public static PathOutcome PostedPrice(double[] values) => new("postedPrice", "Mean posted price", values);

    public static PathOutcome Bookings(double[] values) => new("bookings", "Bookings", values);

    public static PathOutcome LoadFactor(double[] values) => new("loadFactor", "Load factor", values);

    /// <summary>Whether the prices that a path of dynamic pricing rests on are few enough to keep.</summary>
    public static bool CanFollow(Season season) => DynamicPath.Size(season) <= DynamicPath.LargestSize;
}
