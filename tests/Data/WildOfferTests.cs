using System.Text;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Counteroffer.Data.Tests;

public sealed class WildOfferTests
{
    private const int Firms = 4;

    private static readonly OfferLayout Screening = new() { SetsWildAside = true };

    [Theory]
    [InlineData(1000, 100)]
    [InlineData(1000, 1.5)]
    [InlineData(1000, 0.1)]
    [InlineData(1000, -1)]
    [InlineData(12, 10)]
    [InlineData(12, 0.01)]
    public void SlipsAreSetAsideWithTheirBuyers(int buyers, double factor)
    {
        var rows = Draw(buyers, seed: 1);
        int[] slips = [5, 18, 43];
        foreach (var row in slips)
        {
            rows[row].Initial *= factor;
        }

        var reading = Read(rows, Screening);

        Assert.Equal(slips.Select(LineOf), reading.Wild.All.Select(value => value.Line));
        Assert.Equal(3, reading.Rows.Tally(Irregularity.WildOffer, setAside: true).Rows);
        Assert.Equal(9, reading.Rows.Tally(Irregularity.BuyerHasWildOffer, setAside: true).Rows);
        Assert.Equal(rows.Length - 12, reading.Rows.Used);
        var others = rows.Where(row => slips.All(slip => rows[slip].Buyer != row.Buyer));
        Assert.Equal(others.Select(row => row.Initial), reading.Data.Prices);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(0.9)]
    [InlineData(0.01)]
    public void AnExternalOfferIsJudgedAgainstItsInitialOne(double factor)
    {
        var rows = Draw(500, seed: 2);
        rows[40].External *= factor;

        var value = Assert.Single(Read(rows, Screening).Wild.All);

        Assert.Equal((LineOf(40), "external_offer", true), (value.Line, value.Column, value.SetAside));
    }

    [Fact]
    public void ABuyerInOtherUnitsMattersOnlyWithoutABuyerEffect()
    {
        var rows = Draw(500, seed: 3);
        foreach (var row in rows[8..12])
        {
            row.Initial *= 100;
            row.External *= 100;
        }

        Assert.Equal([10, 11, 12, 13], Read(rows, Screening).Wild.All.Where(v => v.SetAside).Select(v => v.Line));
        Assert.Empty(Read(rows, Screening with { BuyerEffect = true }).Wild.All);
    }

    [Fact]
    public void ARareFirmThatIsAlwaysDearIsKept()
    {
        var rows = Draw(500, seed: 4);
        foreach (var row in new[] { rows[3], rows[7], rows[11] })
        {
            row.Firm = Firms;
            row.Initial += 1;
        }

        var reading = Read(rows, Screening);

        Assert.Equal(500, reading.Data.Buyers);
        Assert.Equal(3, reading.Rows.Tally(Irregularity.WildOffer, setAside: false).Rows);
    }

    [Fact]
    public void LargeBuyersAreNoSlipsAndTheKeysForThemAreSuggested()
    {
        var rows = Draw(1000, seed: 5, sizeSd: 1.5);
        var inLogs = Screening with { BuyerEffect = true, Scale = new PriceScale(false, InLogs: true) };

        var plain = Read(rows, Screening);
        Assert.Equal(1000, plain.Data.Buyers);
        Assert.Contains("Set \"scale\": \"log\" and \"buyerEffect\": true", plain.SizeAdvice);
        Assert.Contains("Set \"scale\": \"log\" under", Read(rows, Screening with { BuyerEffect = true }).SizeAdvice);
        Assert.Null(Read(rows, inLogs).SizeAdvice);

        rows[21].Initial *= 2;
        Assert.Equal(LineOf(21), Assert.Single(Read(rows, inLogs).Wild.All).Line);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(0.5, 0.5)]
    public void LongTailsAreNoSlips(double tail, double scaleSd)
    {
        foreach (var buyers in new[] { 10, 50, 1000 })
        {
            for (var seed = 0; seed < 20; seed++)
            {
                var reading = Read(Draw(buyers, seed, tail, scaleSd), Screening);
                Assert.Equal((seed, buyers, null), (seed, reading.Data.Buyers, reading.SizeAdvice));
            }
        }
    }

    private static long LineOf(int row) => row + 2;

    /// <summary>Sinh-arcsinh offers around 1. Each buyer's first is improved by a half-normal amount.</summary>
    private static Row[] Draw(int buyers, int seed, double tail = 0, double scaleSd = 0, double sizeSd = 0)
    {
        var normal = new Normal(0, 1, new Random(seed));
        List<Row> rows = [];
        for (var buyer = 0; buyer < buyers; buyer++)
        {
            var scale = Math.Exp(scaleSd * normal.Sample());
            var size = Math.Exp(sizeSd * normal.Sample());
            for (var firm = 0; firm < Firms; firm++)
            {
                var shock = Math.Sinh(Math.Asinh(normal.Sample()) * Math.Exp(tail));
                var initial = size * (1 + (0.02 * scale * shock));
                var external = initial - (0.003 * size * scale * Math.Abs(normal.Sample()));
                rows.Add(
                    new Row
                    {
                        Buyer = buyer,
                        Firm = firm,
                        Initial = initial,
                        External = firm == 0 ? external : null,
                    }
                );
            }
        }

        return [.. rows];
    }

    private static OfferReading Read(Row[] rows, OfferLayout layout)
    {
        var text = new StringBuilder("buyer,firm,initial_offer,external_offer\n");
        foreach (var row in rows)
        {
            text.Append(Invariant($"{row.Buyer},{row.Firm},{row.Initial},{row.External}\n"));
        }

        using var folder = new TempFolder();
        using var table = TableReader.Open(folder.Write("offers.csv", text.ToString()));
        return OfferReader.Read(table, layout);
    }

    private sealed class Row
    {
        public int Buyer { get; init; }

        public int Firm { get; set; }

        public double Initial { get; set; }

        public double? External { get; set; }
    }
}
