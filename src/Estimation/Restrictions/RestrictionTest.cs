namespace Counteroffer.Estimation.Restrictions;

/// <summary>
/// Two tests of one null hypothesis. Both statistics are chi-squared in large samples if it is true. What could not be
/// computed is null, and <see cref="Caution"/> says why.
/// </summary>
/// <param name="Name">The restriction, as it was written.</param>
/// <param name="Statistic">Wald's statistic.</param>
/// <param name="Df">The number of independent equations.</param>
/// <param name="PValue">The chance of a larger Wald statistic if the restriction is true.</param>
public sealed record RestrictionTest(string Name, double? Statistic, int Df, double? PValue)
{
    /// <summary>Whether Wald's statistic uses the covariance that allows for a wrong model.</summary>
    public bool IsRobust { get; init; }

    /// <summary>
    /// How much the restriction raises J under the estimate's weight, or the likelihood ratio statistic. It includes
    /// <see cref="DifferenceScale"/>.
    /// </summary>
    public double? Difference { get; init; }

    /// <summary>The chance of a larger <see cref="Difference"/> if the restriction is true.</summary>
    public double? DifferencePValue { get; init; }

    /// <summary>
    /// The factor on the objective's rise that makes it chi-squared. It is 1 under an efficient weight without
    /// simulation error.
    /// </summary>
    public double? DifferenceScale { get; init; }

    /// <summary>The second degrees of freedom, where the p-values come from the F distribution.</summary>
    public double? DenominatorDf { get; init; }

    /// <summary>The parameters that fit best under the restriction, fixed ones included.</summary>
    public IReadOnlyList<double>? RestrictedValues { get; init; }

    /// <summary>What must be known before the p-values are used, in sentences. Null if there is nothing.</summary>
    public string? Caution { get; init; }
}
