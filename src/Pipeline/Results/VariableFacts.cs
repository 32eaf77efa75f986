using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Results;

/// <summary>One row of a table of summary statistics.</summary>
internal sealed record VariableFacts(
    string Name,
    int Count,
    double? Mean,
    double? Sd,
    double? Min,
    double? Median,
    double? Max
)
{
    public const string FileName = "describe-variables.csv";

    /// <summary>Of the values that are finite.</summary>
    public static VariableFacts Of(string name, IEnumerable<double> values) =>
        values.Where(double.IsFinite).ToArray() is { Length: > 0 } known
            ? new(
                name,
                known.Length,
                known.Mean(),
                known.Length > 1 ? known.StandardDeviation() : null,
                known.Min(),
                known.Median(),
                known.Max()
            )
            : new(name, 0, null, null, null, null, null);

    public static Table Table(IEnumerable<VariableFacts> rows) =>
        new(
            FileName,
            "Variables",
            ["variable", "count", "mean", "sd", "min", "median", "max"],
            rows.Select(row => new Cell[] { row.Name, row.Count, row.Mean, row.Sd, row.Min, row.Median, row.Max })
        );
}
