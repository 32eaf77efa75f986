using System.Text;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Offers;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Tests.Offers;

public sealed class ImpliedCostFileTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void BlocksJoinIntoTheRowsThatPlainFormattingGives(int threads)
    {
        const int Buyers = 8500;
        var game = new OfferGame
        {
            Alpha = 3,
            Lambda = 0.5,
            Firms = [new FirmType("F", 0, new NormalCost(0, 0.4))],
        };
        var equilibrium = game.Protocol.Solve(game, Market.Of(2), 1, accuracy: 1).Equilibrium;
        var (drawn, types) = SyntheticOffers.Draw(equilibrium, Buyers, seed: 1);
        var data = drawn with
        {
            BuyerIds = [.. drawn.BuyerIds.Select(id => $"=ñ{id}")],
            FirmNames = ["A, \"Inc\"", new string('é', 300)],
        };
        (data.Prices[0], data.Prices[^1]) = (-50, 1e15);
        var sample = new OfferSample(data, new() { Template = game, GroupOfFirm = types });
        var markups = ImpliedCosts.Of(sample, equilibrium);
        string Line(ImpliedMarkup row)
        {
            var price = data.Prices[row.Offer];
            var names =
                $"{CsvText.Field(data.BuyerIds[row.Buyer])},{CsvText.Field(data.FirmNames[data.Firms[row.Offer]])}";
            return row.Range switch
            {
                OfferRange.Inside => Invariant($"{names},{price:G12},{price - row.Markup:G12},{row.Markup:G8},"),
                OfferRange.TooGood => Invariant($"{names},{price:G12},,,better than any in the model"),
                _ => Invariant($"{names},{price:G12},,,worse than any in the model"),
            };
        }

        using var file = new MemoryStream();
        var counts = ImpliedCostFile.Write(file, sample, equilibrium, threads, CancellationToken.None);

        string[] expected = ["buyer,firm,initial_offer,cost,markup,flag", .. markups.Select(Line), ""];
        Assert.Equal(expected, Encoding.UTF8.GetString(file.ToArray()).Split('\n'));
        Assert.Equal((2 * Buyers, markups.Count(row => row.Range != OfferRange.Inside)), counts);
    }
}
