using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Tests;

public sealed class OfferLayoutTests : IDisposable
{
    private const string Header = "b,r,f,offer,ext,fee,took\n";

    private static readonly OfferLayout Registry = new()
    {
        Columns = new()
        {
            Buyer = "b",
            Round = "r",
            Firm = "f",
            Offer = "offer",
            IsExternal = "ext",
            CommissionPercent = "fee",
            Accepted = "took",
        },
        Scale = new(HigherIsBetter: true, InLogs: false),
    };

    private static readonly string[] Messy =
    [
        "1,1,A,10,N,0,0",
        "1,1,B,11,N,0,0",
        "1,1,A,12,S,0,1",
        "1,1,B,13,S,0,0",
        "1,2,A,20,N,0,0", // lines 2 to 6
        "2,9,A,1,No,0,no",
        "2,10,A,10,No,,no",
        "2,10,B,5,No,50,no",
        "2,10,A,11,Sí,0,no",
        "2,10,B,6,si,50,no", // 7 to 11
        "3,1,A,10,0,0,true",
        "3,1,A,10,0,0,false",
        "3,1,A,15,0,0,false",
        "3,1,A,9,1.0,0,false",
        "3,1,C,30,Y,0,false",
        "3,1,B,NA,N,0,0", // 12 to 17
        "4,1,A,10,N,0,0",
        "4,1,D,12,S,0,1", // 18, 19
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void EachRuleKeepsTheStatedRowAndListsTheOthers()
    {
        var (data, _, rows, _, _) = Read(Header + string.Join('\n', Messy), Registry);

        Assert.Equal(["1", "2", "3"], data.BuyerIds);
        Assert.Equal(["A", "B"], data.FirmNames);
        Assert.Equal([-10, -11, -10, -10, -10], data.Prices);
        Assert.Equal([0, 1, 0], data.Asked);
        Assert.Equal([-12, -12, -10], data.ExternalPrices);
        Assert.Equal([0, OfferData.None, 0], data.Accepted!);
        Assert.Equal(
            [
                "5 OtherExternalOffer",
                "6 OtherRound",
                "7 OtherRound",
                "8 BlankCommission used",
                "10 OtherExternalOffer",
                "13 Duplicate",
                "14 ConflictingDuplicate",
                "15 WorseExternalOffer used",
                "16 ExternalWithoutInitial",
                "17 MissingOffer",
                "18 AcceptedOfferUnusable",
                "19 ExternalWithoutInitial",
            ],
            rows.Irregular().Select(row => $"{row.Line} {row.Reason}{(row.SetAside ? "" : " used")}")
        );
        Assert.Equal((18, 8, 1), (rows.Read, rows.Used, rows.AcceptedInitialDespiteExternal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EveryRowIsAccountedForWhateverTheOrder(bool perOffer)
    {
        var random = new Random(1);
        var layout = Registry with
        {
            Columns = Registry.Columns with { IsExternal = perOffer ? "ext" : null, ExternalOffer = "ext" },
            Where = [new("fee", ["0", "1"])],
        };
        var lines = Enumerable.Range(0, 4000).Select(index => RandomRow(random, index, perOffer)).ToArray();
        var first = Read(Header + string.Join('\n', lines), layout);
        random.Shuffle(lines);
        var second = Read(Header + string.Join('\n', lines), layout);

        var setAside = first.Rows.Irregular().Where(row => row.SetAside).Select(row => row.Line).ToArray();
        Assert.Equal(setAside.Distinct(), setAside);
        Assert.Equal(4000, first.Rows.Used + first.Rows.RemovedByWhere + setAside.Length);

        // In the plain layout a request has a row of its own only if that row's initial offer is blank.
        Assert.InRange(first.Rows.Used - first.Data.Prices.Length, perOffer ? first.Requests : 0, first.Requests);
        AssertSame(first.Data, second.Data);
        var improvements = Enumerable.Range(0, first.Data.Buyers).Select(first.Data.ImprovementOf);
        Assert.All(improvements, improvement => Assert.InRange(improvement, 0, double.PositiveInfinity));
    }

    [Fact]
    public void WhereComparesNumbersAsNumbersAndNeverChecksWhatItRemoves()
    {
        const string Csv =
            "buyer,firm,initial_offer,external_offer,k\n"
            + "1,A,1,,0.0\n2,A,2,,x\n3,,junk,,900719925474099301\n4,A,4,,900719925474099300\n";

        Assert.Equal([1, 2, 4], Read(Csv, new() { Where = [new("k", ["0", "x", "900719925474099300"])] }).Data.Prices);
        Assert.Contains(
            "k is never \"7\". Its values are \"0.0\", ",
            Error(Csv, new() { Where = [new("buyer", ["1"]), new("k", ["7"])] })
        );
        Assert.Contains("no row meets them all", Error(Csv, new() { Where = [new("buyer", ["1"]), new("k", ["x"])] }));
    }

    [Theory]
    [InlineData(
        "1,1,A,10,N,0,0\n1,1,A,9,S,0,0\n2,1,A,9,N,0,0\n2,1,A,9,S,0,0",
        "line 3: buyer 1's external offer (9) is below the initial one (10).\nIf lower offers"
    )]
    [InlineData("1,1,A,10,maybe,0,0", "line 2: ext is \"maybe\"")]
    [InlineData("1,1,A,10,N,100,0", "line 2: fee is 100")]
    [InlineData("1,03/04/2019,A,10,N,0,0", "line 2: r is \"03/04/2019\"")]
    [InlineData("1,1,A,10,S,0,0", "line 2: an external offer has no initial one")]
    [InlineData("1,1,A,-1,N,0,0", "line 2: an offer is zero or less")]
    public void ErrorsNameThePlace(string rows, string message) =>
        Assert.Contains(message, Error(Header + rows, Registry with { Scale = new(true, true) }));

    [Theory]
    [InlineData("F2", 1, 0.01)]
    [InlineData("F0", 1, 1)]
    [InlineData("F0", 100, 100)]
    [InlineData("G12", 1, 0)]
    public void FindsTheRoundingStepDespiteAFewStrays(string format, double factor, double step)
    {
        var random = new Random(2);
        var offers = new double[500];
        for (var i = 0; i < offers.Length; i++)
        {
            // One offer keeps all its digits.
            var exact = 5 + (50 * random.NextDouble());
            var written = exact.ToString(i == 7 ? "R" : format, null);
            offers[i] = factor * double.Parse(written, null);
        }

        var csv =
            "buyer,firm,initial_offer,external_offer\n"
            + string.Concat(offers.Select((offer, i) => Invariant($"{i},A,{offer},\n")));
        var reading = Read(csv, new() { Scale = new(false, InLogs: true) });

        Assert.Equal(step, reading.Rounding);
        Assert.Equal(step / offers[3], reading.Data.Ticks?[3] ?? 0, 12);
        Assert.Null(Read(csv, new() { Rounding = 0 }).Data.Ticks);
        Assert.Equal(0.05, Read(csv, new() { Rounding = 0.05 }).Data.Ticks![0]);
    }

    [Fact]
    public void ControlsAreToldApartFromTheFirmsThatComeWithThem()
    {
        // Older buyers have more firms, which lowers prices, and the firms that they add are dearer.
        var random = new Random(3);
        var buyers = Enumerable
            .Range(0, 200)
            .Select(i => (Age: 60 + (i % 10), North: random.Next(2), Firms: 2 + (i % 10 / 4) + random.Next(2)))
            .ToArray();
        var csv = "buyer,firm,initial_offer,external_offer,age,zone,one\n";
        foreach (var (id, buyer) in buyers.Index())
        {
            var zone = buyer.North == 1 ? "north" : "east";
            for (var firm = 0; firm < buyer.Firms; firm++)
            {
                var offer = (0.5 * buyer.Age) - (2 * buyer.North) + (3.0 / buyer.Firms) + firm;
                csv += Invariant($"{id},F{firm},{offer},,{buyer.Age},{zone},0.1\n");
            }
        }

        var reading = Read(csv, new() { Controls = ["age", "zone", "one"] });

        Assert.Equal([0.5, -2, double.NaN], reading.Controls.Select(effect => Math.Round(effect.Coefficient, 9)));
        Assert.Equal(
            (0.5 * 64.5) - (2 * buyers.Average(buyer => buyer.North)) + (3.0 / buyers[9].Firms),
            reading.Data.PricesOf(9)[0],
            9
        );
        Assert.Equal(0, reading.Data.Shifts!.Sum(), 9);
        Assert.Contains("\"one\"", Assert.Single(reading.Warnings("list")));
        Assert.Equal(
            4.5,
            Read(csv, new() { Controls = ["age", "zone"], Categorical = ["age"] }).Controls[8].Coefficient,
            9
        );
        Assert.Contains(
            "line 3: buyer 0's firm is \"F1\" here, but \"F0\" on line 2",
            Error(csv, new() { Controls = ["firm"] })
        );
    }

    [Fact]
    public void WhatIsWrittenInALayoutReadsBackInIt()
    {
        var layout = Registry with { Scale = new(true, true), Where = [new("fee", ["0", "50"]), new("kind", ["a;b"])] };
        var data = Read(Header + string.Join('\n', Messy), layout with { Where = [] }).Data;
        OfferWriter.Write(folder.PathOf("back.csv"), data, layout, ';');
        var text = File.ReadAllText(folder.PathOf("back.csv"));

        AssertSame(data, Read(text, layout).Data);
        Assert.Contains("1;1;A;12;S;0;\"a;b\";1\n", text);
    }

    // Few rounds, firms and amounts make many rows clash. The first 200 buyers each accept their first row.
    private static string RandomRow(Random random, int index, bool perOffer)
    {
        var buyer = index % 300;
        var took = index < 200 ? 1 : 0;
        var isExternal = random.Next(4) == 0;
        var round = random.Next(2);
        var firm = random.Next(3);
        var isBlank = random.Next(30) == 0;
        var improvement = perOffer && isExternal ? 1 : 0;
        var offer = isBlank ? "" : $"{random.Next(5, 8) + improvement}";
        var external = "";
        if (perOffer)
        {
            external = $"{isExternal}";
        }
        else if (isExternal)
        {
            external = $"{random.Next(6, 9)}";
        }

        var fee = random.Next(3);
        return $"{buyer},{round},F{firm},{offer},{external},{fee},{took}";
    }

    private static void AssertSame(OfferData expected, OfferData actual)
    {
        Assert.Equal(expected.BuyerIds, actual.BuyerIds);
        Assert.Equal(expected.Firms, actual.Firms);
        Assert.Equal(expected.Prices, actual.Prices);
        Assert.Equal(expected.Asked, actual.Asked);
        Assert.Equal(expected.ExternalPrices, actual.ExternalPrices);
        Assert.Equal(expected.Accepted, actual.Accepted);
    }

    private string Error(string csv, OfferLayout layout) =>
        Assert.Throws<InputException>(() => Read(csv, layout)).Message;

    private OfferReading Read(string csv, OfferLayout layout)
    {
        using var table = TableReader.Open(folder.Write("offers.csv", csv));
        return OfferReader.Read(table, layout);
    }
}
