using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Coefficients′θ = Value, with a coefficient for every parameter.</summary>
internal sealed record Equation(double[] Coefficients, double Value)
{
    /// <summary>A sum is zero if it is below this share of its terms, whatever the parameters' units.</summary>
    public const double Rounding = 1e-12;

    /// <summary>The parameter that it was solved for, whose coefficient is 1.</summary>
    public int Pivot { get; private init; }

    public int[] Involved => [.. Dense.Indices(Coefficients.Length).Where(place => Coefficients[place] != 0)];

    /// <summary>The equation that sets a form to zero. Fixed parameters become part of the value.</summary>
    public static Equation Of(LinearForm form, IReadOnlyList<Parameter> parameters)
    {
        var coefficients = new double[parameters.Count];
        var value = -form.Constant;
        foreach (var (name, coefficient) in form.Terms)
        {
            var (place, parameter) = parameters.Index().First(one => one.Item.Name == name);
            if (parameter.IsFixed)
            {
                value = Sum(value, -coefficient * parameter.Start);
            }
            else
            {
                coefficients[place] = Sum(coefficients[place], coefficient);
            }
        }

        return new Equation(coefficients, value);
    }

    /// <summary>A parameter's lower bound. One that is searched in logs cannot reach zero.</summary>
    public static double Lowest(Parameter parameter) =>
        parameter.InLogs ? Math.Max(parameter.Lower, double.Epsilon) : parameter.Lower;

    public double Gap(double[] values) => Coefficients.Dot(values) - Value;

    public Equation SolvedFor(int pivot)
    {
        var divisor = Coefficients[pivot];
        return new Equation([.. Coefficients.Select(one => one / divisor)], Value / divisor) { Pivot = pivot };
    }

    /// <summary>With another equation's pivot substituted away.</summary>
    public Equation Without(Equation solved)
    {
        var times = -Coefficients[solved.Pivot];
        return this with
        {
            Coefficients = [.. Coefficients.Zip(solved.Coefficients, (own, other) => Sum(own, times * other))],
            Value = Sum(Value, times * solved.Value),
        };
    }

    public bool CanHoldWithin(IReadOnlyList<Parameter> parameters)
    {
        double[] Ends(int place) =>
            [Coefficients[place] * Lowest(parameters[place]), Coefficients[place] * parameters[place].Upper];

        var slack = Rounding * Math.Abs(Value);
        var least = Involved.Sum(place => Ends(place).Min());
        var most = Involved.Sum(place => Ends(place).Max());
        return least - slack <= Value && Value <= most + slack;
    }

    private static double Sum(double a, double b) => Math.Abs(a + b) <= Rounding * Math.Abs(a) ? 0 : a + b;
}
