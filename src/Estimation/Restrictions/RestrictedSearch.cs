using Counteroffer.Data;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>Finds the best fit that obeys a restriction, starting from the unrestricted one.</summary>
internal sealed class RestrictedSearch(UnrestrictedFit fit, Restriction restriction)
{
    // A rise of more than this many times what the curvature foretells may be a local minimum's.
    private const double Surprising = 2;

    private readonly double[] estimate = fit.Estimate.Values;

    /// <summary>The lowest minimum found, or else a failure.</summary>
    /// <param name="inverseCurvature">H⁻¹ at the estimate.</param>
    /// <param name="foretold">The rise that a quadratic objective would have.</param>
    public RestrictedEnd Run(double[,] inverseCurvature, double foretold)
    {
        // The first start moves every parameter as the curvature says, and the second only those that must move.
        var first = From(Projected(inverseCurvature));
        if (first.Failure is null && first.Rise <= (Surprising * foretold) + fit.Slack)
        {
            return first;
        }

        var second = From(Projected(Dense.Diagonal(inverseCurvature.Diagonal())));
        RestrictedEnd[] ends = [first, second];

        // A minimum is no answer if a search that failed had got clearly lower.
        return ends.MinBy(end => end.Rise - (end.Failure is null ? fit.Slack : 0))!;
    }

    /// <summary>
    /// The nearest point that obeys the restriction, where distance is measured by the inverse of a covariance.
    /// A parameter that this would take past a bound is held halfway there instead, as long as the rest can make up.
    /// </summary>
    public double[] Projected(double[,] metric)
    {
        List<Equation> equations = [.. restriction.Equations];
        var point = estimate;
        while (Solution(equations, metric) is { } next)
        {
            point = next;
            var stray = Array.FindIndex(Dense.Indices(next.Length), place => Within(place, next[place]) != next[place]);
            if (stray < 0 || equations.Count >= next.Length)
            {
                break;
            }

            var halfway = (estimate[stray] + Within(stray, next[stray])) / 2;
            equations.Add(new Equation(Dense.Identity(next.Length).Column(stray), halfway));
        }

        return [.. point.Select((value, place) => Within(place, value))];
    }

    private double Within(int place, double value)
    {
        var parameter = fit.Parameters[place];
        var isLost = parameter.InLogs && value <= 0;
        return Math.Clamp(isLost ? estimate[place] / 2 : value, parameter.Lower, parameter.Upper);
    }

    // θ − PR′(RPR′)⁻¹(Rθ − r), or null if the equations are not independent.
    private double[]? Solution(List<Equation> equations, double[,] metric)
    {
        var rows = Dense.Matrix(equations.Count, estimate.Length, (row, place) => equations[row].Coefficients[place]);
        if (Quadratic.Solve(rows.Sandwich(metric), [.. equations.Select(one => one.Gap(estimate))]) is not { } pulls)
        {
            return null;
        }

        return estimate.Minus(metric.Times(rows.Transposed().Times(pulls)));
    }

    private RestrictedEnd From(double[] start)
    {
        RestrictedEnd Failed(string reason) => new(start, double.PositiveInfinity, reason, Flat: []);

        try
        {
            return fit.Search(new Substitution(restriction, fit.Parameters), start)
                ?? Failed("no point was found that obeys it, lies within the bounds and lets the model be solved");
        }
        catch (InputException refusal)
        {
            // An estimate that took minutes must not be lost to a test.
            return Failed(refusal.Message.TrimEnd('.'));
        }
    }
}
