using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Identification;

/// <summary>How well the moments determine one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Inflation">
/// Its efficient standard error over what that would be if the other parameters were known.
/// </param>
/// <param name="RelativeSe">Its standard error over a large but plausible change in it.</param>
/// <param name="Closest">The parameter whose estimate is most correlated with its own.</param>
/// <param name="Correlation">That correlation.</param>
internal sealed record ParameterStrength(
    string Name,
    double Inflation,
    double RelativeSe,
    string? Closest,
    double? Correlation
)
{
    // Belsley, Kuh and Welsch's (1980) mark of serious collinearity, applied to each parameter.
    public const double InflationLimit = 30;

    // A standard error above this share of a large change leaves most plausible values in the interval.
    private const double RelativeSeLimit = 0.5;

    // Enough data overcome collinearity, so it counts only where the standard error is sizeable too.
    private const double CollinearSeLimit = 0.2;

    /// <summary>Above 1 for a weakly identified parameter.</summary>
    public double Weakness
    {
        get
        {
            var fromCollinearity = Math.Min(Inflation / InflationLimit, RelativeSe / CollinearSeLimit);
            var fromImprecision = RelativeSe / RelativeSeLimit;
            return Math.Max(fromCollinearity, fromImprecision);
        }
    }

    public bool IsWeak => Weakness > 1;
}

/// <summary>
/// The Jacobian with the moments whitened and each column of length one, so that no units are left in it.
/// </summary>
/// <param name="ConditionNumber">The largest singular value over the smallest; null without parameters.</param>
/// <param name="SingularValues">Largest first.</param>
/// <param name="Parameters">Those neither fixed nor on a bound.</param>
internal sealed record Conditioning(
    double? ConditionNumber,
    double[] SingularValues,
    IReadOnlyList<ParameterStrength> Parameters
)
{
    public static Conditioning Of(FittedProblem fit)
    {
        var interior = fit.Interior;
        if (interior.Length == 0)
        {
            return new Conditioning(null, [], []);
        }

        var jacobian = fit.Jacobian.KeepColumns(interior);
        var whitened = WeightRoots.Efficient(fit.Covariance).Times(jacobian);
        var (_, singularValues, directions) = whitened.UnitColumns().Unit.Svd();
        var variance = Sandwich.Bread(fit.Root, jacobian).Sandwich(fit.Covariance);
        string[] names = [.. interior.Select(place => fit.Estimates[place].Name)];

        var strengths = new ParameterStrength[interior.Length];
        for (var j = 0; j < interior.Length; j++)
        {
            var inflation = Inflation(j, singularValues, directions);
            var relativeSe = Math.Sqrt(variance[j, j]) / fit.LargeChange(interior[j]);
            var (closest, correlation) = MostCorrelated(j, variance, names);
            strengths[j] = new ParameterStrength(names[j], inflation, relativeSe, closest, correlation);
        }

        return new Conditioning(singularValues[0] / singularValues[^1], singularValues, strengths);
    }

    /// <summary>
    /// docs/identification.md (6). A direction in which the parameter has no part adds nothing, even if flat.
    /// </summary>
    private static double Inflation(int j, double[] singularValues, double[,] directions)
    {
        var involved = Dense.Indices(singularValues.Length).Where(d => directions[j, d] != 0);
        return Math.Sqrt(involved.Sum(d => Math.Pow(directions[j, d] / singularValues[d], 2)));
    }

    /// <summary>
    /// The other estimate that is most correlated with number <paramref name="j"/>. Nulls if there is no other.
    /// </summary>
    private static (string? Name, double? Correlation) MostCorrelated(int j, double[,] variance, string[] names)
    {
        if (names.Length == 1)
        {
            return (null, null);
        }

        double Correlation(int i) => variance[i, j] / Math.Sqrt(variance[i, i] * variance[j, j]);

        var others = Dense.Indices(names.Length).Where(i => i != j);
        var closest = others.MaxBy(i => Math.Abs(Correlation(i)));
        return (names[closest], Correlation(closest));
    }
}
