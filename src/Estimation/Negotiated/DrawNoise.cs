using System.Numerics.Tensors;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// How the sum of the purchases' rows varies over sets of simulation draws. Each purchase has draws of its own, so that
/// covariance is the sum of the purchases' own, and a few sets measure it well.
/// </summary>
/// <param name="width">The length of a row.</param>
/// <param name="rowOf">A purchase's row, on the draws of the view.</param>
internal sealed class DrawNoise(ProjectSweep sweep, Primitives primitives, int width, Func<ProjectView, double[]> rowOf)
{
    // So many differences between rows give a variance to within a few percent, even though their tails are long.
    private const int EnoughDifferences = 10_000;

    /// <summary>For a row's difference d between two independent sets, the mean of dd′/2 is its covariance.</summary>
    public double[,] Covariance(EstimationOptions options)
    {
        var seed = SeededRandom.Derive(options.Seed, Streams.SimulationError);
        var pairsNeeded = (int)Math.Ceiling((double)EnoughDifferences / sweep.Counts.Length);
        var pairs = Math.Min(pairsNeeded, options.SimulationReplicates / 2);
        var covariance = new double[width, width];
        for (var pair = 0; pair < pairs; pair++)
        {
            var one = sweep.Redrawn(SeededRandom.Derive(seed, 2 * pair));
            var other = sweep.Redrawn(SeededRandom.Derive(seed, (2 * pair) + 1));
            covariance = covariance.Plus(ProductsOfDifferences(one, other, options.Threads), times: 0.5 / pairs);
        }

        return covariance;
    }

    private double[,] ProductsOfDifferences(ProjectSweep one, ProjectSweep other, int threads)
    {
        var rows = new double[sweep.Counts.Length][];
        one.Each(primitives, threads, () => rows, (view, kept) => kept[view.Purchase] = rowOf(view));
        var parts = other.Each(primitives, threads, () => new CrossProducts(width), AddDifference);
        return parts.Select(part => part.Total()).Aggregate((sum, part) => sum.Plus(part));

        void AddDifference(ProjectView view, CrossProducts sums)
        {
            var difference = rowOf(view);
            TensorPrimitives.Subtract(difference, rows[view.Purchase], difference);

            // Draws that all give a purchase no density leave it no score. No estimate could have come from them.
            if (difference.All(double.IsFinite))
            {
                // The copies of a purchase share their draws.
                sums.Add(difference, view.Count * view.Count);
            }
        }
    }
}
