using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

public sealed class StataTests : TableFileTests
{
    private const string Long = "a text that is long enough for a strL";

    private static readonly TestTable Sample = new(
        ["b", "i", "l", "f", "d", "s", "t"],
        [(sbyte)-127, (short)-32767, -2147483647, -26.7f, -0.1, "Peña", Long],
        [(sbyte)100, (short)32740, 2147483620, 1.7e38f, 8.9e307, "x", Long],
        [null, null, null, null, null, null, null],
        ['a', 'b', 'c', 'y', 'z', "y", "z"]
    );

    public static TheoryData<int, bool> Releases =>
        new()
        {
            { 114, false },
            { 115, true },
            { 117, false },
            { 117, true },
            { 118, false },
            { 118, true },
            { 119, false },
            { 119, true },
        };

    [ReferenceFact]
    public void GrilichesEqualsItsCsv()
    {
        var dta = TableReader.Open(Folders.Reference("gmm/griliches76.dta"));
        var csv = TableReader.Open(Folders.Reference("gmm/griliches76.csv"));
        var rows = Column(csv, Numbers);

        Assert.Equal(758, rows.Count);
        Assert.Equal(csv.Header, dta.Header);
        Assert.Equal(rows, Column(dta, Numbers));

        static double[] Numbers(TableReader row) => [.. row.Header.Select((_, column) => row.Number(column))];
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void ReadsEveryTypeWithItsLabelsAndMissingCodes(int release, bool bigEndian)
    {
        var bytes = Labelled(release, bigEndian);

        Assert.Equal(
            $"b|i|l|f|d|s|t / low|-32767|-2147483647|-26.7|-0.1|Peña|{Long} / "
                + $"high|32740|2147483620|1.7E+38|8.9E+307|x|{Long} / |||||| / |||||y|z",
            Shown(Open(bytes))
        );
        Assert.Equal(
            [
                "-127 -32767 -2147483647 -26.7 -0.1",
                "100 32740 2147483620 1.7E+38 8.9E+307",
                ". . . . .",
                ".a .b .c .y .z",
            ],
            Column(Open(bytes), row =>
                string.Join(' ', Enumerable.Range(0, 5).Select(column => row.Code(column).ToString()))
            )
        );
        Assert.Equal([0, 0, 7, 5], Column(Open(bytes), row => Enumerable.Range(0, 7).Count(row.IsMissing)));
        Assert.Equal([-127, 100, 0, 0], Column(Open(bytes), row => row.IsMissing(0) ? 0 : row.Number(0)));
    }

    [Fact]
    public void ShowsDatesAndZerosAndKeepsCodesWithOneLabelApart()
    {
        var writer = new DtaWriter(118, false)
        {
            Labels =
            {
                ["firm"] = new() { [1] = "Sur", [2] = "Sur" },
            },
            Formats = { ["id"] = "%05.0f", ["day"] = "%td" },
        };
        var bytes = writer.Write(new(["firm", "id", "day"], [1, 7, 0], [2, 8, 21915], [3, 9, null]));

        Assert.Equal(
            "firm|id|day / Sur (1)|00007|1960-01-01 / Sur (2)|00008|2020-01-01 / 3|00009|",
            Shown(Open(bytes))
        );
    }

    [Fact]
    public void OldFormatsNeedTheirCodePage()
    {
        var bytes = new DtaWriter(114, false) { Encoding = Encoding.Latin1 }.Write(
            new(
                ["firm"],
                [
                    ["Peña"],
                ]
            )
        );

        Assert.Contains("\"encoding\"", Refusal(() => Shown(Open(bytes))));
        Assert.Equal("firm / Peña", Shown(Open(bytes, new() { Encoding = "windows-1252" })));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void AMutatedFileGivesATableOrAClearError(int release, bool bigEndian)
    {
        var whole = Labelled(release, bigEndian);
        var random = new Random(release);
        var refused = 0;

        // Most of the file is padding, where a change does nothing.
        var live = Enumerable
            .Range(0, whole.Length)
            .Where(at => whole.Skip(Math.Max(0, at - 3)).Take(7).Any(value => value != 0))
            .ToArray();
        for (var trial = 0; trial < 600; trial++)
        {
            var bytes = whole.ToArray();
            for (var changes = random.Next(1, 4); changes > 0; changes--)
            {
                var at = live[random.Next(live.Length)];
                var length = Math.Min(random.Next(1, 5), bytes.Length - at);
                bytes.AsSpan(at, length).Fill(DamagedByte(random));
            }

            var before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                var isCutShort = trial % 10 == 0;
                var file = isCutShort ? bytes[..random.Next(bytes.Length)] : bytes;
                Column(Open(file), ReadEveryCell);
            }
            catch (InputException)
            {
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
        }

        Assert.InRange(refused, 100, 599);
    }

    // Extreme values are the likeliest to upset a length or a count.
    private static byte DamagedByte(Random random) =>
        random.Next(4) switch
        {
            0 => 0,
            1 => 0x7F,
            2 => 0xFF,
            _ => (byte)random.Next(256),
        };

    private static double ReadEveryCell(TableReader row)
    {
        var total = 0.0;
        for (var column = 0; column < row.Header.Count; column++)
        {
            total += row.Text(column).Length + row.Code(column).Length;
            var isNumeric = column <= 4;
            if (isNumeric && !row.IsMissing(column))
            {
                total += row.Amount(column);
            }
        }

        return total;
    }

    private static byte[] Labelled(int release, bool bigEndian) =>
        new DtaWriter(release, bigEndian)
        {
            Labels =
            {
                ["b"] = new()
                {
                    [-127] = "low",
                    [100] = "high",
                    [2147483622] = "refused",
                },
            },
        }.Write(Sample);
}
