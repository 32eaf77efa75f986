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
    private const double Z = Estimation.Identification.Profile.Critical;

    /// <summary>The standard error of the data's figure, in a row without an interval.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Se { get; init; }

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
        double[] At(double[] values) => model(values) ?? Dense.Vector(data.Count, _ => double.NaN);
        var delta = new DeltaMethod(estimate.Parameters, parameters, (i, k) => estimate.Covariance![i, k]);
        double[][] nearby = [.. delta.Points.Select(At)];
        return
        [
            .. At(estimate.Values)
                .Select(
                    (value, k) =>
                    {
                        var reach = Z * delta.StandardError(point => nearby[point][k]);
                        return new FitRow(data[k].Name, data[k].Value, value, value - reach, value + reach);
                    }
                ),
        ];
    }

    public static Table Table(IReadOnlyList<FitRow> rows) =>
        rows.All(row => row.Se is null) ? WithIntervals(rows) : WithErrors(rows);

    private static Table WithErrors(IEnumerable<FitRow> rows) =>
        new(
            FileName,
            "Model fit, with the data's standard errors",
            ["figure", "data", "model", "se"],
            rows.Select(row =>
                new Cell[]
                {
                    row.Name,
                    Cell.Number(row.Data, row.Se),
                    Cell.Number(row.Model, row.Se),
                    Cell.StandardError(row.Se),
                }
            )
        );

    private static Table WithIntervals(IEnumerable<FitRow> rows) =>
        new(
            FileName,
            "Model fit, with 95% intervals",
            ["figure", "data", "model", "lower", "upper"],
            rows.Select(row =>
                (Cell[])
                    [
                        row.Name,
                        .. ((double[])[row.Data, row.Model, row.Lower, row.Upper]).Select(value =>
                            Cell.Number(value, (row.Upper - row.Lower) / (2 * Z))
                        ),
                    ]
            )
        );
}
