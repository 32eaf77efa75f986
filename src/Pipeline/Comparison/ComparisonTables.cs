using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Comparison;

/// <summary>
/// A comparison's tables for programs, with a row for each specification and figure. Each is there even if it has no
/// rows, so that none of an earlier comparison can stay behind.
/// </summary>
internal static class ComparisonTables
{
    public static Table[] Of(IReadOnlyList<Specification> all) =>
        [Parameters(all), Statistics(all), Fit(all), Counterfactual(all)];

    public static int? FreeParameters(Specification one) =>
        one.Converged ? one.Parameters.Count(parameter => !parameter.IsFixed) : null;

    public static int? Moments(Specification one) => one.Basis?.Moments.Count is > 0 and var count ? count : null;

    private static Table Parameters(IReadOnlyList<Specification> all)
    {
        static Cell[] Row(Specification one, ParameterEstimate parameter) =>
            [
                one.Name,
                parameter.Name,
                Cell.Number(parameter.Estimate, one.ErrorOf(parameter)),
                Cell.StandardError(parameter.Se),
                Cell.StandardError(parameter.RobustSe),
                parameter switch
                {
                    { IsFixed: true } => "fixed",
                    { AtBound: true } => "at bound",
                    _ => parameter.Caution ?? "",
                },
            ];

        return ForPrograms(
            "compare-parameters.csv",
            "Estimates",
            ["parameter", "estimate", "se", "robust se", "note"],
            all.SelectMany(one => one.Parameters, Row)
        );
    }

    private static Table Statistics(IReadOnlyList<Specification> all)
    {
        static Cell[] Row(Specification one) =>
            [
                one.Name,
                one.Converged ? "converged" : "not converged",
                Count(one.Observations),
                Count(FreeParameters(one)),
                Count(Moments(one)),
                one.J?.Statistic,
                Count(one.J?.Df),
                one.J?.PValue,
                one.LogLikelihood,
                .. HeldOutStatistic.All.Select(statistic => statistic.Of(one)),
            ];

        string[] columns = ["status", "observations", "free parameters", "moments", "J", "df", "p", "log-likelihood"];
        return ForPrograms(
            "compare-statistics.csv",
            "Samples and tests",
            [.. columns, .. HeldOutStatistic.All.Select(statistic => statistic.Name)],
            all.Select(Row)
        );
    }

    private static Table Fit(IReadOnlyList<Specification> all)
    {
        static IEnumerable<Cell[]> Rows(Specification one, string sample, IEnumerable<FitRow> fit) =>
            fit.Select(
                Cell[] (row) =>
                    [one.Name, sample, row.Name, row.Segment ?? "", row.Data, row.Model, row.Se, row.Lower, row.Upper]
            );

        return ForPrograms(
            "compare-fit.csv",
            "Data against model",
            ["sample", "figure", "segment", "data", "model", "se", "lower", "upper"],
            all.SelectMany(one =>
                Rows(one, "estimation", one.Fit).Concat(Rows(one, "held out", one.Validation?.Fit ?? []))
            )
        );
    }

    private static Table Counterfactual(IReadOnlyList<Specification> all)
    {
        static Cell[] Row(Specification one, HeadlineChange change) =>
            [
                one.Name,
                change.Scenario,
                change.Label,
                change.Segment ?? "",
                change.InPercent ? "percent" : "level",
                Cell.Number(change.Change, change.Uncertainty),
                Cell.Number(change.Interval?.Lower, change.Uncertainty),
                Cell.Number(change.Interval?.Upper, change.Uncertainty),
                one.Counterfactual!.Intervals,
                one.Counterfactual.Level,
                change.Note ?? "",
            ];

        return ForPrograms(
            "compare-counterfactual.csv",
            "Headline changes",
            ["scenario", "outcome", "segment", "unit", "change", "lower", "upper", "intervals", "level", "note"],
            all.SelectMany(one => one.Counterfactual?.Changes ?? [], Row)
        );
    }

    private static Cell Count(int? value) => value is { } count ? Cell.Integer(count) : Cell.Missing;

    private static Table ForPrograms(string fileName, string title, string[] columns, IEnumerable<Cell[]> rows) =>
        new(fileName, title, ["specification", .. columns], rows) { IsShown = false, InReport = ReportPlace.FileOnly };
}
