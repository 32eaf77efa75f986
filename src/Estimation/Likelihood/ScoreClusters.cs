using System.Numerics.Tensors;
using Counteroffer.Data;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Likelihood;

/// <summary>
/// A likelihood's units, grouped into clusters that are independent of each other. Few clusters get the same allowance
/// as under the method of moments (<see cref="Clustering"/>).
/// </summary>
internal sealed class ScoreClusters
{
    // For each unit, its cluster. Clusters are numbered as they appear.
    private readonly int[] clusters;

    // For each cluster, its share of the observations.
    private readonly double[] shares;

    /// <param name="labels">Each unit's cluster, as any integer.</param>
    /// <param name="observations">How many observations a unit holds.</param>
    public ScoreClusters(int[] labels, Func<int, double> observations)
    {
        var numbers = labels.Distinct().Index().ToDictionary(label => label.Item, label => label.Index);
        clusters = Array.ConvertAll(labels, label => numbers[label]);
        shares = new double[numbers.Count];
        foreach (var (unit, cluster) in clusters.Index())
        {
            shares[cluster] += observations(unit);
        }

        TensorPrimitives.Divide(shares, shares.Sum(), shares);
    }

    public int Count => shares.Length;

    /// <summary>Of the t distribution for intervals: docs/estimator.md (10).</summary>
    public double DegreesOfFreedom => Clustering.DegreesOfFreedomOf(shares);

    public void RequireEnough()
    {
        if (Count < Clustering.Fewest)
        {
            throw new InputException(
                $"There are only {Count} clusters, and standard errors take at least {Clustering.Fewest}. "
                    + "Cluster by a finer column, or by none."
            );
        }
    }

    /// <summary>Σ ss′/(1 − h) over clusters, for s the sum of a cluster's scores and h its share.</summary>
    /// <param name="scores">One for each unit.</param>
    public double[,] Covariance(IReadOnlyList<double[]> scores)
    {
        var width = scores[0].Length;
        double[][] sums = [.. shares.Select(_ => new double[width])];
        foreach (var (unit, cluster) in clusters.Index())
        {
            TensorPrimitives.Add(sums[cluster], scores[unit], sums[cluster]);
        }

        var products = new CrossProducts(width);
        foreach (var (sum, share) in sums.Zip(shares))
        {
            products.Add(sum, 1 / (1 - share));
        }

        return products.Total();
    }

    /// <summary>How often each unit is in a sample of as many clusters, drawn with replacement.</summary>
    public int[] Draw(SeededRandom random)
    {
        var times = new int[Count];
        for (var draw = 0; draw < Count; draw++)
        {
            times[random.NextIndex(Count)]++;
        }

        return Array.ConvertAll(clusters, cluster => times[cluster]);
    }
}
