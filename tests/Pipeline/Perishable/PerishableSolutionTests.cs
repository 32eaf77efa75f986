using Counteroffer.Data;
using Counteroffer.Model.Perishable;
using Counteroffer.Pipeline.Perishable;

namespace Counteroffer.Pipeline.Tests.Perishable;

public sealed class PerishableSolutionTests
{
    [Fact]
    public void AReportWithoutDataDrawsEachChartOnce()
    {
        using var runs = new Runs();
        Assert.True(
            runs.Run(
                "run",
                """
                { "model": { "kind": "perishable-goods", "horizon": 2, "periods": 2, "arrivals": 1, "alpha": 1,
                             "products": [{ "name": "a", "firm": "A", "capacity": 2, "delta": 1 }] } }
                """
            )
        );
        Assert.Equal(1, runs.Text("report.html").AsSpan().Count("equilibrium-prices.svg"));
    }

    [Fact]
    public void AStateSpaceThatWillNotFitIsRefusedWithItsSize()
    {
        var season = new Season(["A"], [.. "abcde".Select(name => new Good($"{name}", 0, 199, 1))], [new(1, 1, 1)], 0);
        Assert.Contains(
            "320,000,000,000 inventory states",
            Assert.Throws<InputException>(() => SeasonLimits.Check(season)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void DemandMustFallWithPrice() =>
        Assert.Contains(
            "in period 1",
            Assert
                .Throws<InputException>(() =>
                    SeasonLimits.Check(new(["A"], [new("a", 0, 1, 1)], [new(1, 1, 1), new(1, 1, 0)], 0))
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void TheTrapNeedsScarcity()
    {
        static PerishableSolution With(double arrivals) =>
            PerishableSolution.Of(
                DynamicSolver.Solve(
                    new Season(
                        ["A", "B"],
                        [new("a", 0, 2, 1), new("b", 1, 2, 1)],
                        [new(1, arrivals, 1), new(1, arrivals, 0.2)],
                        0.5
                    ),
                    Regime.Competition
                )
            );
        Assert.All(With(0.01).Trap, count => Assert.Equal(0, count.States));
        var scarce = With(4);

        // Each state with something to sell is drawn once, so that no point hides another.
        var map = Assert.Single(scarce.Charts(), chart => chart.Name == "equilibrium-trap").Series;
        Assert.Equal(
            Enumerable.Range(1, 8),
            map.SelectMany(series => series.X.Zip(series.Y, (x, y) => (int)((3 * x) + y))).Order()
        );
        Assert.Equal(
            scarce.Trap[0].States,
            map.Where(series => series.Name != "Neither").Sum(series => series.X.Count)
        );
        Assert.Equal(
            scarce
                .Pricing.Where(row => row is { Time: 0, InTrap: true })
                .DistinctBy(row => string.Join(' ', row.Inventories))
                .Count(),
            scarce.Trap[0].States
        );
    }
}
