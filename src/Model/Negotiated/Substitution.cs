using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>How negotiated choices respond to costs. There is no one price to vary.</summary>
/// <param name="Elasticities">[j][k]: of the share of projects that buy k, in j's unit cost before its shock.</param>
/// <param name="ToSameSeller">Of the projects that a product loses when its cost rises by the same amount in each, the share that its seller keeps.</param>
/// <param name="ToInside">The share of them that buy any other inside good.</param>
internal sealed record Substitution(double[][] Elasticities, double[] ToSameSeller, double[] ToInside)
{
    public static Substitution Of(ProjectSample sample)
    {
        var (bargain, ownership, count) = (
            sample.Primitives.Bargain,
            Ownership.Of(sample.Industry),
            sample.Industry.Products.Count
        );
        var scale = bargain.InverseScale / bargain.Nesting;
        double[][] slopes = [.. Enumerable.Range(0, count).Select(_ => new double[count])];
        var (shares, totals, lost, kept, stayed) = (
            new double[count],
            new double[count],
            new double[count],
            new double[count],
            new double[count]
        );
        var bySeller = new double[ownership.Sizes.Length];
        foreach (var project in sample.Projects)
        {
            for (var j = 0; j < count; j++)
            {
                shares[j] = project.Values[j] - ownership.Cost(project, j);
            }

            var inside = Choice.Among(bargain, shares).Inside;
            var cross = scale - (bargain.InverseScale * (1 - inside));
            Array.Clear(bySeller);
            for (var j = 0; j < count; j++)
            {
                bySeller[ownership.Owners[j]] += shares[j];
            }

            for (var j = 0; j < count; j++)
            {
                var share = project.Weight * inside * shares[j];
                TensorPrimitives.MultiplyAdd<double>(shares, share * cross * project.Costs[j], slopes[j], slopes[j]);
                slopes[j][j] -= share * scale * project.Costs[j];
                totals[j] += share;
                lost[j] += share * (scale - (cross * shares[j]));
                kept[j] += share * cross * (bySeller[ownership.Owners[j]] - shares[j]);
                stayed[j] += share * cross * (1 - shares[j]);
            }
        }

        return new Substitution([.. slopes.Select(row => Over(row, totals))], Over(kept, lost), Over(stayed, lost));
    }

    private static double[] Over(double[] tops, double[] bottoms) =>
        [.. tops.Zip(bottoms, (top, bottom) => top / bottom)];
}
