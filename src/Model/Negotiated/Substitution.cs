using System.Numerics.Tensors;

namespace Counteroffer.Model.Negotiated;

/// <summary>How negotiated choices respond to costs. There is no one price to vary.</summary>
/// <param name="Elasticities">[j][k]: of the share of projects that buy k, in j's unit cost before its shock.</param>
/// <param name="ToSameSeller">
/// Of the projects that a product loses when its cost rises by the same amount in each, the share that its seller
/// keeps.
/// </param>
/// <param name="ToInside">The share of them that buy any other inside good.</param>
internal sealed record Substitution(double[][] Elasticities, double[] ToSameSeller, double[] ToInside)
{
    public static Substitution Of(ProjectSample sample)
    {
        var bargain = sample.Primitives.Bargain;
        var scale = bargain.NestScale;
        var ownership = Ownership.Of(sample.Industry);
        var products = sample.Industry.Products.Count;

        // Sums over projects. Row j of the first holds the slope of each product's share in the log of j's cost.
        double[][] slopes = [.. Enumerable.Range(0, products).Select(_ => new double[products])];
        var totalShares = new double[products];
        var lost = new double[products];
        var keptBySeller = new double[products];
        var keptInside = new double[products];

        // One project's shares of inside purchases.
        var shares = new double[products];
        var sellerShares = new double[ownership.OwnerCount];
        foreach (var project in sample.Projects)
        {
            // The surpluses are turned into shares where they stand.
            for (var j = 0; j < products; j++)
            {
                shares[j] = project.Values[j] - ownership.Cost(project, j);
            }

            var inside = Choice.Among(bargain, shares).Inside;
            Array.Clear(sellerShares);
            for (var j = 0; j < products; j++)
            {
                sellerShares[ownership.Owners[j]] += shares[j];
            }

            // docs/negotiated-prices.md (12): as j's cost rises, each product k gains (share of j) × cross × shares[k],
            // and j itself also loses (share of j) × scale.
            var cross = scale - (bargain.InverseScale * (1 - inside));
            for (var j = 0; j < products; j++)
            {
                var share = project.Weight * inside * shares[j];
                TensorPrimitives.MultiplyAdd<double>(shares, share * cross * project.Costs[j], slopes[j], slopes[j]);
                slopes[j][j] -= share * scale * project.Costs[j];
                totalShares[j] += share;
                lost[j] += share * (scale - (cross * shares[j]));
                keptBySeller[j] += share * cross * (sellerShares[ownership.Owners[j]] - shares[j]);
                keptInside[j] += share * cross * (1 - shares[j]);
            }
        }

        return new Substitution(
            Elasticities: [.. slopes.Select(row => Ratios(row, totalShares))],
            ToSameSeller: Ratios(keptBySeller, lost),
            ToInside: Ratios(keptInside, lost)
        );
    }

    private static double[] Ratios(double[] numerators, double[] denominators) =>
        [.. numerators.Zip(denominators, (numerator, denominator) => numerator / denominator)];
}
