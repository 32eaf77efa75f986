using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Procurement;

namespace Counteroffer.Estimation.Procurement;

/// <summary>
/// The covariates of a sample of contracts, and what they say of each one's size before any estimate.
/// </summary>
internal sealed class ContractCovariates
{
    // This settles the regression where a covariate does not vary, as in a segment, and hardly moves it elsewhere.
    private const double Ridge = 1e-9;

    /// <param name="columns">Their names and reference values.</param>
    /// <param name="values">Each contract's.</param>
    /// <param name="basePrices">Each contract's.</param>
    /// <param name="weights">Each contract's sampling weight; null if all count alike.</param>
    public ContractCovariates(
        IReadOnlyList<Covariate> columns,
        double[][] values,
        double[] basePrices,
        double[]? weights
    )
    {
        Values = values;
        Mix = new ProjectMix(values, weights);

        var priced = Dense.Indices(values.Length).Where(i => basePrices[i] > 0);
        var rows = priced.Select(i => (Regressors(i), Math.Log(basePrices[i]), weights?[i] ?? 1));
        var slopes = LeastSquaresFit.Of(rows, 1 + columns.Count, Ridge)?.Coefficients[1..] ?? new double[columns.Count];
        Guesses = [.. columns.Select((one, k) => new Covariate(one.Name, one.Reference) { Scale = slopes[k] })];

        double[] references = [.. columns.Select(one => one.Reference)];
        Sizes = [.. values.Select(own => Math.Exp(slopes.Dot(own.Minus(references))))];
    }

    public double[][] Values { get; }

    public ProjectMix Mix { get; }

    /// <summary>Each with its slope in a regression of the log base price as its scale, and no other effect.</summary>
    public IReadOnlyList<Covariate> Guesses { get; }

    /// <summary>Each contract's scale by that regression.</summary>
    public double[] Sizes { get; }

    /// <summary>The first covariate that is constant, or a linear function of those before it; or null.</summary>
    public string? Redundant()
    {
        foreach (var (k, covariate) in Guesses.Index())
        {
            var regressors = k + 2;
            var rows = Dense.Indices(Values.Length).Select(i => (Regressors(i)[..regressors], 0.0, 1.0));
            if (LeastSquaresFit.Of(rows, regressors) is null)
            {
                return covariate.Name;
            }
        }

        return null;
    }

    // Measured from the first contract's, a covariate that does not vary is exactly 0.
    private double[] Regressors(int contract) => [1, .. Values[contract].Minus(Values[0])];
}
