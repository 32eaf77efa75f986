using Raw = Counteroffer.Tests.XlsxWriter.Raw;

namespace Counteroffer.Data.Tests.Tables;

public sealed class ExcelTests : TableFileTests
{
    private const string WithGap = "a|b|c / 1||3 / 4|#REF!|6";

    private static readonly byte[] Gappy = Sheet(
        ["a", "b", "c"],
        [1, null, 3],
        [4, new Raw("t=\"e\"", "<v>#REF!</v>"), 6]
    );

    [Theory]
    [InlineData("r=\"{0}{1}\"")]
    [InlineData("r=\"${0}${1}\"")]
    public void AReferenceInLowerCaseKeepsItsColumn(string form)
    {
        var bytes = XlsxWriter.Edit(Gappy, "r=\"([A-Z])([0-9])\"", cell =>
            form.Replace("{0}", cell.Groups[1].Value.ToLowerInvariant()).Replace("{1}", cell.Groups[2].Value)
        );

        Assert.Equal(WithGap, Shown(Open(bytes)));
    }

    [Fact]
    public void RowsMayBeStoredOutOfOrder()
    {
        var bytes = XlsxWriter.Edit(Gappy, "(<row r=\"1\".*)(<row r=\"3\".*</row>)", rows => rows.Result("$2$1"));

        Assert.Equal(WithGap, Shown(Open(bytes)));
    }

    [Fact]
    public void ASheetOfNotesIsPassedOverButASecondTableIsNot()
    {
        object?[][] table =
        [
            ["a", "b"],
            [1, 2],
        ];
        object?[][] notes =
        [
            ["Source: the registry"],
            ["Saved in March"],
        ];

        Assert.Equal("a|b / 1|2", Shown(Open(XlsxWriter.Write(("Read me", notes), ("Offers", table)))));
        Assert.Contains("several sheets", Refusal(() => Open(XlsxWriter.Write(("2019", table), ("2020", table)))));
    }

    [Fact]
    public void StrictWorkbooksAreRead()
    {
        var bytes = XlsxWriter.Edit(Gappy, "schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", name =>
            name.Result("purl.oclc.org/ooxml/$1")
        );

        Assert.Equal(WithGap, Shown(Open(bytes)));
    }

    [Fact]
    public void ACellMergedDownHoldsForEachRowAndATitleStaysATitle()
    {
        var sheet = Sheet(["Offers"], ["a", "b", "c"], ["x", 1, 2], [null, 3, 4], [], [null, 5, 6]);

        Assert.Equal("a|b|c / x|1|2 / x|3|4 / |5|6", Shown(Open(Merged(sheet, "A1:C1", "a3:a5"))));
    }

    [Fact]
    public void AHeaderMayTakeTwoRows()
    {
        var sheet = Sheet(["buyer", "Offers"], [null, "initial", "external"], [1, 2, 3], [4, 5, 6]);

        Assert.Equal("buyer|initial|external / 1|2|3 / 4|5|6", Shown(Open(Merged(sheet, "A1:A2", "B1:C1"))));
    }

    [Theory]
    [InlineData("A2:B2", "row 2: b is merged with the cell to its left")]
    [InlineData("C2:C3", "row 3: c has a value that a merged cell covers")]
    public void AMergeThatLeavesAValueInDoubtIsRefused(string range, string expected) =>
        Assert.Contains(expected, Refusal(() => Shown(Open(Merged(Gappy, range)))));

    [Theory]
    [InlineData(false, "0", "a|p / 1|0 / 2|0")]
    [InlineData(true, "7", "a|p / 1|0 / 2|7")]
    [InlineData(true, "0", null)]
    public void ZerosAreBelievedUnlessNoFormulaOfTheirColumnWasCalculated(bool awaits, string second, string? expected)
    {
        var sheet = Sheet(
            ["a", "p"],
            [1, new Raw("", "<f>X</f><v>0</v>")],
            [2, new Raw("", $"<f>X</f><v>{second}</v>")]
        );
        var bytes = XlsxWriter.Edit(sheet, "</workbook>", _ =>
            $"<calcPr fullCalcOnLoad=\"{(awaits ? 1 : 0)}\"/></workbook>"
        );

        if (expected is null)
        {
            Assert.Contains("row 2: p is a formula that was never calculated", Refusal(() => Shown(Open(bytes))));
            Assert.Equal(["1", "2"], Texts(Open(bytes), "a"));
        }
        else
        {
            Assert.Equal(expected, Shown(Open(bytes)));
        }
    }

    [Fact]
    public void AFormulaMayGiveAnEmptyTextButMustGiveSomething()
    {
        Assert.Equal("a|p / 1|", Shown(Open(Sheet(["a", "p"], [1, new Raw("t=\"str\"", "<f>X</f><v></v>")]))));
        Assert.Contains(
            "never calculated",
            Refusal(() => Shown(Open(Sheet(["a", "p"], [1, new Raw("t=\"str\"", "<f>X</f>")]))))
        );
    }

    [Fact]
    public void XlsKeepsErrorsAndUncalculatedFormulasApartFromBlanks()
    {
        Assert.Equal("good|zero|failed|absent / 3|0|#DIV/0!|#N/A", Shown(Stored("odd/calculated.xls")));
        Assert.Equal(["1.5"], Texts(Stored("odd/xlwt.xls"), "good"));
        Assert.Equal(["#REF!"], Texts(Stored("odd/xlwt.xls"), "error"));
        Assert.Contains("row 2: formula is a formula that was never", Refusal(() => Shown(Stored("odd/xlwt.xls"))));
    }

    [Fact]
    public void ADamagedXlsGivesATableOrAClearError()
    {
        var whole = File.ReadAllBytes(StoredPath("odd/calculated.xls"));
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < 300; trial++)
        {
            var bytes = whole.ToArray();
            bytes[random.Next(8, bytes.Length)] ^= (byte)random.Next(1, 256);
            var error = Record.Exception(() => Shown(Open(bytes)));
            Assert.True(error is null or InputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 5, 300);
        Assert.Contains("damaged", Refusal(() => Open(whole[..(whole.Length / 2)])));
    }

    [Fact]
    public void ASheetThatIsFullWasProbablyCutShort()
    {
        var bytes = XlsxWriter.Edit(Gappy, "(?<=r=\"[A-C]?)3\"", _ => "1048576\"");

        Assert.Contains("all 1,048,576 rows", Refusal(() => Shown(Open(bytes))));
    }

    private static byte[] Sheet(params object?[][] rows) => XlsxWriter.Write(("Offers", rows));

    private static byte[] Merged(byte[] workbook, params string[] ranges)
    {
        var cells = string.Concat(ranges.Select(range => $"<mergeCell ref=\"{range}\"/>"));
        return XlsxWriter.Edit(workbook, "</sheetData>", _ => $"</sheetData><mergeCells>{cells}</mergeCells>");
    }
}
