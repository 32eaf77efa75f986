using Counteroffer.Data;
using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>What a calibration matches: a panel of firms, or else target moments.</summary>
/// <param name="Chosen">The moments that the pipeline lists, if any.</param>
internal sealed record CalibrationData(
    string Source,
    FirmPanel? Panel,
    IReadOnlyList<TargetRow> Targets,
    Measurement Measurement,
    IReadOnlyList<string> Chosen
)
{
    // Of its own size: the error of a target that comes without one.
    private const double AssumedError = 0.01;

    // Entrants, and firms that are seen twice, below which moments are far from normal.
    private const int Fewest = 10;

    /// <summary>The moments that are matched. A panel's mean price is matched only on request, since it needs prices in the units of v.</summary>
    public IReadOnlyList<string> Names =>
        Chosen.Count > 0 ? Chosen : [.. Available.Where(name => Panel is null || name != FirmMoments.MeanPrice)];

    /// <summary>A size grid that the data are unlikely to fill.</summary>
    public double Reach =>
        Panel is null ? 6 * Values().GetValueOrDefault("averageSize") : 1.5 * Panel.Rows.Max(row => row.Customers);

    private IEnumerable<string> Available =>
        Panel is null
            ? Targets.Select(target => target.Name)
            : FirmMoments.Names.Where(name => name != "averageMarkup" || Panel.HasMarkups);

    public static CalibrationData Read(
        TableReader table,
        Measurement measurement,
        IReadOnlyList<string> chosen,
        CancellationToken cancellation
    )
    {
        var data = TargetRow.AreIn(table)
            ? new CalibrationData(
                table.Source,
                null,
                TargetRow.Read(table, FirmMoments.Names, Impossibility),
                measurement,
                chosen
            )
            : new(table.Source, FirmPanel.Read(table, measurement.InLevels, cancellation), [], measurement, chosen);
        return chosen.Except(data.Available).FirstOrDefault() is { } missing
            ? throw new InputException(
                $"estimate.moments names {missing}, which {table.Source} does not give.\nAdd it there, or leave it out."
            )
            : data;
    }

    /// <summary>Every moment that the data give. One that a panel is too thin for is NaN.</summary>
    public Dictionary<string, double> Values()
    {
        var statistics = Panel is null ? null : new PanelSummary(Panel, Measurement, [.. Available]);
        return Available
            .Zip(statistics?.Of(statistics.Means()) ?? Targets.Select(target => target.Value))
            .ToDictionary();
    }

    public IEnumerable<string> Warnings() =>
        Panel?.Warnings()
        ??
        [
            .. Targets.Any(target => target.Se is null)
                ?
                [
                    "The targets have no \"se\" column, so each counts as known to 1%. Standard errors and intervals show only what that implies, and there is no test of fit.",
                ]
                : (string[])[],
            .. Available
                .Except(Names)
                .Select(name => $"The target {name} is not matched, since estimate.moments leaves it out."),
        ];

    /// <summary>The matched targets, with their standard errors.</summary>
    public Target[] Matched() =>
        [
            .. Names
                .Select(name => Targets.First(target => target.Name == name))
                .Select(row => new Target(
                    row.Name,
                    row.Value,
                    row.Se ?? (AssumedError * Math.Abs(row.Value)),
                    IsSeAssumed: row.Se is null
                )),
        ];

    public MomentProblem Problem(IReadOnlyList<Parameter> parameters, ModelSummary model)
    {
        if (Panel is null)
        {
            return new TargetProblem(parameters, Matched(), model);
        }

        var statistics = new PanelSummary(Panel, Measurement, Names);
        var means = statistics.Means();
        var (entrants, pairs) = (
            Math.Round(means[(int)FirmMoments.Sum.Entrants] * statistics.Units),
            Math.Round(means[(int)FirmMoments.Sum.Pairs] * statistics.Units)
        );
        var fault =
            pairs < Fewest
                ? $"has {pairs} cases of a firm in two successive periods, and a calibration needs {Fewest}.\nUse a longer panel."
            : entrants < Fewest && Names.Contains("entryRate")
                ? $"has {entrants} firms that enter after its first period, and the entry rate needs {Fewest}.\nIf the panel is balanced by design, list the other moments under estimate.moments."
            : Names.Zip(statistics.Of(means)).FirstOrDefault(moment => !double.IsFinite(moment.Second)).First
                is { } broken
                ? $"gives no value for {broken}.\nCheck that prices and sizes vary."
            : null;
        return fault is null
            ? new SummaryProblem(parameters, statistics, model)
            : throw new InputException($"{Source} {fault}");
    }

    private static string? Impossibility(string name, double value) =>
        name switch
        {
            "entryRate" when value is <= 0 or >= 1 => "a share between 0 and 1",
            "averageSize" when value < 1 => "at least 1",
            "priceDispersion" or "salesGrowthDispersion" when value <= 0 => "above 0",
            "pricePersistence" when Math.Abs(value) >= 1 => "a correlation between -1 and 1",
            _ => null,
        };
}
