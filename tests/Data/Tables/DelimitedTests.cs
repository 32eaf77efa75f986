using System.Globalization;
using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

public sealed class DelimitedTests : TableFileTests
{
    [Theory]
    [InlineData("id,firm,p\n007,A,1\n2,B,\n", 0)]
    [InlineData("sep=;\r\nid;firm;p\r\n007;A;1\r\n2;B;\r\n", 1)]
    [InlineData("Offers, \"final\"\n\n id ;firm;p\n007;A\u00A0;1\n;;\n\n2;\"B\";", 4)]
    [InlineData("Offers,,,,\nSaved,today,,,\nid,firm,p,,\n007,A,1,,\n2,B,,,\n,,,,\n", 3)]
    [InlineData("id|firm|p\r007|A|1|\r2|B||\r", 0)]
    [InlineData("\nid\tfirm\tp\t\n007\tA\t1\n2\tB\t\n", 1)]
    public void UntidyTextReadsAsCleanAndCountsWhatItSkips(string text, int skipped)
    {
        var table = Open(text);
        Assert.Equal("id|firm|p / 007|A|1 / 2|B|", Shown(table));
        Assert.Equal(skipped, table.SkippedRows);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void UnicodeNeedsNoSetting(string name)
    {
        foreach (var mark in new[] { "", "\uFEFF" })
        {
            Assert.Equal(
                "año|firm / 1|Peña",
                Shown(Open(Encoding.GetEncoding(name).GetBytes(mark + "año,firm\n1,Peña\n")))
            );
        }
    }

    [Fact]
    public void ACodePageIsAskedForOnlyWhereItMatters()
    {
        var bytes = Encoding.Latin1.GetBytes("id,firm,año\n1,Peña,2\n");

        Assert.Equal([1], Column(Open(bytes), row => row.Number(0)));
        Assert.Matches("(?s)line 2: firm .*Peña.*\"encoding\"", Refusal(() => Shown(Open(bytes))));
        Assert.Contains("\"encoding\"", Refusal(() => Column(Open(bytes), row => row.Column("año"))));
        Assert.Equal("id|firm|año / 1|Peña|2", Shown(Open(bytes, new() { Encoding = "cp1252" })));
        Assert.Equal("id|firm|ańo / 1|Peńa|2", Shown(Open(bytes, new() { Encoding = "windows-1250" })));
        Assert.Contains("not a known encoding", Refusal(() => Open(bytes, new() { Encoding = "western" })));
    }

    [Theory]
    [InlineData("a;p\nx;1.234\nx;26,7\n", 1234, 26.7)]
    [InlineData("a;p\nx;1.234\nx;26.7\n", 1.234, 26.7)]
    [InlineData("a;p\nx;1,234\nx;0,125\n", 1.234, 0.125)]
    [InlineData("a;p\nx;1.234\nx;1.234.567\n", 1234, 1234567)]
    [InlineData("a;p\n0,5;1,234\n1;2\n", 1.234, 2)]
    [InlineData("a;p\nx;1 234,5\nx;\u22121,5e2\n", 1234.5, -150)]
    [InlineData("a,p\nx,1.234\nx,\"1,234.5\"\n", 1.234, 1234.5)]
    [InlineData("a,p\nx,\"1,5\"\nx,\"1,234\"\n", 1.5, 1.234)]
    public void TheFileShowsItsDecimalMark(string text, double first, double second) =>
        Assert.Equal([first, second], Column(Open(text), row => row.Number(1)));

    [Theory]
    [InlineData("a;p\nx;1.234\nx;5\n")]
    [InlineData("a;p\n12.345.678;1.234\n")]
    [InlineData("a,p\nx,\"1,234\"\n")]
    [InlineData("a;p\nx;1,5\nx;2.5\n")]
    [InlineData("a,p\nx,1.234\nx,\"2,5\"\n")]
    [InlineData("a,p\nx,\"2,5\"\nx,1.234\n")]
    public void ADoubtfulMarkIsNeverGuessed(string text) =>
        Assert.Contains("\"decimal\"", Refusal(() => Column(Open(text), row => row.Number(1))));

    [Fact]
    public void SettingsSettleDoubts()
    {
        Assert.Equal([1234], Column(Open("a;p\nx;1.234\n", new() { DecimalMark = ',' }), row => row.Number(1)));
        Assert.Equal([1.234], Column(Open("a;p\nx;1.234\n", new() { DecimalMark = '.' }), row => row.Number(1)));
        Assert.Equal("a|p / x|1", Shown(Open("one,two\na,p\nx,1\n", new() { HeaderRow = 2 })));
        Assert.Equal("a,b|p / x,y|1", Shown(Open("a,b;p\nx,y;1\n", new() { Separator = ';' })));
        Assert.Contains("\"headerRow\"", Refusal(() => Open("a,p\n", new() { HeaderRow = 5 })));
    }

    [Theory]
    [InlineData(".", ",")]
    [InlineData(",", ".")]
    [InlineData(",", "\u202F")]
    [InlineData(".", "'")]
    public void NumbersComeBackAsAnyLocaleWritesThem(string mark, string thousands)
    {
        var random = new Random(1);
        var format = new NumberFormatInfo { NumberDecimalSeparator = mark, NumberGroupSeparator = thousands };
        var numbers = Enumerable
            .Range(0, 500)
            .Select(_ => (random.Next(-999_999_999, 999_999_999) >> random.Next(25)) / 1000.0)
            .ToArray();
        var text = "a;p\n" + string.Concat(numbers.Select(number => $"x;{number.ToString("N3", format)}\n"));

        Assert.Equal(numbers, Column(Open(text), row => row.Number(1)));
    }

    [Fact]
    public void NamesMatchInAnyCaseAndSpacingButAnExactOneWins()
    {
        using var table = Open("Initial  Offer,a b,a_b\n");
        Assert.Equal((0, 1, 2), (table.Column("initial_offer"), table.Column("A B"), table.Column("a_b")));
    }

    [Fact]
    public void AnUnquotedDecimalCommaCannotShiftAnOfferIntoTheNextColumn() =>
        Assert.Contains(
            "line 5: the row has 4 fields",
            Refusal(() => Shown(Open("Title\n\nfirm,initial,external\nA,1,\nB,1,5,\n")))
        );

    [Fact]
    public void AnIdThatASpreadsheetShortenedIsRefused()
    {
        Assert.Equal(
            ["123456789012345678", "1e+05", "1E17"],
            Column(Open("id,p\n123456789012345678,1\n1e+05,1\n1E17,1\n"), row => row.Id(0).ToString())
        );
        Assert.Contains(
            "lost its last digits",
            Refusal(() => Column(Open("id,p\n1.23457E+17,1\n"), row => row.Id(0).ToString()))
        );
    }

    [Theory]
    [InlineData("\"a\" \"p\"\n\"7\" \"x y\" 1\n\"3\" \"z\" NA\n")]
    [InlineData("\"a\",\"p\"\n\"7\",\"x y\",1\n\"3\",\"z\",NA\n")]
    [InlineData("a\tp\nfirst\tx y\t1\nsecond\tz\tNA\n")]
    public void RowNamesFromRAreDropped(string text) => Assert.Equal("a|p / x y|1 / z|NA", Shown(Open(text)));

    [Fact]
    public void AnotherSurplusFieldIsNotTakenForARowName()
    {
        var sortedByFirm = string.Concat(Enumerable.Range(0, 300).Select(row => $"{row % 150};{row / 150};10;5\n"));

        Assert.Contains("line 2: the row has 4", Refusal(() => Shown(Open("buyer,firm,p\n1,1,10,5\n2,1,10,7\n"))));
        Assert.Contains("line 2: the row has 4", Refusal(() => Shown(Open("buyer;firm;p\n1;1;10;5\n1;2;10;7\n"))));
        Assert.Matches("line 152: .*repeats", Refusal(() => Shown(Open("buyer;firm;p\n" + sortedByFirm))));
    }

    [Fact]
    public void AZipArchiveMustHoldOneTable()
    {
        var table = "a;p\nx;1.234\ny;2,5\n"u8.ToArray();
        var one = TestTable.Zip(("d/", []), ("d/a.csv", table), ("__MACOSX/d/._a.csv", [0]), ("README.txt", [65]));

        Assert.Equal([1234, 2.5], Column(Open(one), row => row.Number(1)));
        Assert.Contains("\"a.csv\", \"b.csv\"", Refusal(() => Open(TestTable.Zip(("a.csv", table), ("b.csv", table)))));
        Assert.Contains("OpenDocument", Refusal(() => Open(TestTable.Zip(("mimetype", []), ("content.xml", [])))));
    }

    [Theory]
    [InlineData("BZh91AY&SY", "bzip2")]
    [InlineData("ARROW1\0\0", "Feather")]
    [InlineData("X\n\0\0\0\u0003", "an R file")]
    [InlineData("\n<HTML><table>", "web page")]
    public void AFormatThatIsNotReadIsNamed(string start, string name) =>
        Assert.Contains(name, Refusal(() => Open(start)));

    [Fact]
    public void LimitsAreStated()
    {
        Assert.Contains(
            "120,000",
            Refusal(() => Open(string.Join(',', Enumerable.Repeat("a", TableLimits.Columns + 1))))
        );
        Assert.Contains(
            "1,000,000",
            Refusal(() => Shown(Open("a,b\n1," + new string('x', TableLimits.FieldLength + 1))))
        );
        Assert.Contains("16 MB", Refusal(() => Shown(Open("a,b\n1," + new string('x', 3 * TableLimits.RowBytes)))));
    }
}
