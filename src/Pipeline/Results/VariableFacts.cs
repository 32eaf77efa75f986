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

    /// <summary>The same with a sampling weight for each value, or with none.</summary>
    public static VariableFacts Of(string name, IEnumerable<double> values, IEnumerable<double>? weights)
    {
        var facts = Of(name, values);
        if (weights is null || facts.Count < 2)
        {
            return facts;
        }

        var known = values.Zip(weights).Where(one => double.IsFinite(one.First)).ToArray();
        var weighted = new WeightedValues([.. known.Select(one => one.First)], [.. known.Select(one => one.Second)]);
        return facts with { Mean = weighted.Mean, Sd = weighted.Sd, Median = weighted.Quantile(0.5) };
    }

    public static Table Table(IEnumerable<VariableFacts> rows) =>
        new(
            FileName,
            "Variables",
            ["variable", "count", "mean", "sd", "min", "median", "max"],
            rows.Select(row => new Cell[] { row.Name, row.Count, row.Mean, row.Sd, row.Min, row.Median, row.Max })
        );
}
