using System.Text.Json.Serialization;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>One figure in the data and in the estimated model.</summary>
/// <param name="Lower">With <paramref name="Upper"/>, the model's 95% interval; NaN if there is none.</param>
internal sealed record FitRow(string Name, double Data, double Model, double Lower, double Upper)
{
    public const string FileName = "estimate-fit.csv";

    // A 95% interval reaches this many standard errors to each side.
    private const double Critical = Estimation.Identification.Profile.Critical;

    /// <summary>The standard error of the data's figure, in a row without an interval.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Se { get; init; }

    /// <summary>The segment that it is for; null for all units.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Segment { get; init; }

    /// <summary>
    /// The share of units over which it is a mean, in the data and in the model. NaN if it is no mean.
    /// </summary>
    [JsonIgnore]
    public (double Data, double Model) Among { get; init; } = (1, 1);

    /// <summary>The intervals are by the delta method.</summary>
    /// <param name="data">Each figure's name and value.</param>
    /// <param name="model">The figures at some parameters, or null where there is no solution.</param>
    /// <param name="parameters">For their bounds.</param>
    /// <param name="estimate">A converged estimate.</param>
    public static FitRow[] Of(
        IReadOnlyList<(string Name, double Value)> data,
        Func<double[], double[]?> model,
        IReadOnlyList<Parameter> parameters,
        MomentEstimate estimate
    )
    {
        double[] FiguresAt(double[] values) => model(values) ?? Dense.Vector(data.Count, _ => double.NaN);

        var delta = new DeltaMethod(estimate.Parameters, parameters, (i, k) => estimate.Covariance![i, k]);
        double[][] nearby = [.. delta.Points.Select(FiguresAt)];
        var fitted = FiguresAt(estimate.Values);

        var rows = new FitRow[fitted.Length];
        foreach (var (figure, value) in fitted.Index())
        {
            var reach = Critical * delta.StandardError(point => nearby[point][figure]);
            rows[figure] = new FitRow(data[figure].Name, data[figure].Value, value, value - reach, value + reach);
        }

        return rows;
    }

    public static Table Table(IReadOnlyList<FitRow> rows, string fileName = FileName, string title = "Model fit")
    {
        var hasErrors = rows.Any(row => row.Se is not null);
        string[] columns = hasErrors
            ? ["figure", "data", "model", "se"]
            : ["figure", "data", "model", "lower", "upper"];
        var cells = rows.Select(row => hasErrors ? row.CellsWithError() : row.CellsWithInterval());
        if (rows.Any(row => row.Segment is not null))
        {
            columns = [.. columns, "segment"];
            cells = cells.Zip(rows, (Cell[] (own, row) => [.. own, row.Segment ?? ""]));
        }

        return new Table(
            fileName,
            $"{title}, with {(hasErrors ? "the data's standard errors" : "95% intervals")}",
            columns,
            cells
        );
    }

    private Cell[] CellsWithError() => [Name, Cell.Number(Data, Se), Cell.Number(Model, Se), Cell.StandardError(Se)];

    private Cell[] CellsWithInterval()
    {
        var modelSe = (Upper - Lower) / (2 * Critical);
        double[] figures = [Data, Model, Lower, Upper];
        return [Name, .. figures.Select(figure => Cell.Number(figure, modelSe))];
    }
}
