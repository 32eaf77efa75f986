using System.Globalization;
using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

public sealed class QuickCellTests
{
    [Theory]
    [InlineData('.')]
    [InlineData(',')]
    public void PlainNumbersAreReadAsDotNetReadsThem(char mark)
    {
        var random = new Random(1);
        const int Trials = 100_000;
        var read = 0;
        for (var trial = 0; trial < Trials; trial++)
        {
            var digits = random.GetString("0123456789", random.Next(1, 19));
            var point = random.Next(1, digits.Length + 1);
            var text = (trial % 3 == 0 ? "-" : "") + (point < digits.Length ? digits.Insert(point, ".") : digits);
            read += IsReadRightly(text, mark) ? 1 : 0;
        }

        // Only ties are declined, and those need whole numbers of 16 digits or more.
        Assert.InRange(read, 0.99 * Trials, Trials);
    }

    [Fact]
    public void NumbersNearHalfwayBetweenDoublesAreReadRightlyOrDeclined()
    {
        var random = new Random(2);
        var read = 0;
        for (var trial = 0; trial < 20_000; trial++)
        {
            var halves = (2 * random.NextInt64(1L << 52, 1L << 53)) + 1;
            var halfway = (decimal)halves / (1L << random.Next(0, 54));
            var text = halfway.ToString(CultureInfo.InvariantCulture);
            read += IsReadRightly(text[..Math.Min(text.Length, 19)], '.') ? 1 : 0;
        }

        Assert.InRange(read, 15_000, 19_999);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("1e5")]
    [InlineData("1,5")]
    [InlineData("1.2.3")]
    [InlineData("1.234567:9")]
    [InlineData("1.234/6789")]
    [InlineData("1.23é45678")]
    [InlineData("1 234")]
    [InlineData("18446744073709551617")]
    [InlineData("0.00000000000000000000000001")]
    public void OtherTextIsDeclined(string text) =>
        Assert.False(PlainDecimal.TryParse(Encoding.UTF8.GetBytes(text), '.', out _));

    [Fact]
    public void AFractionIsDeclinedWhileTheMarkIsUnknown() =>
        Assert.False(PlainDecimal.TryParse("1.234"u8, mark: null, out _));

    [Fact]
    public void RememberedCellsAreNeverTakenForSimilarOnes()
    {
        // Most ids differ from another in one letter or in their length alone.
        var random = new Random(3);
        string[] ids = [.. Enumerable.Range(0, 20_000).Select(_ => random.GetString("aaaaaaab", random.Next(1, 20)))];
        using var folder = new TempFolder();
        using var table = TableReader.Open(folder.Write("ids.csv", $"id,x\n{string.Join(",1\n", ids)},1\n"));
        var names = new NameIndex();
        var memo = new CellMemo(table, 0, () => names.NumberOf(table.Id(0)));

        List<string> read = [];
        while (table.Next())
        {
            read.Add(names[memo.Read()]);
        }

        Assert.Equal(ids, read);
    }

    private static bool IsReadRightly(string text, char mark)
    {
        if (!PlainDecimal.TryParse(Encoding.UTF8.GetBytes(text.Replace('.', mark)), mark, out var value))
        {
            return false;
        }

        var expected = double.Parse(text, CultureInfo.InvariantCulture);
        Assert.Equal((text, expected, double.IsNegative(expected)), (text, value, double.IsNegative(value)));
        return true;
    }
}
