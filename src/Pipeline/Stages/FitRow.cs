using Counteroffer.Estimation;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>One figure in the data and in the estimated model.</summary>
/// <param name="Lower">With <paramref name="Upper"/>, the model's 95% interval.</param>
internal sealed record FitRow(string Name, double Data, double Model, double Lower, double Upper)
{
    private const double Z = 1.959963984540054;

    /// <summary>The intervals are by the delta method. A parameter without a standard error counts as known.</summary>
    /// <param name="data">Each figure's name and value.</param>
    /// <param name="model">The figures at some parameters, or null where there is no solution.</param>
    /// <param name="parameters">For their bounds.</param>
    /// <param name="estimate">A converged estimate.</param>
    public static FitRow[] Of(IReadOnlyList<(string Name, double Value)> data, Func<double[], double[]?> model, IReadOnlyList<Parameter> parameters, MomentEstimate estimate)
    {
        var values = estimate.Values;
        double[] At(int place, double value) => model([.. values.Select((x, i) => i == place ? value : x)]) ?? Dense.Vector(data.Count, _ => double.NaN);
        var slopes = estimate.Parameters.Index().Where(p => p.Item.Se is not null).Select(p =>
        {
            var step = Math.Min(p.Item.Se!.Value / 100, p.Item.Estimate == 0 ? double.MaxValue : Math.Abs(p.Item.Estimate) / 2);
            var (low, high) = (Math.Max(parameters[p.Index].Lower, values[p.Index] - step), Math.Min(parameters[p.Index].Upper, values[p.Index] + step));
            return (p.Index, By: At(p.Index, high).Minus(At(p.Index, low)).Select(change => change / (high - low)).ToArray());
        }).ToArray();
        return [.. At(-1, 0).Select((value, k) =>
        {
            var reach = Z * Math.Sqrt(Math.Max(0, slopes.Sum(a => slopes.Sum(b => a.By[k] * b.By[k] * estimate.Covariance![a.Index, b.Index]))));
            return new FitRow(data[k].Name, data[k].Value, value, value - reach, value + reach);
        })];
    }

    public static Table Table(IEnumerable<FitRow> rows) => new(
        "estimate-fit.csv",
        "Model fit, with 95% intervals",
        ["figure", "data", "model", "lower", "upper"],
        rows.Select(row => (Cell[])[row.Name, .. ((double[])[row.Data, row.Model, row.Lower, row.Upper]).Select(value => Cell.Number(value, (row.Upper - row.Lower) / (2 * Z)))]));
}
