using System.Numerics.Tensors;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// A sample's purchases of each product, and N, the numbers expected: docs/negotiated-prices.md (10).
/// </summary>
internal static class ProductCounts
{
    public static double[] Observed(ProjectSweep sweep)
    {
        var counts = new double[sweep.AllProducts.Length];
        foreach (var (purchase, count) in sweep.Counts.Index())
        {
            counts[sweep.Data.Chosen[purchase]] += count;
        }

        return counts;
    }

    public static double[] Expected(ProjectSweep sweep, Primitives primitives, int threads) =>
        sweep.Sum(primitives, sweep.AllProducts.Length, threads, (view, sums) =>
            TensorPrimitives.MultiplyAdd(view.Choice.Shares, view.Count / view.Choice.Inside, sums, sums)
        );

    /// <summary>For each entry of N, its slope in each product's mean utility.</summary>
    public static double[][] Jacobian(ProjectSweep sweep, Primitives primitives, int threads)
    {
        var products = sweep.AllProducts.Length;
        var slopes = sweep.Sum(primitives, products * products, threads, (view, sums) =>
            view.Choice.AddConditionalJacobian(view.Count, sums)
        );
        return [.. slopes.Chunk(products)];
    }

    /// <summary>The slopes of each given combination of N's entries in every parameter.</summary>
    public static double[][] Slopes(ProjectSweep sweep, Primitives primitives, double[][] combinations, int threads)
    {
        var width = sweep.Map.Width;
        var sums = sweep.Sum(primitives, combinations.Length * width, threads, (view, gradients) =>
        {
            // A purchase adds Shares/Inside to N. By the quotient rule, a combination of those has the slope of
            // Σ weight × share, over Inside, for weights that are the combination less its mean under those shares.
            var choice = view.Choice;
            var weights = new double[choice.Shares.Length];
            foreach (var (c, combination) in combinations.Index())
            {
                var mean = TensorPrimitives.Dot<double>(combination, choice.Shares) / choice.Inside;
                TensorPrimitives.Subtract(combination, mean, weights);
                choice.AddGradient(weights, view.Count / choice.Inside, gradients.AsSpan(c * width, width));
            }
        });
        return [.. sums.Chunk(width).Select(sweep.Map.InParameters)];
    }
}
