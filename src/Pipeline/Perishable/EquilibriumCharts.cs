using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The charts of a solved season.</summary>
internal static class EquilibriumCharts
{
    /// <summary>Which of two products are in the Bertrand scarcity trap.</summary>
    [Flags]
    private enum Trapped
    {
        None = 0,
        First = 1,
        Second = 2,
        Both = First | Second,
    }

    public static IEnumerable<Chart> Of(PerishableSolution solution)
    {
        if (solution.FullStocks.Count == 0)
        {
            yield break;
        }

        yield return Prices(solution);
        yield return Scarcity(solution);
        yield return TrapShare(solution);
        if (solution.Products.Count == 2 && solution.Pricing.Any(row => row.InTrap))
        {
            yield return TrapMap(solution);
        }
    }

    private static Chart Prices(PerishableSolution solution)
    {
        var lines = Lines(solution, "", SeriesKind.Line, row => row.Price);
        return new Chart("equilibrium-prices", "Prices while nothing is sold", "Time", "Price", [.. lines])
        {
            Caption = "At the start of each period, with full stocks.",
        };
    }

    private static Chart Scarcity(PerishableSolution solution)
    {
        var own = Lines(solution, ", own", SeriesKind.Line, row => row.OwnScarcity);
        var competitors = Lines(solution, ", competitors", SeriesKind.DashedLine, row => row.CompetitorScarcity);
        return new Chart(
            "equilibrium-scarcity",
            "Scarcity effects while nothing is sold",
            "Time",
            "Later revenue lost by a sale",
            [.. own, .. competitors]
        );
    }

    /// <summary>One line through time for each product, at full stocks.</summary>
    private static IEnumerable<Series> Lines(
        PerishableSolution solution,
        string suffix,
        SeriesKind kind,
        Func<StatePrice, double> height
    )
    {
        foreach (var (colour, rows) in solution.FullStocks.GroupBy(row => row.Product).Index())
        {
            double[] times = [.. rows.Select(row => row.Time)];
            double[] heights = [.. rows.Select(height)];
            yield return new Series(rows.Key + suffix, kind, times, heights) { Colour = colour };
        }
    }

    private static Chart TrapShare(PerishableSolution solution)
    {
        double[] times = [.. solution.Trap.Select(row => row.Time)];
        double[] percentages = [.. solution.Trap.Select(row => 100.0 * row.States / solution.States)];
        List<Series> series = [new("States", SeriesKind.Line, times, percentages)];
        if (solution.Path?.Find(SeasonPaths.InTrapKey) is { } posted)
        {
            series.Add(new("Posted prices", SeriesKind.Line, times, [.. posted.Values.Select(share => 100 * share)]));
        }

        return new Chart(
            "equilibrium-trap-share",
            "States in the Bertrand scarcity trap",
            "Time",
            "% in the trap",
            series
        )
        {
            Caption = "Every inventory state counts the same, however unlikely. Posted prices count by their chance.",
        };
    }

    private static Chart TrapMap(PerishableSolution solution)
    {
        var first = solution.Products[0].Product;
        var second = solution.Products[1].Product;
        var rows = MostEvenlySplit(solution.Pricing);
        var states = rows.GroupBy(row => (X: (double)row.Inventories[0], Y: (double)row.Inventories[1]));
        var points = states.ToLookup(state => TrappedIn(state, first), state => state.Key);
        (Trapped Kind, string Name)[] legend =
        [
            (Trapped.First, $"Only {first}"),
            (Trapped.Second, $"Only {second}"),
            (Trapped.Both, "Both"),
            (Trapped.None, "Neither"),
        ];

        // A kind keeps its colour even if another has no points.
        List<Series> series = [];
        foreach (var (colour, (kind, name)) in legend.Index())
        {
            if (points.Contains(kind))
            {
                double[] x = [.. points[kind].Select(point => point.X)];
                double[] y = [.. points[kind].Select(point => point.Y)];
                series.Add(new Series(name, SeriesKind.Points, x, y) { Colour = colour });
            }
        }

        return new Chart(
            "equilibrium-trap",
            Invariant($"The Bertrand scarcity trap at time {rows.Key:G6}"),
            $"Stock of {first}",
            $"Stock of {second}",
            [.. series]
        )
        {
            Caption = "Which products sell for less than the welfare that their sale forgoes.",
        };
    }

    // The listed time at which the share of prices in the trap is nearest a half. A map of one colour shows no border.
    private static IGrouping<double, StatePrice> MostEvenlySplit(IEnumerable<StatePrice> pricing)
    {
        var timesWithTrap = pricing.GroupBy(row => row.Time).Where(rows => rows.Any(row => row.InTrap));
        return timesWithTrap.MinBy(rows => Math.Abs(rows.Average(row => row.InTrap ? 1.0 : 0) - 0.5))!;
    }

    private static Trapped TrappedIn(IEnumerable<StatePrice> state, string firstProduct)
    {
        var trapped = Trapped.None;
        foreach (var row in state.Where(row => row.InTrap))
        {
            trapped |= row.Product == firstProduct ? Trapped.First : Trapped.Second;
        }

        return trapped;
    }
}
