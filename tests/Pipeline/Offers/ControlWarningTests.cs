using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Offers;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class ControlWarningTests
{
    [Theory]
    [InlineData(5, 7, null)]
    [InlineData(20, 7, "19 coefficients for only 100 buyers")]
    [InlineData(5, 5, "each cluster's mean offer exactly")]
    public void CrowdedControlsAndAbsorbedClustersAreNamed(int categories, int clusters, string? expected)
    {
        int[] buyers = [.. Enumerable.Range(0, 100)];
        var offers = new OfferData
        {
            BuyerIds = [.. buyers.Select(buyer => $"b{buyer}")],
            FirmNames = ["A", "B"],
            Starts = [.. buyers.Select(buyer => 2 * buyer), 200],
            Firms = [.. Enumerable.Range(0, 200).Select(offer => offer % 2)],
            Prices = [.. Enumerable.Range(0, 200).Select(offer => Math.Sin(offer * offer))],
            Asked = [.. buyers.Select(_ => OfferData.None)],
            ExternalPrices = [.. buyers.Select(_ => double.NaN)],
            Accepted = null,
            Traits = new([.. buyers.Select(buyer => buyer % clusters)]),
        };
        ControlTerm Dummy(int category) => new($"c{category}", buyer => buyer % categories == category ? 1 : 0);
        var data = ControlRegression.Remove(offers, buyers, [.. buyers[1..categories].Select(Dummy)], default).Data;
        var game = new OfferGame
        {
            Alpha = 1,
            Lambda = 0.5,
            Firms = [new FirmType("F", 0, new NormalCost(0, 1))],
        };

        var warnings = ControlWarnings.Of(new OfferSample(data, new() { Template = game, GroupOfFirm = [0, 0] }));

        if (expected is null)
        {
            Assert.Empty(warnings);
        }
        else
        {
            Assert.Contains(expected, Assert.Single(warnings), StringComparison.Ordinal);
        }
    }
}
