using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests;

public sealed class OfferWriterTests : IDisposable
{
    private static readonly string[] Names = ["'=1", "-5", "=SUM(A1)", "A", "F2", "F10", "NAS", "Peña; \"Vida\", S.A."];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("offers.csv", 1, true)]
    [InlineData("offers.csv.gz", 2, true)]
    [InlineData("offers.csv", 3, false)]
    public void WhatIsWrittenReadsBackExactly(string name, int seed, bool choices)
    {
        var data = Draw(new Random(seed), choices);
        OfferWriter.Write(folder.PathOf(name), data);

        AssertSame(data, OfferReader.Read(folder.PathOf(name)));
        Assert.Equal(name.EndsWith(".gz", StringComparison.Ordinal), File.ReadAllBytes(folder.PathOf(name))[0] == 0x1F);
    }

    [Fact]
    public void TheOrderOfRowsChangesNothing()
    {
        var random = new Random(4);
        var data = Draw(random, choices: true);
        var path = folder.PathOf("offers.csv");
        OfferWriter.Write(path, data);
        var lines = File.ReadAllLines(path);
        random.Shuffle(lines.AsSpan(1));
        File.WriteAllLines(path, lines);

        AssertSame(data, OfferReader.Read(path));
        Assert.DoesNotContain(lines, line => line.Contains(",=", StringComparison.Ordinal));
    }

    [Fact]
    public void AnInterruptedWriteLeavesTheOldFileAndNothingElse()
    {
        var path = folder.Write("offers.csv", "old");

        Assert.Throws<OperationCanceledException>(() =>
            OfferWriter.Write(path, Draw(new Random(5), true), new CancellationToken(canceled: true))
        );
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Single(Directory.GetFiles(folder.Root));
    }

    [Fact]
    public void NaturalOrderIsTotal()
    {
        string[] sorted =
        [
            "",
            "007",
            "7",
            "7a",
            "10",
            "99999999999999999998",
            "99999999999999999999",
            "F",
            "F02",
            "F2",
            "F2.1",
            "F10",
            "a",
        ];
        for (var i = 0; i < sorted.Length; i++)
        {
            Assert.Equal(
                sorted.Select((_, j) => Math.Sign(i - j)),
                sorted.Select(other => Math.Sign(NaturalOrder.Compare(sorted[i], other)))
            );
        }
    }

    private static OfferData Draw(Random random, bool choices)
    {
        var firms = Enumerable
            .Range(0, 500)
            .Select(_ => Enumerable.Range(0, Names.Length).Where(firm => firm == 3 || random.Next(2) == 0).ToArray())
            .ToArray();
        var prices = firms
            .Select(own => own.Select(_ => (random.NextDouble() - 0.2) * Math.Pow(10, random.Next(-20, 20))).ToArray())
            .ToArray();
        var asked = firms.Select(own => random.Next(-1, own.Length)).ToArray();
        return new OfferData
        {
            BuyerIds = [.. firms.Select((_, i) => $"9007199254740993{i:000}")],
            FirmNames = Names,
            Starts = [.. Enumerable.Range(0, firms.Length + 1).Select(i => firms.Take(i).Sum(own => own.Length))],
            Firms = [.. firms.SelectMany(own => own)],
            Prices = [.. prices.SelectMany(own => own)],
            Asked = asked,
            ExternalPrices = [.. asked.Select((k, i) => k < 0 ? double.NaN : prices[i][k] - random.NextDouble())],
            Accepted = choices ? [.. firms.Select(own => random.Next(-1, own.Length))] : null,
        };
    }

    private static void AssertSame(OfferData expected, OfferData actual)
    {
        Assert.Equal(expected.BuyerIds, actual.BuyerIds);
        Assert.Equal(expected.FirmNames, actual.FirmNames);
        Assert.Equal(expected.Starts, actual.Starts);
        Assert.Equal(expected.Firms, actual.Firms);
        Assert.Equal(expected.Prices, actual.Prices);
        Assert.Equal(expected.Asked, actual.Asked);
        Assert.Equal(expected.ExternalPrices, actual.ExternalPrices);
        Assert.Equal(expected.Accepted, actual.Accepted);
    }
}
