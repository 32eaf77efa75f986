using System.Globalization;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;
using Raw = Counteroffer.Tests.XlsxWriter.Raw;

namespace Counteroffer.Data.Tests.Tables;

public sealed class FormatTests : TableFileTests
{
    private static readonly TestTable Offers = Draw();

    public static TheoryData<string> Formats => [.. TestTable.Formats, "frame"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void EveryFormatGivesTheSameOffersInAnyLocale(string format)
    {
        using var plain = Open(Offers, "csv");
        var expected = OfferReader.Read(plain);
        plain.Dispose();
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat =
            {
                NumberDecimalSeparator = ",",
                NumberGroupSeparator = ".",
                NegativeSign = "\u2212",
            },
        };
        using var table = Open(Offers, format);
        var data = OfferReader.Read(table);

        Assert.Equal(Offers.Rows.Select(row => (double)row[2]!), data.Prices);
        Assert.Equal(Offers.Rows.Select(row => (string)row[0]!).Distinct(), data.BuyerIds);
        Assert.Equal(expected.FirmNames, data.FirmNames);
        Assert.Equal(
            [expected.Starts, expected.Firms, expected.Asked, expected.Accepted],
            new[] { data.Starts, data.Firms, data.Asked, data.Accepted }
        );
        Assert.Equal(expected.ExternalPrices, data.ExternalPrices);
        Assert.Equal(expected.Ticks, data.Ticks);
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("dta118")]
    [InlineData("frame")]
    public void SinglePrecisionIsExactAsANumberAndShortAsAnAmount(string format)
    {
        var table = Open(OneRow(["p"], 26.7f), format);
        Assert.Equal(
            [("26.7", 26.7, 26.700000762939453)],
            Column(table, row => (row.Text(0).ToString(), row.Amount(0), row.Number(0)))
        );
        Assert.Equal(["16777215"], Ids(16_777_215f, format));
        Assert.Contains("lost its last digits", Refusal(() => Ids(16_777_217f, format)));
    }

    [Theory]
    [InlineData("parquet", true)]
    [InlineData("frame", true)]
    [InlineData("xlsx", false)]
    [InlineData("dta118", false)]
    public void ALongIdIsExactOrRefused(string format, bool exact)
    {
        Assert.Equal(["999999999999999"], Ids(999_999_999_999_999.0, format));
        Assert.Contains("lost its last digits", Refusal(() => Ids(123_456_789_012_345_678.0, format)));
        if (exact)
        {
            Assert.Equal(["123456789012345679"], Ids(123_456_789_012_345_679L, format));
        }
    }

    [Fact]
    public void OffersInStataFloatsReadAsEnteredAndMergedBuyersAreRefused()
    {
        Assert.Equal([26.7], Read(1f).Prices);
        Assert.Contains("lost its last digits", Refusal(() => Read(20_000_001f)));

        OfferData Read(float buyer)
        {
            using var table = Open(OneRow(Offers.Header[..4], buyer, "A", 26.7f, null), "dta118");
            return OfferReader.Read(table);
        }
    }

    [Fact]
    public void ParquetHasDecimalsFlagsAndDates()
    {
        var day = new DateTime(2020, 3, 31, 0, 0, 0, DateTimeKind.Utc);
        var table = OneRow(["p", "yes", "day"], 26.70m, true, day);

        Assert.Equal("p|yes|day / 26.7|1|2020-03-31", Shown(Open(table, "parquet")));
    }

    [Fact]
    public void ASheetMayHaveTitlesFormatsAndNumbersAsText()
    {
        object?[][] rows =
        [
            ["Offers"],
            [],
            ["id", " day ", "p", ""],
            [new Raw("s=\"1\"", "<v>7</v>"), new Raw("s=\"2\"", "<v>43831</v>"), "1,234"],
            [],
            [8, "NA", "0,5"],
            [9, 1, 2.5],
        ];
        var bytes = XlsxWriter.Write(("Empty", []), ("Offers", rows));
        var table = Open(bytes);

        Assert.Equal("id|day|p / 00007|2020-01-01|1,234 / 8|NA|0,5 / 9|1|2.5", Shown(table));
        Assert.Equal(3, table.SkippedRows);
        Assert.Equal([(4, 1.234), (6, 0.5), (7, 2.5)], Column(Open(bytes), row => (row.Line, row.Number(2))));
    }

    [Theory]
    [InlineData("t=\"e\"", "<f>1/0</f><v>#DIV/0!</v>", "#DIV/0!")]
    [InlineData("", "<f>1+1</f><v/>", "never calculated")]
    public void AFailedFormulaIsNotAnEmptyCell(string type, string content, string shown)
    {
        var bytes = XlsxWriter.Write(
            (
                "Offers",
                [
                    ["a", "p"],
                    [1, new Raw("", "<f>1+1</f><v>2</v>")],
                    [1, new Raw("t=\"e\"", "<v>#N/A</v>")],
                    [1, new Raw(type, content)],
                ]
            )
        );
        Assert.Matches(
            $"row 4: p is .*{shown}",
            Refusal(() => Column(Open(bytes), row => row.IsLeftBlank(1) ? 0 : row.Number(1)))
        );
    }

    [Fact]
    public void OneOfSeveralSheetsMustBeNamed()
    {
        var bytes = XlsxWriter.Write(
            (
                "2019",
                [
                    ["a"],
                    [1],
                ]
            ),
            (
                "2020",
                [
                    ["b"],
                    [2],
                ]
            )
        );

        Assert.Contains("\"sheet\" under \"data\" to one of \"2019\", \"2020\"", Refusal(() => Open(bytes)));
        Assert.Contains("no sheet \"2021\"", Refusal(() => Open(bytes, new() { Sheet = "2021" })));
        Assert.Equal("b / 2", Shown(Open(bytes, new() { Sheet = "2020" })));
    }

    [Theory]
    [InlineData("xlsx")]
    [InlineData("zip")]
    [InlineData("parquet")]
    public void DamageGivesATableOrAClearError(string format)
    {
        var whole = (Offers with { Rows = Offers.Rows[..6] }).Save(format);
        var random = new Random(1);
        var refused = 0;
        var intact = Shown(Open(whole));
        for (var trial = 0; trial < 200; trial++)
        {
            var bytes = whole.ToArray();
            bytes[random.Next(5, bytes.Length)] ^= (byte)random.Next(1, 256);
            Refusal(() => Shown(Open(whole[..random.Next(5, whole.Length)])));
            try
            {
                var shown = Shown(Open(bytes));

                // This Parquet file has no checksums.
                if (format != "parquet")
                {
                    Assert.Equal(intact, shown);
                }
            }
            catch (InputException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 20, 200);
    }

    private static TestTable Draw()
    {
        var random = new Random(1);
        string[] firms = ["Compañía de Seguros del Norte", "Peña", "Sur"];
        var rows =
            from buyer in Enumerable.Range(0, 40)
            from firm in Enumerable.Range(0, firms.Length)
            let cents = random.Next(-500, 300_000)
            select new object?[]
            {
                $"0123456789012345{buyer:00}",
                firms[firm],
                cents / 100.0,
                buyer % 5 == firm ? (cents - 25) / 100.0 : null,
                buyer % 3 == firm ? 1 : 0,
            };
        return new(["buyer", "firm", "initial_offer", "external_offer", "accepted"], [.. rows]);
    }

    private static TestTable OneRow(string[] header, params object?[] cells) => new(header, Rows: [cells]);

    private List<string> Ids(object id, string format) =>
        Column(Open(OneRow(["id"], id), format), row => row.Id(0).ToString());

    private TableReader Open(TestTable table, string format) =>
        format == "frame" ? TableReader.From(table.Frame()) : Open(table.Save(format));
}
