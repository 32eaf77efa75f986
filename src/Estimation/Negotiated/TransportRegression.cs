using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>The first step: observed transport costs on their terms and a constant, which the mean utilities absorb.</summary>
internal sealed class TransportRegression
{
    private readonly Transactions data;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly int[] free;
    private readonly LeastSquaresFit fit;

    /// <param name="data">The purchases, some with a transport cost.</param>
    /// <param name="parameters">The terms' coefficients. A fixed one keeps its value.</param>
    /// <param name="counts">How often each purchase counts.</param>
    public TransportRegression(Transactions data, IReadOnlyList<Parameter> parameters, int[] counts)
    {
        (this.data, this.parameters, free) = (
            data,
            parameters,
            [.. Dense.Indices(parameters.Count).Where(k => !parameters[k].IsFixed)]
        );
        fit = LeastSquaresFit.Of(
            Dense
                .Indices(counts.Length)
                .Where(i => !double.IsNaN(data.TransportCosts[i]))
                .Select(i => (Row(i).X, Row(i).Y, (double)counts[i])),
            free.Length + 1
        )
            ?? throw new InputException(
                "The observed transport costs do not identify the transport terms: there are too few, or one term follows from the others. Remove a term."
            );
        Coefficients = [.. parameters.Select((p, k) => p.IsFixed ? p.Start : fit.Coefficients[Array.IndexOf(free, k)])];
    }

    public double[] Coefficients { get; }

    /// <summary>The values of some terms for a purchase's own product.</summary>
    public static double[] Terms(Transactions data, IReadOnlyList<Term> terms, int purchase)
    {
        var (project, product) = (data.Industry.Projects[purchase], data.Industry.Products[data.Chosen[purchase]]);
        return
        [
            .. terms.Select(term =>
                data.Industry.Value(
                    term,
                    purchase,
                    data.Chosen[purchase],
                    double.Hypot(product.X - project.X, product.Y - project.Y)
                )
            ),
        ];
    }

    /// <summary>One purchase's part in the coefficients' error.</summary>
    public void Influence(int purchase, Span<double> influence)
    {
        influence.Clear();
        if (!double.IsNaN(data.TransportCosts[purchase]))
        {
            var (x, y) = Row(purchase);
            var (direction, residual) = (fit.Factor.SolveFactored(x), y - x.Dot(fit.Coefficients));
            for (var c = 0; c < free.Length; c++)
            {
                influence[free[c]] = direction[c] * residual;
            }
        }
    }

    private (double[] X, double Y) Row(int purchase)
    {
        var terms = Terms(data, data.Industry.Transport, purchase);
        return (
            [.. free.Select(k => terms[k]), 1],
            data.TransportCosts[purchase]
                - terms.Select((term, k) => parameters[k].IsFixed ? term * parameters[k].Start : 0).Sum()
        );
    }
}
