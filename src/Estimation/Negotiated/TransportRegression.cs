using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The first step in one sample: a regression of observed transport costs on their terms and a constant, which the mean
/// utilities absorb. Terms and costs are taken from their means, so each segment has a constant of its own.
/// </summary>
internal sealed class TransportRegression
{
    private readonly ProjectSweep sweep;
    private readonly int terms;

    // Those with a transport cost.
    private readonly int[] observed;

    // Of each term, and last of the cost.
    private readonly double[] means;

    public TransportRegression(ProjectSweep sweep)
    {
        this.sweep = sweep;
        terms = sweep.Data.Industry.Transport.Count;
        observed = [.. Dense.Indices(sweep.Counts.Length).Where(IsObserved)];
        var total = observed.Sum(purchase => sweep.Counts[purchase]);
        means = new double[terms + 1];
        foreach (var purchase in observed)
        {
            means = means.Plus(Row(purchase), sweep.Counts[purchase] / total);
        }
    }

    /// <summary>The coefficient of each term, in samples that share them.</summary>
    /// <param name="parameters">The coefficients. A fixed one keeps its value.</param>
    public static double[] Fit(IEnumerable<ProjectSweep> samples, IReadOnlyList<Parameter> parameters)
    {
        int[] free = [.. Dense.Indices(parameters.Count).Where(k => !parameters[k].IsFixed)];
        double[] coefficients = [.. parameters.Select(parameter => parameter.IsFixed ? parameter.Start : 0)];
        var steps = samples
            .Select(sample => new TransportRegression(sample))
            .Where(step => step.observed.Length > 0)
            .ToArray();

        // With the constants among the regressors, a term that does not vary is found to be collinear.
        (double[] X, double Y, double Weight) Observation(int s, int purchase)
        {
            var row = steps[s].Row(purchase);
            double[] x = [.. free.Select(k => row[k]), .. steps.Select((_, other) => other == s ? 1.0 : 0)];
            return (x, row[^1] - row[..^1].Dot(coefficients), steps[s].sweep.Counts[purchase]);
        }

        var rows = steps.SelectMany((step, s) => step.observed.Select(purchase => Observation(s, purchase)));
        var fit = LeastSquaresFit.Of(rows, regressors: free.Length + Math.Max(1, steps.Length))
            ?? throw new InputException(
                "The observed transport costs do not identify the transport terms: "
                    + "there are too few, or one term follows from the others. Remove a term."
            );
        foreach (var (regressor, term) in free.Index())
        {
            coefficients[term] = fit.Coefficients[regressor];
        }

        return coefficients;
    }

    /// <summary>X′X, by which the normal equations fall with the coefficients.</summary>
    public double[,] Slopes()
    {
        var products = new CrossProducts(terms);
        foreach (var purchase in observed)
        {
            products.Add(Row(purchase).Minus(means).AsSpan(0, terms), sweep.Counts[purchase]);
        }

        return products.Total();
    }

    /// <summary>
    /// Writes a purchase's part in the normal equations, if it has one: its terms times its residual.
    /// </summary>
    public void WriteEquations(int purchase, double[] coefficients, Span<double> equations)
    {
        if (!IsObserved(purchase))
        {
            return;
        }

        var row = Row(purchase).Minus(means);
        var residual = row[^1] - row[..^1].Dot(coefficients);
        for (var k = 0; k < terms; k++)
        {
            equations[k] = row[k] * residual;
        }
    }

    private bool IsObserved(int purchase) =>
        sweep.Counts[purchase] > 0 && !double.IsNaN(sweep.Data.TransportCosts[purchase]);

    private double[] Row(int purchase) =>
        [.. sweep.Data.Values(sweep.Data.Industry.Transport, purchase), sweep.Data.TransportCosts[purchase]];
}
