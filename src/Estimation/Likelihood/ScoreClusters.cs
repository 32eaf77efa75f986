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
    // For each unit, its cluster's label and its weighted observations. Without labels, each is a cluster by itself.
    private readonly int[]? labels;
    private readonly double[] sizes;

    // For each unit, its cluster. Clusters are numbered as they appear.
    private readonly int[] clusters;

    // For each cluster, its share of the observations.
    private readonly double[] shares;

    /// <param name="labels">Each unit's cluster, as any integer.</param>
    /// <param name="observations">How many observations a unit holds.</param>
    public ScoreClusters(int[] labels, Func<int, double> observations)
        : this(labels, Dense.Vector(labels.Length, observations)) { }

    private ScoreClusters(int[]? labels, double[] sizes)
    {
        this.labels = labels;
        this.sizes = sizes;
        labels ??= Dense.Indices(sizes.Length);
        var numbers = labels.Distinct().Index().ToDictionary(label => label.Item, label => label.Index);
        clusters = Array.ConvertAll(labels, label => numbers[label]);
        shares = new double[numbers.Count];
        foreach (var (cluster, size) in clusters.Zip(sizes))
        {
            shares[cluster] += size;
        }

        TensorPrimitives.Divide(shares, shares.Sum(), shares);
    }

    public int Units => clusters.Length;

    public int Count => shares.Length;

    /// <summary>Of the t distribution for intervals: docs/estimator.md (10).</summary>
    public double DegreesOfFreedom => Clustering.DegreesOfFreedomOf(shares);

    /// <summary>
    /// Null without labels and sampling weights. A unit with a weight and no label is a cluster of so many copies.
    /// </summary>
    public static ScoreClusters? Of(int[]? labels, double[]? weights, Func<int, double> observations) =>
        (labels?.Length ?? weights?.Length) is { } units
            ? new(labels, Dense.Vector(units, unit => (weights?[unit] ?? 1) * observations(unit)))
            : null;

    /// <summary>Several samples' units, one after another. A label means the same cluster in all of them.</summary>
    public static ScoreClusters Join(ScoreClusters[] parts)
    {
        int[]? labels = parts[0].labels is null ? null : [.. parts.SelectMany(part => part.labels!)];
        return new ScoreClusters(labels, [.. parts.SelectMany(part => part.sizes)]);
    }

    /// <summary>How often each of some things is among as many draws of them.</summary>
    public static int[] DrawWithReplacement(int count, SeededRandom random)
    {
        var times = new int[count];
        for (var draw = 0; draw < count; draw++)
        {
            times[random.NextIndex(count)]++;
        }

        return times;
    }

    /// <summary>The cluster that a unit is in, by a number from 0.</summary>
    public int ClusterOf(int unit) => clusters[unit];

    public void RequireEnough()
    {
        if (Count < Clustering.Fewest)
        {
            throw new InputException(
                $"There are only {Count} clusters, and standard errors take at least {Clustering.Fewest}. "
                    + (
                        labels is null
                            ? "Under sampling weights each unit is one, so use more data or no weights."
                            : "Cluster by a finer column, or by none."
                    )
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
        var times = DrawWithReplacement(Count, random);
        return Array.ConvertAll(clusters, cluster => times[cluster]);
    }
}
