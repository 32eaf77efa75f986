using Counteroffer.Model.Negotiated;

namespace Counteroffer.Model.Tests.Negotiated;

public sealed class RegimeTests
{
    private const int Projects = 8192;
    private const int Plays = 30_000;

    [Theory]
    [InlineData("merger", 0)]
    [InlineData("merger", 2)]
    [InlineData("merger with a saving", 0)]
    [InlineData("demerger", 1)]
    [InlineData("take it or leave it", 0)]
    [InlineData("entry", 0)]
    [InlineData("uniform prices", 0)]
    [InlineData("merger at uniform prices", 0)]
    public void ChangesInPricesMatchProjectsPlayedTwice(string scenario, int protocol)
    {
        var sample = Sample((Protocol)protocol);
        var actual = Ownership.Of(sample.Industry);
        var today = new Regime(sample, actual);
        double[] listPrices = [2.1, 2.3, 2.2, 2.15, 2.25, 2.4];
        var (before, after) = scenario switch
        {
            "merger" => (today, new Regime(sample, actual.Merge([0, 1]))),
            "merger with a saving" => (today, new Regime(sample, actual.Merge([0, 1], efficiency: 0.03))),
            "demerger" => (today, new Regime(sample, actual.SpinOff([0]).SpinOff([1]))),
            "take it or leave it" => (today, new Regime(sample.Under(Protocol.TakeItOrLeaveIt), actual)),
            "entry" => (WithoutLastProduct(sample), new Regime(sample, actual.SpinOff([5]))),
            "uniform prices" => (today, new Regime(sample, actual, listPrices)),
            _ => (new Regime(sample, actual, listPrices), new Regime(sample, actual, [2.2, 2.35, 2.2, 2.3, 2.2, 2.4])),
        };

        var changes = PriceChanges.Between(before, after, Projects, seed: 1);

        var plays = PlayedTwice.Many(before, after, Plays).Where(play => play.Before.Buys).ToArray();
        double[] amounts = [.. plays.Select(play => play.NewPrice - play.Before.Price)];
        double[] percents = [.. plays.Select(play => 100 * ((play.NewPrice / play.Before.Price) - 1))];

        // Four standard errors of a share, if each of the sample's projects counted only as one more play.
        double Reach(double share) => 4 * Math.Sqrt(share * (1 - share) * ((1.0 / plays.Length) + (1.0 / Projects)));
        void AssertPercentile(double level, double found, double[] played)
        {
            Assert.InRange(played.Average(one => one < found - 1e-9 ? 1.0 : 0), 0, level + Reach(level));
            Assert.InRange(played.Average(one => one <= found + 1e-9 ? 1.0 : 0), level - Reach(level), 1);
        }

        Assert.InRange(changes.Rising + changes.Falling, 0.05, 1 + 1e-9);
        Assert.Equal(amounts.Average(amount => amount > 1e-9 ? 1.0 : 0), changes.Rising, Reach(changes.Rising));
        Assert.Equal(amounts.Average(amount => amount < -1e-9 ? 1.0 : 0), changes.Falling, Reach(changes.Falling));
        foreach (var (k, percent) in PriceChanges.Percentiles.Index())
        {
            AssertPercentile(percent / 100.0, changes.Amounts[k], amounts);
            AssertPercentile(percent / 100.0, changes.Percents[k], percents);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void TheOffsettingSavingLeavesThePlayedMeanPriceAsItWas(int protocol)
    {
        var sample = Sample((Protocol)protocol);
        var today = new Regime(sample, Ownership.Of(sample.Industry));
        var merged = new Regime(sample, today.Ownership.Merge([0, 1]));

        var saving = OffsettingSaving.Find(merged, owner: 3, today.Trade.MeanPrice, ownership =>
            Trade.Negotiated(sample, ownership).MeanPrice
        );

        // In standard errors of the played rise.
        double RiseWith(double efficiency)
        {
            var after = new Regime(sample, today.Ownership.Merge([0, 1], efficiency));
            var plays = PlayedTwice.Many(today, after, Plays);
            var units = plays.Sum(play => play.Before.Buys ? play.Quantity : 0);
            var mean = plays.Sum(play => play.Quantity * play.Before.Price) / units;
            double Excess(PlayedTwice.Deal deal) => deal.Buys ? deal.Price - mean : 0;
            double[] rises = [.. plays.Select(play => play.Quantity * (Excess(play.After) - Excess(play.Before)))];
            return rises.Sum() / Math.Sqrt(rises.Sum(rise => rise * rise));
        }

        Assert.InRange(RiseWith(saving.Share), -4, 4);
        Assert.InRange(RiseWith(0.7 * saving.Share), 4, double.MaxValue);

        // Unit costs are 2, give or take a tenth or two.
        Assert.InRange(saving.PerUnit / saving.Share, 1.8, 2.2);
    }

    [Fact]
    public void ASavingIsZeroIfNoneIsNeededAndUnknownIfNoneIsEnough()
    {
        var sample = ProjectSample.Draw(Industries.Random(), 64, 1);
        var merged = new Regime(sample, Ownership.Of(sample.Industry).Merge([0, 1]));
        var price = merged.Trade.MeanPrice;
        double Share(double target, Func<double, double> priceAt) =>
            OffsettingSaving.Find(merged, 3, target, ownership => priceAt(1 - ownership.CostFactors[0])).Share;

        Assert.Equal(0, Share(price + 0.1, saving => price - saving));
        Assert.Equal(double.NaN, Share(price - 0.1, saving => price - (0.05 * saving)));
        Assert.Equal(double.NaN, Share(price - 0.1, _ => double.NaN));

        // The price first rises with the saving, and then falls ever faster.
        Assert.Equal(0.5, Share(price - 0.1, saving => price + (0.3 * saving) - (saving * saving)), 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void TradeWithinChoiceSetsMatchesPlay(int protocol)
    {
        var sample = Sample((Protocol)protocol);
        var today = new Regime(sample, Ownership.Of(sample.Industry));

        var plays = PlayedTwice.Many(today, today, Plays);

        Industries.AssertMean(today.Trade.Revenue, plays.Select(play => play.Quantity * play.Before.Price));
        foreach (var (j, share) in today.Trade.Shares.Index())
        {
            Industries.AssertMean(share, plays.Select(play => play.Before.Product == j ? 1.0 : 0));
        }
    }

    /// <summary>Some buyers consider all three sellers, some two and some one.</summary>
    private static ProjectSample Sample(Protocol protocol)
    {
        int[][] excluded =
        [
            [],
            [2],
            [],
            [0, 2],
            [],
            [1],
            [],
            [],
        ];
        var population = Industries.Random(protocol, nesting: PlayedTwice.Nesting);
        var projects = population.Industry.Projects.Zip(excluded, (project, sellers) =>
            project with
            {
                ExcludedSellers = sellers,
            }
        );
        var industry = population.Industry with { Projects = [.. projects] };
        return ProjectSample.Draw(population with { Industry = industry }, Projects, 1);
    }

    private static Regime WithoutLastProduct(ProjectSample sample)
    {
        var industry = sample.Industry with { Products = [.. sample.Industry.Products.SkipLast(1)] };
        var projects = sample.Projects.Select(one => one with { Costs = one.Costs[..^1], Values = one.Values[..^1] });
        return new Regime(sample with { Industry = industry, Projects = [.. projects] }, Ownership.Of(industry));
    }
}
