using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The first step: a regression of observed transport costs on their terms and a constant, which the mean utilities
/// absorb.
/// </summary>
internal sealed class TransportRegression
{
    private readonly Transactions data;
    private readonly IReadOnlyList<Parameter> parameters;

    // The terms whose coefficients are not fixed. They are the regressors, in this order, before the constant.
    private readonly int[] free;
    private readonly LeastSquaresFit fit;

    /// <param name="data">The purchases, some with a transport cost.</param>
    /// <param name="parameters">The terms' coefficients. A fixed one keeps its value.</param>
    /// <param name="counts">How often each purchase counts.</param>
    public TransportRegression(Transactions data, IReadOnlyList<Parameter> parameters, int[] counts)
    {
        this.data = data;
        this.parameters = parameters;
        free = [.. Dense.Indices(parameters.Count).Where(k => !parameters[k].IsFixed)];

        var rows = Dense.Indices(counts.Length).Where(IsObserved).Select(WeightedRow);
        fit = LeastSquaresFit.Of(rows, regressors: free.Length + 1)
            ?? throw new InputException(
                "The observed transport costs do not identify the transport terms: "
                    + "there are too few, or one term follows from the others. Remove a term."
            );

        Coefficients = [.. parameters.Select(parameter => parameter.Start)];
        foreach (var (regressor, term) in free.Index())
        {
            Coefficients[term] = fit.Coefficients[regressor];
        }

        (double[] X, double Y, double Weight) WeightedRow(int purchase)
        {
            var (x, y) = Row(purchase);
            return (x, y, counts[purchase]);
        }
    }

    /// <summary>One for each transport term, fixed or not.</summary>
    public double[] Coefficients { get; }

    /// <summary>One purchase's part in the coefficients' error: (X′X)⁻¹x times its residual.</summary>
    public void Influence(int purchase, Span<double> influence)
    {
        influence.Clear();
        if (!IsObserved(purchase))
        {
            return;
        }

        var (x, y) = Row(purchase);
        var direction = fit.Factor.SolveFactored(x);
        var residual = y - x.Dot(fit.Coefficients);
        for (var regressor = 0; regressor < free.Length; regressor++)
        {
            influence[free[regressor]] = direction[regressor] * residual;
        }
    }

    private bool IsObserved(int purchase) => !double.IsNaN(data.TransportCosts[purchase]);

    /// <summary>The free terms and a constant, and the transport cost less what the fixed terms explain.</summary>
    private (double[] X, double Y) Row(int purchase)
    {
        var terms = data.Values(data.Industry.Transport, purchase);
        double[] regressors = [.. free.Select(k => terms[k]), 1];
        var fixedPart = terms.Select((term, k) => parameters[k].IsFixed ? term * parameters[k].Start : 0).Sum();
        return (regressors, data.TransportCosts[purchase] - fixedPart);
    }
}
