using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>A null hypothesis Rθ = r, as independent equations in the parameters that are not fixed.</summary>
/// <param name="Name">As the user wrote it.</param>
/// <param name="Equations">Each has a pivot, which no other has.</param>
/// <param name="Remarks">What was made of fixed parameters and of equations that say nothing new.</param>
internal sealed record Restriction(string Name, IReadOnlyList<Equation> Equations, IReadOnlyList<string> Remarks)
{
    public int Count => Equations.Count;

    /// <summary>The places of the parameters that it restricts.</summary>
    public int[] Involved => [.. Equations.SelectMany(equation => equation.Involved).Distinct().Order()];

    /// <exception cref="InputException">
    /// It cannot be tested. The message goes on from the restriction as its subject: "contradicts itself".
    /// </exception>
    public static Restriction Of(string text, IReadOnlyList<Parameter> parameters)
    {
        List<string> names = [.. parameters.Select(parameter => parameter.Name)];
        var forms = RestrictionParser.Parse(text, names);
        string[] named = [.. forms.SelectMany(form => form.Terms).Select(term => term.Name).Distinct()];
        if (named.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"names {Quoted.Text(unknown)}, which is not a parameter here. "
                    + $"The nearest is {Quoted.Text(Spelling.Nearest(unknown, names))}.\n"
                    + $"The parameters are: {string.Join(", ", names)}."
            );
        }

        var held = parameters.Where(parameter => parameter.IsFixed && named.Contains(parameter.Name));
        var fixedValues = string.Join(" and ", held.Select(one => Invariant($"{one.Name} is fixed at {one.Start:G6}")));
        Equation[] written = [.. forms.Select(form => Equation.Of(form, parameters))];
        if (written.All(equation => equation.Involved.Length == 0))
        {
            throw new InputException(
                fixedValues == ""
                    ? "restricts no parameter, since they cancel. Correct it."
                    : $"restricts nothing that is estimated: {fixedValues}. Free it, or remove the test."
            );
        }

        var independent = Reduced(written, parameters);
        if (independent is null)
        {
            var given = fixedValues == "" ? "" : $", since {fixedValues}";
            throw new InputException($"contradicts itself{given}. Remove an equation, or make it a test of its own.");
        }

        foreach (var equation in written.Concat(independent))
        {
            RequireWithinBounds(equation, parameters);
        }

        List<string> remarks = [];
        if (fixedValues != "")
        {
            remarks.Add($"It takes as known that {fixedValues}.");
        }

        if (independent.Count < written.Length)
        {
            remarks.Add($"Of its {written.Length} equations, the test counts the {independent.Count} independent.");
        }

        return new Restriction(text, independent, remarks);
    }

    /// <summary>Rθ − r.</summary>
    public double[] Gaps(double[] values) => [.. Equations.Select(equation => equation.Gap(values))];

    /// <summary>RVR′, for V over all parameters. It may have NaN for those that are not involved.</summary>
    public double[,] Variance(double[,] covariance)
    {
        var involved = Involved;
        var rows = Dense.Matrix(Count, involved.Length, (row, k) => Equations[row].Coefficients[involved[k]]);
        return rows.Sandwich(covariance.Block(involved));
    }

    /// <summary>Gauss-Jordan elimination. Null if the equations have no solution.</summary>
    private static List<Equation>? Reduced(Equation[] written, IReadOnlyList<Parameter> parameters)
    {
        // A pivot follows from the other parameters, and a search can rest on their bounds more easily than on its own.
        int Bounds(int place) =>
            (double.IsFinite(Equation.Lowest(parameters[place])) ? 1 : 0)
            + (double.IsFinite(parameters[place].Upper) ? 1 : 0);

        List<Equation> reduced = [];
        foreach (var equation in written)
        {
            var rest = reduced.Aggregate(equation, (left, earlier) => left.Without(earlier));
            if (rest.Involved.Length > 0)
            {
                var solved = rest.SolvedFor(rest.Involved.MinBy(Bounds));
                reduced = [.. reduced.Select(earlier => earlier.Without(solved)), solved];
            }
            else if (rest.Value != 0)
            {
                return null;
            }
        }

        return reduced;
    }

    private static void RequireWithinBounds(Equation equation, IReadOnlyList<Parameter> parameters)
    {
        if (equation.CanHoldWithin(parameters))
        {
            return;
        }

        const string Remedy = "Test a value that the estimate could take.";
        if (equation.Involved is not [var only])
        {
            var names = string.Join(", ", equation.Involved.Select(place => parameters[place].Name));
            throw new InputException($"cannot hold within the bounds of {names}. {Remedy}");
        }

        var parameter = parameters[only];
        var value = (equation.Value / equation.Coefficients[only]) + 0.0;
        var fault =
            parameter.InLogs && value <= 0
                ? "but it must be positive"
                : Invariant($"outside its bounds, {parameter.Lower:G6} to {parameter.Upper:G6}");
        throw new InputException(Invariant($"puts {parameter.Name} at {value:G10}, {fault}. {Remedy}"));
    }
}
