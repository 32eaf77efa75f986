using Counteroffer.Estimation.Offers;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Where the allowance for the controls' regression falls short.</summary>
internal static class ControlWarnings
{
    // With K coefficients for N buyers, standard errors can be √(1 − K/N) of what they should be: 5% short at this.
    private const int LeastBuyersPerCoefficient = 10;

    // Clusters' sums of residuals have about the residuals' own sum of squares. Below this share they are absorbed.
    private const double AbsorbedShare = 1e-6;

    public static IEnumerable<string> Of(OfferSample sample)
    {
        var data = sample.Data;
        if (data.Controls is not { } regression)
        {
            yield break;
        }

        if (data.Buyers < LeastBuyersPerCoefficient * regression.Coefficients)
        {
            yield return $"The controls have {regression.Coefficients} coefficients for only {data.Buyers} buyers. "
                + "The allowance for that is approximate, so standard errors may be too small and J too large. "
                + "Group the categories of \"controls\", or use \"buyerEffect\" in their place.";
        }

        if (regression.BorrowedCoefficients > 0 && !sample.Specification.Owns("costMean"))
        {
            yield return $"{regression.BorrowedCoefficients} of the controls' terms do not vary here, so their "
                + "coefficients come from all buyers, and the standard errors and J ignore the error in those. "
                + "If that matters, let \"costMean\" vary by segment.";
        }

        if (data.Traits.Clusters is { } clusters)
        {
            double[] residuals = [.. clusters.Select((_, buyer) => regression.Of(buyer).Residual)];
            var byCluster = clusters.Zip(residuals).GroupBy(pair => pair.First, pair => pair.Second);
            var squaresOfSums = byCluster.Sum(cluster => Math.Pow(cluster.Sum(), 2));
            if (squaresOfSums < AbsorbedShare * residuals.Sum(residual => residual * residual))
            {
                yield return "The controls fit each cluster's mean offer exactly, so the clusters say nothing of the "
                    + "error in the level of offers, and the standard errors and J cannot be trusted. "
                    + "Take the column out of \"controls\" or \"cluster\", or use \"buyerEffect\" for the controls.";
            }
        }
    }
}
