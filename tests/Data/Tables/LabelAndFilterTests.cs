using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

/// <summary>What a cell counts as: for "where", as a round, and under a Stata label.</summary>
public sealed class LabelAndFilterTests : TableFileTests
{
    [Theory]
    [InlineData("NA")]
    [InlineData(".a")]
    [InlineData("#N/A")]
    [InlineData("#REF!")]
    public void WhereCannotAskForAMarker(string marker) =>
        Assert.Contains(
            $"\"where\" asks for \"{marker}\" in k, but that marks a missing value",
            Refusal(() => Kept(Open($"a,k\n1,x\n2,{marker}\n"), "x", marker))
        );

    [Fact]
    public void WhereRemovesMissingValuesAndCanAskForEmptyCells()
    {
        Assert.Equal([true, false, false], Kept(Open("a,k\n1,x  y\n2,NA\n3,\n"), "x y"));
        Assert.Equal([false, true], Kept(Open("a,k\n1,x\n3,\n"), ""));
        Assert.Contains("line 3: k is \"NA\"", Refusal(() => Kept(Open("a,k\n1,\n2,NA\n"), "")));
    }

    [Theory]
    [InlineData("a,k\n2,#REF!\n1,#REF!\n", 3)]
    [InlineData("a,k\n1,x\n2,#REF!\n1,#REF!\n", 4)]
    public void AFailedFormulaStopsWhereOnlyIfItDecidesTheRow(string text, int line)
    {
        var table = Open(text);
        var filter = new RowFilter(table, [new("k", ["x"]), new("a", ["1"])]);

        Assert.Contains($"line {line}: k is \"#REF!\"", Refusal(() => Column(table, _ => filter.Keeps())));
    }

    [Fact]
    public void LabelsThatAreNumbersAreTheValues()
    {
        Assert.Equal([10, 2, 1.5], Column(Labelled("10", "2", "1,5"), row => row.Amount(0)));
        Assert.Equal([false, false, true], Kept(Labelled("10", "2", "1"), "1"));
        Assert.Equal([false, true, false], Column(Labelled("10", "NA", "1"), row => row.IsMissing(0)));
        Assert.Contains(
            "row 3: k is \"n.d.\"",
            Refusal(() => Column(Labelled("10", "20", "n.d."), row => row.Number(0)))
        );
    }

    [Fact]
    public void LabelsThatAreWordsCountAsTheirCodesButAreNoAmounts()
    {
        Assert.Equal([1, 2, 3], Column(Labelled("low", "mid", "high"), row => row.Number(0)));
        Assert.Equal([true, false, true], Kept(Labelled("low", "mid", "high"), "1", "high"));
        Assert.Contains(
            "row 2: k is the code 2 with the label \"refused\"",
            Refusal(() => Column(Labelled("", "refused"), row => row.Amount(0)))
        );
        Assert.Contains("row 1: k is missing", Refusal(() => Column(Labelled("NA", "Sur"), row => row.Label(0))));
    }

    [Fact]
    public void ANumberThatIsOneLabelAndAnotherCodeIsRefused() =>
        Assert.Contains(
            "fits both \"1\" (code 2) and \"none\" (code 1)",
            Refusal(() => Kept(Labelled("none", "1", "many"), "1"))
        );

    [Theory]
    [InlineData("2019-03", "2019-04")]
    [InlineData("2019/03/31", "2019-03-31 00:01")]
    [InlineData("2019-03-31T10:00:00.123456788", "2019-03-31T10:00:00.123456789")]
    [InlineData("2019-03-31T12:00:00+03", "2019-03-31 10:00:00 UTC")]
    [InlineData("2019-04-01T00:00:00Z", "2019-03-31T23:00:00-0130")]
    public void TimesAreOrderedAsInstants(string earlier, string later)
    {
        var table = Open($"a,k\n1,{later}\n1,{earlier}\n1,{later}\n");
        var rounds = new RoundColumn(table, 1);

        Assert.Equal([0, 1, 0], Column(table, _ => rounds.Read()));
        Assert.True(rounds.IsLater(0, 1));
    }

    [Fact]
    public void TimesAgreeWithDotNet()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 500; trial++)
        {
            var ticks = DateTime.UnixEpoch.Ticks + random.NextInt64(30_000 * TimeSpan.TicksPerDay);
            var time = new DateTimeOffset(ticks, TimeSpan.FromMinutes(15 * random.Next(-48, 56)));

            Assert.Equal(
                new IsoTime((decimal)time.UtcTicks / TimeSpan.TicksPerSecond, true),
                IsoTime.Parse($"{time:O}")
            );
        }
    }

    [Theory]
    [InlineData("2019-03-31T10:00:00Z", "but on line 2 it is a date or time without a zone")]
    [InlineData("43555", "which is a number")]
    [InlineData("2019-02-30", "must be a number, or a date")]
    [InlineData("01/02/2019", "must be a number, or a date")]
    [InlineData("NaT", "k is missing")]
    public void RoundsThatCannotBeOrderedAreRefused(string second, string expected)
    {
        var table = Open($"a,k\n1,2019-03-31\n1,{second}\n");
        var rounds = new RoundColumn(table, 1);

        Assert.Contains(expected, Refusal(() => Column(table, _ => rounds.Read())));
    }

    private static List<bool> Kept(TableReader table, params string[] values)
    {
        using (table)
        {
            var filter = new RowFilter(table, [new("k", values)]);
            var kept = new List<bool>();
            while (table.Next())
            {
                kept.Add(filter.Keeps());
            }

            return kept;
        }
    }

    /// <summary>A column k with the codes 1, 2 and so on, which have these labels.</summary>
    private TableReader Labelled(params string[] labels)
    {
        var codes = Enumerable.Range(1, labels.Length).ToArray();
        var writer = new DtaWriter(118, false);
        writer.Labels["k"] = codes.ToDictionary(code => code, code => labels[code - 1]);
        return Open(writer.Write(new(["k"], [.. codes.Select(code => new object?[] { code })])));
    }
}
