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

    /// <summary>The facts of those values that are finite.</summary>
    public static VariableFacts Of(string name, IEnumerable<double> values)
    {
        var known = values.Where(double.IsFinite).ToArray();
        if (known.Length == 0)
        {
            return new VariableFacts(name, Count: 0, Mean: null, Sd: null, Min: null, Median: null, Max: null);
        }

        var mean = known.Mean();
        double? sd = known.Length > 1 ? known.StandardDeviation() : null;
        return new VariableFacts(name, known.Length, mean, sd, known.Min(), known.Median(), known.Max());
    }

    public static Table Table(IEnumerable<VariableFacts> rows) =>
        new(
            FileName,
            "Variables",
            ["variable", "count", "mean", "sd", "min", "median", "max"],
            rows.Select(row => new Cell[] { row.Name, row.Count, row.Mean, row.Sd, row.Min, row.Median, row.Max })
        );
}
