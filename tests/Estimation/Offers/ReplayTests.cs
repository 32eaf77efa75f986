using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Tests.Offers;

public sealed class ReplayTests
{
    [Theory]
    [InlineData(false, 0, null)]
    [InlineData(false, 0.3, true)]
    [InlineData(true, 0.3, null)]
    [InlineData(true, 0, false)]
    public void ThreadsPlayTheBuyersOfOneUnbrokenStream(bool isSecondRound, double buyerScale, bool? asks)
    {
        const ulong Seed = 7;
        var game = Samples.FourFirms with { BuyerScale = buyerScale };
        game = isSecondRound
            ? game with
            {
                Protocol = SecondRoundProtocol.Instance,
                Firms = [game.Firms[0] with { CostNews = 0.2 }],
            }
            : game;
        var (data, specification) = Samples.Draw(game, new Market([new([0, 0], 0.5), new([0, 0, 0], 0.5)]), 5000);
        var sample = new OfferSample(data, specification);
        var equilibrium = game.Protocol.Solver(game, sample.Market, draws: 256, seed: 1).Solve(game);

        Func<int, bool>? asksAt = asks is { } all ? _ => all : null;
        var played = OfferExperiments.Replay(sample, equilibrium, Seed, asks: asksAt, threads: 3);

        var random = new SeededRandom(Seed);
        List<double> expected = [];
        foreach (var lineup in sample.LineupOf)
        {
            expected.AddRange(equilibrium.Play(lineup, random, asks).Prices);

            // One more draw places the buyer's rounding steps.
            random.NextUniform();
        }

        Assert.Equal(expected, played.Prices);
    }
}
