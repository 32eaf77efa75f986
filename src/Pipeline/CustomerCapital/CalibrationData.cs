using Counteroffer.Data;
using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Data.Wild;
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
    // A target that comes without a standard error is given this share of its own size as one.
    private const double AssumedError = 0.01;

    // With fewer entrants, or fewer cases of a firm in successive periods, the moments are far from normal.
    private const int Fewest = 10;

    /// <summary>The moments that are matched.</summary>
    public IReadOnlyList<string> Names => Chosen.Count > 0 ? Chosen : [.. Available.Where(IsMatchedByDefault)];

    public WildValues Wild => Panel?.Wild ?? WildValues.None;

    public RowSelection Selection { get; init; } = RowSelection.None;

    private IEnumerable<string> Available =>
        Panel is null
            ? Targets.Select(target => target.Name)
            : FirmMoments.Names.Where(name => name != FirmMoments.AverageMarkup || Panel.HasMarkups);

    public static CalibrationData Read(
        TableReader table,
        RowRules rules,
        Measurement measurement,
        IReadOnlyList<string> chosen,
        bool setsWildAside,
        CancellationToken cancellation
    )
    {
        FirmPanel? panel = null;
        TargetRow[] targets = [];
        RowSelection selection;
        if (TargetRow.AreIn(table, rules))
        {
            (targets, selection) = TargetRow.Read(table, rules, FirmMoments.Names, MustBe);
        }
        else
        {
            var read = FirmPanelReader.Read(table, rules, allowNegativePrices: measurement.InLevels, cancellation);
            var screened = WildFirms.Screen(read, table.Source, inLogs: !measurement.InLevels, setsWildAside);
            panel = screened with { Wild = screened.Wild.Renamed(rules.NameOf) };
            selection = panel.Selection;
        }

        var data = new CalibrationData(table.Source, panel, targets, measurement, chosen) { Selection = selection };
        if (chosen.Except(data.Available).FirstOrDefault() is { } missing)
        {
            throw new InputException(
                $"estimate.moments names {missing}, which {table.Source} does not give.\nAdd it there, or leave it out."
            );
        }

        return data;
    }

    /// <summary>The panel, for work that needs firms.</summary>
    public FirmPanel Firms() =>
        Panel
        ?? throw new InputException(
            $"{Source} has target moments, and so no firms to hold out.\nRemove \"holdOut\" under \"estimate\"."
        );

    /// <summary>Some of the panel's firms.</summary>
    /// <param name="firstPeriod">When their panel begins; null if it does with the first of them.</param>
    public CalibrationData Take(int[] firms, int? firstPeriod)
    {
        var panel = Firms().Take(firms);
        if (!panel.Rows.Any())
        {
            throw new InputException(
                $"No row of these firms in {Source} has values. Fill them in, or remove the firms."
            );
        }

        if (firstPeriod is { } first)
        {
            return this with { Panel = panel with { FirstPeriod = Math.Min(first, panel.FirstPeriod) } };
        }

        return panel.EmptyPeriod() is { } period
            ? throw new InputException(
                $"No firm has period {period} in {Source}, so entry cannot be measured. Join small segments."
            )
            : this with
            {
                Panel = panel,
            };
    }

    /// <summary>The customers of the average firm; 0 for targets that do not say.</summary>
    public double AverageSize() => Values().GetValueOrDefault(FirmMoments.AverageSize);

    /// <summary>Every moment that the data give. One that a panel is too thin for is NaN.</summary>
    public Dictionary<string, double> Values()
    {
        if (Panel is null)
        {
            return Targets.ToDictionary(target => target.Name, target => target.Value);
        }

        var summary = new PanelSummary(Panel, Measurement, [.. Available]);
        return summary.Names.Zip(summary.Of(summary.Means(Panel.Traits.WeightOf))).ToDictionary();
    }

    public IEnumerable<string> Warnings() => Panel?.Warnings() ?? Selection.Warnings().Concat(TargetWarnings());

    /// <summary>The targets of <see cref="Names"/>, with their standard errors.</summary>
    public Target[] MatchedTargets() => [.. Names.Select(TargetNamed)];

    public MomentProblem Problem(IReadOnlyList<Parameter> parameters, ModelSummary model)
    {
        if (Panel is null)
        {
            return new TargetProblem(parameters, MatchedTargets(), model);
        }

        var summary = new PanelSummary(Panel, Measurement, Names);
        RefuseThinPanel(summary);
        return new SummaryProblem(parameters, summary, model, Panel.Traits);
    }

    // For a value that a moment cannot have, what it must be instead; else null.
    private static string? MustBe(string name, double value) =>
        FirmMoments.Named(name).Range is { } range && !range.Contains(value) ? range.Wording : null;

    // A panel's mean price is matched only on request, since it needs prices in the units of v.
    private bool IsMatchedByDefault(string name) => Panel is null || name != FirmMoments.MeanPrice;

    private Target TargetNamed(string name)
    {
        var row = Targets.First(target => target.Name == name);
        var se = row.Se ?? (AssumedError * Math.Abs(row.Value));
        return new Target(name, row.Value, se, IsSeAssumed: row.Se is null);
    }

    private IEnumerable<string> TargetWarnings()
    {
        if (Targets.Any(target => target.Se is null))
        {
            yield return "The targets have no \"se\" column, so each counts as known to 1%. "
                + "Standard errors and intervals show only what that implies, and there is no test of fit.";
        }

        foreach (var name in Available.Except(Names))
        {
            yield return $"The target {name} is not matched, since estimate.moments leaves it out.";
        }
    }

    private void RefuseThinPanel(PanelSummary summary)
    {
        var means = summary.Means();
        var perFirm = FirmSums.In(means);
        var pairs = Math.Round(perFirm.Pairs * summary.Units);
        if (pairs < Fewest)
        {
            throw new InputException(
                $"{Source} has {pairs} cases of a firm in two successive periods, and a calibration needs {Fewest}.\n"
                    + "Use a longer panel."
            );
        }

        var entrants = Math.Round(perFirm.Entrants * summary.Units);
        if (entrants < Fewest && Names.Contains(FirmMoments.EntryRate))
        {
            throw new InputException(
                $"{Source} has {entrants} firms that enter after its first period, and the entry rate needs {Fewest}.\n"
                    + "If the panel is balanced by design, list the other moments under estimate.moments."
            );
        }

        foreach (var (name, value) in Names.Zip(summary.Of(means)))
        {
            if (!double.IsFinite(value))
            {
                throw new InputException($"{Source} gives no value for {name}.\nCheck that prices and sizes vary.");
            }
        }
    }
}
