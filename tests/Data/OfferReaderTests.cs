using System.Globalization;
using System.IO.Compression;
using System.Text;
using Counteroffer.Data.Offers;

namespace Counteroffer.Data.Tests;

public sealed class OfferReaderTests : IDisposable
{
    private const string Header = "buyer,firm,initial_offer,external_offer,accepted\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void GroupsScatteredRowsByBuyerInNaturalOrder()
    {
        var data = Read(Header + "10,F10,3,2.5,0\n9,F2,5,,0\n10,F2,4,,1\n09,F10,6,6,1\n9,F1,7,,0\n");

        Assert.Equal(["09", "9", "10"], data.BuyerIds);
        Assert.Equal(["F1", "F2", "F10"], data.FirmNames);
        Assert.Equal([0, 1, 3, 5], data.Starts);
        Assert.Equal([2, 0, 1, 1, 2], data.Firms);
        Assert.Equal([6, 7, 5, 4, 3], data.Prices);
        Assert.Equal([0, OfferData.None, 1], data.Asked);
        Assert.Equal([6, double.NaN, 2.5], data.ExternalPrices);
        Assert.Equal([0, OfferData.None, 0], data.Accepted!);
    }

    [Theory]
    [InlineData("\uFEFFbuyer,firm,initial_offer,external_offer,accepted\r\n1,A,1.5,,0\r\n\r\n1,B,2,1.75,1")]
    [InlineData(
        "\"\",\"buyer\",\"firm\",\"initial_offer\",\"external_offer\",\"accepted\"\n"
            + "\"1\",1,\"A\",1.5,NA,FALSE\n\"2\",1,\"B\",2,1.75,TRUE\n"
    )]
    [InlineData("Firm;Buyer;accepted;initial_offer;external_offer\nA;1;;1.5;.\nB;1;1;2e0;1.75\n")]
    [InlineData("buyer\tfirm\tinitial_offer\texternal_offer\taccepted\n1\tA\t1.5\t\t0.0\n1\tB\t2\t1.75\t1.0\n")]
    [InlineData("buyer, firm, initial_offer, external_offer, accepted\n1, A, 1.5, , 0\n1 , B, 2, 1.75, 1\n")]
    public void ReadsWhatCommonProgramsWriteInAnyLocale(string csv)
    {
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." },
        };
        var data = Read(csv);

        Assert.Equal(["1"], data.BuyerIds);
        Assert.Equal(["A", "B"], data.FirmNames);
        Assert.Equal([1.5, 2], data.Prices);
        Assert.Equal(0.25, data.ImprovementOf(0));
        Assert.Equal([1], data.Accepted!);
    }

    [Theory]
    [InlineData("buyer,firm,initial_offer,external_offer\n1,A,1,\n")]
    [InlineData(Header + "1,A,1,,\n")]
    public void ChoicesAreOptional(string csv) => Assert.Null(Read(csv).Accepted);

    [Theory]
    [InlineData("", " is empty")]
    [InlineData("PK\0\0\n", " is not a text file")]
    [InlineData(Header, " has column names but no offers")]
    [InlineData(
        "buyer,firm,initial ofer,external_offer\n",
        ", line 1: there is no column \"initial_offer\"",
        "If \"initial ofer\" is meant"
    )]
    [InlineData("buyer,firm,firm,initial_offer,external_offer\n", ", line 1: more than one column is named \"firm\"")]
    [InlineData(
        "buyer,firm,initial_offer,external_offer,acepted\n",
        ", line 1: the column \"acepted\" looks like a misspelling"
    )]
    [InlineData(
        Header + "1,\"A\nB\",1,,0\n\n1,C,abc,,0\n",
        ", line 5: initial_offer is \"abc\", which is not a number"
    )]
    [InlineData(Header + "1,A,\"1,500\",,0\n", ", line 2: initial_offer is \"1,500\"", "decimal point")]
    [InlineData(Header + "1,A,5-,,0\n", ", line 2: initial_offer is \"5-\"")]
    [InlineData(Header + "1,A,,,0\n", ", line 2: initial_offer is empty")]
    [InlineData(Header + "1,A,1e999,,0\n", ", line 2: initial_offer is \"1e999\", which is not a finite number")]
    [InlineData(Header + "1,A,1,#REF!,0\n", ", line 2: external_offer is \"#REF!\", a spreadsheet's error")]
    [InlineData(Header + ",A,1,,0\n", ", line 2: buyer is empty")]
    [InlineData(Header + "1,A,1,,0\n1,B,1\n", ", line 3: the row has 3 fields, but the header has 5")]
    [InlineData(Header + "1,A,1,5,,0\n", ", line 2: the row has 6 fields")]
    [InlineData(Header + "1,A,1,,0\n1,\"B,1,,0\n2,A,1,,0\n", ", line 3: this is not valid CSV")]
    [InlineData(
        Header + "31,A,13.28,13.39,0\n",
        ", line 2: buyer 31's external offer (13.39) is above the initial one (13.28)"
    )]
    [InlineData(
        Header + "1,A,1,,1\n1,B,1,,1\n",
        ", line 3: buyer 1 accepted an offer from B here, and another from A on line 2"
    )]
    [InlineData(Header + "1,A,1,,2\n", ", line 2: accepted is \"2\"")]
    [InlineData(Header + "1,A,1,,\n2,A,1,,0\n", ", line 2: accepted is missing here, but says no on line 3")]
    public void ErrorsNameThePlace(string csv, string start, string remedy = "")
    {
        var message = Assert.Throws<InputException>(() => Read(csv)).Message;

        Assert.StartsWith(folder.PathOf("offers.csv") + start, message);
        Assert.Contains(remedy, message);
    }

    [Fact]
    public void RefusesWhatIsNotAFileOfUtf8Text()
    {
        Assert.Contains(
            "no such file",
            Assert.Throws<InputException>(() => OfferReader.Read(folder.PathOf("none.csv"))).Message
        );
        Assert.Contains("is a folder", Assert.Throws<InputException>(() => OfferReader.Read(folder.Root)).Message);
        Assert.Contains(
            "line 2: firm is not UTF-8",
            Assert.Throws<InputException>(() => Read(Encoding.Latin1.GetBytes(Header + "1,Peña,1,,0\n"))).Message
        );
    }

    [Fact]
    public void ReadsEveryMemberOfAGzipFileWhateverItsName() =>
        Assert.Equal([1, 2], Read([.. Gzip(Header + "1,A,1,,0\n"), .. Gzip("2,A,2,,0\n")]).Prices);

    [Fact]
    public void AGzipFileCutAnywhereIsRefused()
    {
        var whole = Gzip(Header + Rows(20));
        Assert.Equal(20, Read(whole).Buyers);
        for (var length = 2; length < whole.Length; length++)
        {
            Assert.Contains("cut short", Assert.Throws<InputException>(() => Read(whole[..length])).Message);
        }
    }

    [Fact]
    public void ALongFileReportsProgressAndCanBeInterrupted()
    {
        var path = folder.Write("long.csv", Header + Rows(70_000));
        var reports = new List<long>();

        Assert.Equal(Enumerable.Range(0, 70_000).Select(i => (double)i), OfferReader.Read(path, reports.Add).Prices);
        Assert.NotEmpty(reports);
        Assert.Throws<OperationCanceledException>(() =>
            OfferReader.Read(path, null, new CancellationToken(canceled: true))
        );
    }

    [ReferenceTheory]
    [InlineData("offers-eight-firms.csv.gz", 8, true)]
    [InlineData("offers-four-firms-no-choices.csv.gz", 4, false)]
    public void AgreesWithSplittingTheReferenceFiles(string name, int firms, bool choices)
    {
        using var text = new StreamReader(
            new GZipStream(File.OpenRead(Folders.Reference(name)), CompressionMode.Decompress)
        );
        var rows = text.ReadToEnd()
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Skip(1)
            .Select(line => line.Split(','))
            .ToArray();
        var data = OfferReader.Read(Folders.Reference(name));

        Assert.Equal((10_000, firms, choices), (data.Buyers, data.FirmNames.Count, data.Accepted is not null));
        Assert.Equal(rows.Select(row => double.Parse(row[2], CultureInfo.InvariantCulture)), data.Prices);
        Assert.Equal(rows.Count(row => row[3] != ""), data.Asked.Count(asked => asked != OfferData.None));
    }

    private static string Rows(int count) => string.Concat(Enumerable.Range(0, count).Select(i => $"{i},A,{i},,0\n"));

    private static byte[] Gzip(string text)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return bytes.ToArray();
    }

    private OfferData Read(string csv) => Read(Encoding.UTF8.GetBytes(csv));

    private OfferData Read(byte[] bytes)
    {
        File.WriteAllBytes(folder.PathOf("offers.csv"), bytes);
        return OfferReader.Read(folder.PathOf("offers.csv"));
    }
}
