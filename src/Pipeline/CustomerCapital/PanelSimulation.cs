using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>The size of a synthetic panel, as the <c>simulate</c> block gives it, and the making of one.</summary>
/// <param name="Firms">How many there are on a date, on average.</param>
internal sealed record PanelSimulation(int Firms, int Periods)
{
    public static PanelSimulation Read(SettingsBlock simulate) =>
        new(
            simulate.Integer("firms", fallback: 5000, min: 10, max: 1_000_000),
            simulate.Integer("periods", fallback: 5, min: 2, max: 100)
        );

    /// <summary>The size of a real panel.</summary>
    public static PanelSimulation Like(FirmPanel panel) =>
        new(Math.Max(1, panel.Rows.Count() / panel.Periods), panel.Periods);

    public FirmPanel Draw(Population population, Measurement measurement, ulong seed) =>
        PanelSummary.Simulate(population, measurement, Firms, Periods, SeededRandom.Derive(seed, Streams.Simulation));

    /// <summary>Draws a panel into firms.csv.</summary>
    public SimulationResult Write(Stage stage, Population population, Measurement measurement, RowRules rules)
    {
        var frame = FrameOf(Draw(population, measurement, stage.Seed));
        var result = SimulationResult.Write(
            stage,
            frame.Count,
            $"Simulated {frame.Count} rows of a synthetic panel into firms.csv.",
            ("firms.csv", rules.AsRecorded(frame).Csv())
        );
        string?[] warnings = [EconomyWarnings.BindingGrid(population), EconomyWarnings.NegativePrices(population)];
        return result with { Warnings = [.. warnings.OfType<string>()] };
    }

    private static Frame FrameOf(FirmPanel panel)
    {
        var rows = panel.Rows.ToArray();
        var firmNumbers = panel.Firms.SelectMany((history, firm) => Enumerable.Repeat(firm + 1, history.Length));
        return new Frame(
            "",
            rows.Length,
            [
                new("firm", [.. firmNumbers]),
                new("period", [.. rows.Select(row => row.Period)]),
                new("customers", [.. rows.Select(row => row.Customers)]),
                new("price", [.. rows.Select(row => row.Price)]),
                new("markup", [.. rows.Select(row => row.Markup)]),
            ]
        );
    }
}
