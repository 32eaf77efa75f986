using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Tests.Offers;

public sealed class ObservedRowsTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void BlocksOnThreadsGiveTheRowsOfOnePass(int protocol)
    {
        var estimation = ProtocolEstimation.All[protocol];
        var firm = Samples.FourFirms.Firms[0] with { CostNews = 0.2 };
        var game = Samples.FourFirms with { Protocol = estimation.Protocol, Firms = [firm] };
        var (data, specification) = Samples.Draw(game, Market.Of(3), buyers: 9001);
        var sample = new OfferSample(data, specification);
        var scales = new OfferScales(sample);
        var moments = estimation.Moments(sample, scales);

        var rows = new ObservedRows(moments, sample, scales, threads: 3);

        var expected = moments.Observed(data, sample.Buyers);
        Assert.Equal(expected.Length, rows.Count);
        Assert.All(expected, (row, unit) => Assert.Equal(row, rows[unit].ToArray()));
    }
}
