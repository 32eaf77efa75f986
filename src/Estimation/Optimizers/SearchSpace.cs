using Counteroffer.Data;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Optimizers;

/// <summary>
/// The free parameters in scaled coordinates, with the start values at the origin. A parameter's coordinate is
/// (value − start)/scale, or ln(value/start) if it is searched in logs.
/// </summary>
internal sealed class SearchSpace
{
    public SearchSpace(IReadOnlyList<Parameter> parameters)
    {
        foreach (var parameter in parameters)
        {
            if (Fault(parameter) is { } fault)
            {
                throw new InputException($"Parameter {parameter.Name}: {fault}");
            }
        }

        Parameters = parameters;
        Free = [.. Dense.Indices(parameters.Count).Where(i => !parameters[i].IsFixed)];
        var lower = ToSearch([.. parameters.Select(p => p.Lower)]);
        var upper = ToSearch([.. parameters.Select(p => p.Upper)]);
        Box = new Box(lower, upper) { InLogs = [.. Free.Select(i => parameters[i].InLogs)] };
    }

    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>For each coordinate, its place among the parameters.</summary>
    public int[] Free { get; }

    public Box Box { get; }

    public double[] Start => new double[Free.Length];

    public string Name(int coordinate) => Parameters[Free[coordinate]].Name;

    /// <summary>The coordinates of a vector of all parameters.</summary>
    public double[] ToSearch(IReadOnlyList<double> values) =>
        [.. Free.Select(i => CoordinateOf(Parameters[i], values[i]))];

    /// <summary>The point within the bounds that is nearest to these parameters.</summary>
    public double[] Nearest(IReadOnlyList<double> values) => Box.Move(Start, ToSearch(values));

    /// <summary>Every parameter, fixed ones included. A coordinate on a bound gives that bound exactly.</summary>
    public double[] ToParameters(double[] x)
    {
        double[] values = [.. Parameters.Select(p => p.Start)];
        for (var k = 0; k < x.Length; k++)
        {
            values[Free[k]] = ValueOf(k, x[k]);
        }

        return values;
    }

    /// <summary>The derivative of each free parameter by its coordinate.</summary>
    public double[] Slopes(double[] x) => Dense.Vector(x.Length, k => SlopeOf(Parameters[Free[k]], x[k]));

    /// <summary>Turns a Jacobian by the coordinates at <paramref name="x"/> into one by the free parameters.</summary>
    public double[,] PerUnitOfParameter(double[,] jacobian, double[] x)
    {
        var slopes = Slopes(x);
        return Dense.Matrix(jacobian.Rows(), jacobian.Columns(), (row, k) => jacobian[row, k] / slopes[k]);
    }

    /// <summary>
    /// A random point strictly inside the bounds, within <paramref name="reach"/> of <paramref name="x"/> in each
    /// coordinate.
    /// </summary>
    public double[] Perturb(double[] x, double reach, ulong seed)
    {
        var random = new SeededRandom(seed);
        return Dense.Vector(x.Length, k =>
        {
            var low = Math.Max(Box.Lower[k], x[k] - reach);
            var high = Math.Min(Box.Upper[k], x[k] + reach);
            return low + (high - low) * random.NextUniform();
        });
    }

    private double ValueOf(int k, double coordinate)
    {
        var p = Parameters[Free[k]];
        if (coordinate <= Box.Lower[k])
        {
            return p.Lower;
        }

        if (coordinate >= Box.Upper[k])
        {
            return p.Upper;
        }

        var value = p.InLogs ? p.Start * Math.Exp(coordinate) : p.Start + Scale(p) * coordinate;
        return Math.Clamp(value, p.Lower, p.Upper);
    }

    private static double CoordinateOf(Parameter p, double value) =>
        p.InLogs ? Math.Log(Math.Max(value, 0) / p.Start) : (value - p.Start) / Scale(p);

    private static double SlopeOf(Parameter p, double coordinate) =>
        p.InLogs ? p.Start * Math.Exp(coordinate) : Scale(p);

    private static double Scale(Parameter p) => p.Scale ?? (p.Start == 0 ? 1 : Math.Abs(p.Start));

    private static string? Fault(Parameter p) =>
        p switch
        {
            _ when !double.IsFinite(p.Start) => "its start value is not a finite number. Give one.",
            _ when !(p.Lower <= p.Start && p.Start <= p.Upper) => FormattableString.Invariant(
                $"its value {p.Start} is outside its bounds, {p.Lower} to {p.Upper}. Move it inside them."
            ),
            { IsFixed: true } => null,
            _ when p.Lower == p.Upper => "its bounds are equal. Widen them, or fix the parameter.",
            { InLogs: true, Start: <= 0 } => "it is searched in logs, so give it a positive start value.",
            { Scale: { } scale } when !(scale > 0 && double.IsFinite(scale)) => "its scale must be a positive number.",
            _ => null,
        };
}
