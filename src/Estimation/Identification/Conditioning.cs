using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Identification;

/// <summary>How well the moments determine one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Inflation">Its efficient standard error over what that would be if the other parameters were known.</param>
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

    private const double RelativeSeLimit = 0.5;

    // Enough data overcome collinearity, so it counts only where the standard error is sizeable too.
    private const double CollinearSeLimit = 0.2;

    /// <summary>Above 1 for a weakly identified parameter.</summary>
    public double Weakness =>
        Math.Max(Math.Min(Inflation / InflationLimit, RelativeSe / CollinearSeLimit), RelativeSe / RelativeSeLimit);

    public bool IsWeak => Weakness > 1;
}

/// <summary>The Jacobian with the moments whitened and each column of length one, so that no units are left in it.</summary>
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

        var (jacobian, all) = (fit.Jacobian.KeepColumns(interior), Dense.Indices(interior.Length));
        var (_, s, v) = WeightRoots.Efficient(fit.Covariance).Times(jacobian).UnitColumns().Unit.Svd();
        var variance = Sandwich.Bread(fit.Root, jacobian).Sandwich(fit.Covariance);
        return new Conditioning(
            s[0] / s[^1],
            s,
            [
                .. all.Select(j =>
                {
                    var closest = all.Where(i => i != j)
                        .Select(i =>
                            (
                                Name: (string?)fit.Estimates[interior[i]].Name,
                                Correlation: (double?)(variance[i, j] / Math.Sqrt(variance[i, i] * variance[j, j]))
                            )
                        )
                        .OrderByDescending(other => Math.Abs(other.Correlation ?? 0))
                        .FirstOrDefault();
                    var inflation = Math.Sqrt(all.Sum(d => v[j, d] == 0 ? 0 : Math.Pow(v[j, d] / s[d], 2)));
                    return new ParameterStrength(
                        fit.Estimates[interior[j]].Name,
                        inflation,
                        Math.Sqrt(variance[j, j]) / fit.LargeChange(interior[j]),
                        closest.Name,
                        closest.Correlation
                    );
                }),
            ]
        );
    }
}
