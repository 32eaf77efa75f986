using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>The one table of a comparison: a column for each specification, and a last one for the data.</summary>
internal sealed class ComparisonPaper
{
    public const string FileName = "compare.tex";

    // P-values are shown to four decimals.
    private const double SmallestPValueShown = 1e-4;

    // Figures of the data that differ by less than this share are the same but for the order of a sum.
    private const double Rounding = 1e-9;

    // An error of this size makes a cell show one decimal, and the next two.
    private const double OneDecimal = 1;
    private const double TwoDecimals = 0.1;

    private readonly IReadOnlyList<Specification> all;

    private ComparisonPaper(IReadOnlyList<Specification> all) => this.all = all;

    /// <param name="result">The comparison.</param>
    /// <param name="isBrief">Whether it must fit a screen, however many parameters there are.</param>
    public static PaperTable Of(ComparisonResult result, bool isBrief = false)
    {
        var all = result.Specifications;
        var paper = new ComparisonPaper(all);
        Panel[] panels =
        [
            ParameterPanel.Of(all, isBrief),
            new("Estimation", [.. paper.Statistics()]),
            new("Model fit", [.. paper.Figures(one => one.Fit)]),
            new("Held-out fit", [.. paper.HeldOut(), .. paper.Figures(one => one.Validation?.Fit ?? [])]),
            .. paper.Scenarios(),
        ];

        // Only rows of figures have an entry for the data.
        var hasData = panels.Any(panel => panel.Rows.Any(row => row.Entries.Count > all.Count));
        string[] names = [.. all.Select(one => one.Name)];
        string[] columns = hasData ? [.. names, "Data"] : names;
        var filled = panels.Select(panel => Filled(panel, columns.Length)).Where(panel => panel.Rows.Count > 0);
        return new PaperTable(FileName, "Specifications compared", columns, [.. filled], result.Notes);
    }

    /// <summary>Without the rows that are blank throughout, and with an entry in every column.</summary>
    private static Panel Filled(Panel panel, int columns)
    {
        PaperRow Padded(PaperRow row) =>
            row with
            {
                Entries = [.. row.Entries, .. Enumerable.Repeat<Cell[]>([], columns - row.Entries.Count)],
            };

        return panel with
        {
            Rows = [.. panel.Rows.Where(row => row.Entries.Any(entry => entry.Length > 0)).Select(Padded)],
        };
    }

    private static string Label(string name, string? segment) => segment is null ? name : $"{name}, segment {segment}";

    private static Cell[] Number(double? value, double error) => value is null ? [] : [Cell.Number(value, error)];

    private static Cell[] Count(int? value) => value is { } count ? [count] : [];

    private static Cell[] PValue(double? value) =>
        value switch
        {
            null => [],
            < SmallestPValueShown => ["< 0.0001"],
            _ => [Invariant($"{value:0.0000}")],
        };

    private static Cell[] Change(HeadlineChange? change) =>
        change switch
        {
            null => [],
            { Note: HeadlineChange.Unresolved } => ["~"],
            { Note: { } note } => [note],
            _ => [Cell.Number(change.Change, change.Uncertainty)],
        };

    private static Cell[] Interval(HeadlineChange? change)
    {
        if (change is not { Note: null })
        {
            return [];
        }

        Cell End(double end) => Cell.Number(end, change.Uncertainty);
        return change.Interval is { } ends ? ["[", End(ends.Lower), ", ", End(ends.Upper), "]"] : ["[n/a]"];
    }

    private PaperRow Row(string label, Func<Specification, Cell[]> entry) => new(label, [.. all.Select(entry)]);

    private IEnumerable<PaperRow> Statistics()
    {
        if (all.Any(one => !one.Converged))
        {
            yield return Row("status", one => [one.Converged ? "converged" : "not converged"]);
        }

        yield return Row("observations", one => Count(one.Observations));
        yield return Row("free parameters", one => Count(ComparisonTables.FreeParameters(one)));
        yield return Row("moments", one => Count(ComparisonTables.Moments(one)));
        yield return Row("J", one => Number(one.J?.Statistic, OneDecimal));
        yield return Row("degrees of freedom", one => Count(one.J?.Df));
        yield return Row("p-value", one => PValue(one.J?.PValue));
        yield return Row("log-likelihood", one => Number(one.LogLikelihood, TwoDecimals));
        if (all.Any(one => one.HasRobustErrors))
        {
            yield return Row("standard errors", one => one.Converged ? [one.HasRobustErrors ? "robust" : "usual"] : []);
        }
    }

    private IEnumerable<PaperRow> HeldOut()
    {
        foreach (var statistic in HeldOutStatistic.All)
        {
            yield return Row(statistic.Name, one => statistic.Of(one) is { Amount: not null } cell ? [cell] : []);
        }
    }

    private IEnumerable<PaperRow> Figures(Func<Specification, IReadOnlyList<FitRow>> fit)
    {
        var keys = all.SelectMany(fit).Select(row => (row.Name, row.Segment)).Distinct();
        foreach (var key in keys.OrderBy(key => key.Segment is not null))
        {
            var rows = all.Select(one => fit(one).FirstOrDefault(row => (row.Name, row.Segment) == key)).ToArray();
            var first = rows.OfType<FitRow>().First();

            // One precision for the whole row lets the eye run along it.
            var error = first.Se ?? ((first.Upper - first.Lower) / (2 * Estimation.Identification.Profile.Critical));
            Cell[][] model = [.. rows.Select(row => Number(row?.Model, error))];
            var label = Label(key.Name, key.Segment);
            if (rows.OfType<FitRow>().All(row => Math.Abs(row.Data - first.Data) <= Rounding * Math.Abs(first.Data)))
            {
                yield return new PaperRow(label, [.. model, Number(first.Data, error)]);
                continue;
            }

            // The specifications have different data, so each has its own figure beneath it.
            yield return new PaperRow(label, model);
            yield return new PaperRow(
                "",
                [.. rows.Select(Cell[] (row) => row is null ? [] : ["data: ", Cell.Number(row.Data, error)])]
            );
        }
    }

    private IEnumerable<Panel> Scenarios()
    {
        static IEnumerable<HeadlineChange> Changes(Specification one) => one.Counterfactual?.Changes ?? [];

        // Outcomes share a row only if they have the same meaning and unit.
        static (string, string, string?, bool) Key(HeadlineChange change) =>
            (change.Scenario, change.Label, change.Segment, change.InPercent);

        foreach (var scenario in all.SelectMany(Changes).GroupBy(change => change.Scenario))
        {
            List<PaperRow> rows = [];
            foreach (var outcome in scenario.DistinctBy(Key).OrderBy(change => change.Segment is not null))
            {
                HeadlineChange? Own(Specification one) => Changes(one).FirstOrDefault(own => Key(own) == Key(outcome));
                var label = Label(outcome.Label, outcome.Segment) + (outcome.InPercent ? " (%)" : "");
                rows.Add(Row(label, one => Change(Own(one))));
                rows.Add(Row("", one => Interval(Own(one))));
            }

            Cell[] Method(Specification one) =>
                one.Counterfactual is { Intervals: { } method } own && Changes(one).Intersect(scenario).Any()
                    ? [Invariant($"{100 * own.Level:0.#}% {method}")]
                    : [];

            yield return new Panel($"Change under \"{scenario.Key}\"", [.. rows, Row("intervals", Method)]);
        }
    }
}
