using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Imposes a restriction on a search: each equation's pivot follows from the other parameters.</summary>
internal sealed class Substitution
{
    private readonly Restriction restriction;
    private readonly IReadOnlyList<Parameter> unrestricted;

    public Substitution(Restriction restriction, IReadOnlyList<Parameter> parameters)
    {
        this.restriction = restriction;
        unrestricted = parameters;
        Parameter[] searched = [.. parameters];
        foreach (var equation in restriction.Equations)
        {
            var pivot = parameters[equation.Pivot];
            searched[equation.Pivot] = pivot with { IsFixed = true };
            if (equation.Involved.Except([equation.Pivot]).ToArray() is [var only])
            {
                double Reaching(double bound) => (equation.Value - bound) / equation.Coefficients[only];
                double[] ends = [Reaching(Equation.Lowest(pivot)), Reaching(pivot.Upper)];
                searched[only] = Narrowed(searched[only], ends.Min(), ends.Max());
            }
        }

        Parameters = searched;
    }

    /// <summary>
    /// As a search sees them: the pivots are fixed, and one that follows a single parameter lends it its bounds.
    /// </summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The values with the pivots filled in, or null if that puts one outside its bounds.</summary>
    public double[]? Filled(double[] values)
    {
        double[] filled = [.. values];
        foreach (var equation in restriction.Equations)
        {
            filled[equation.Pivot] = 0;
            var value = -equation.Gap(filled);
            var pivot = unrestricted[equation.Pivot];
            var within = Math.Clamp(value, pivot.Lower, pivot.Upper);
            var slack = Equation.Rounding * (Math.Abs(value) + Math.Abs(equation.Value));
            if (!(Math.Abs(within - value) <= slack) || (pivot.InLogs && within <= 0))
            {
                return null;
            }

            filled[equation.Pivot] = within;
        }

        return filled;
    }

    /// <summary>The derivatives of <see cref="Filled"/>: row i is how all parameters move with parameter i.</summary>
    public double[,] Moves()
    {
        var moves = Dense.Identity(Parameters.Count);
        foreach (var equation in restriction.Equations)
        {
            foreach (var place in equation.Involved)
            {
                moves[place, equation.Pivot] -= equation.Coefficients[place];
            }
        }

        return moves;
    }

    private static Parameter Narrowed(Parameter parameter, double lower, double upper)
    {
        lower = Math.Max(lower, parameter.Lower);
        upper = Math.Max(lower, Math.Min(upper, parameter.Upper));
        return parameter with
        {
            Lower = lower,
            Upper = upper,
            Start = Math.Clamp(parameter.Start, lower, upper),
            Scale = parameter.Scale ?? (parameter.Start == 0 ? 1 : Math.Abs(parameter.Start)),
            IsFixed = parameter.IsFixed || lower == upper,
        };
    }
}
