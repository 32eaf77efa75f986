using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Tests;

/// <summary>A file that is parsed in parts must give just what one pass gives.</summary>
public sealed class SplitReadingTests : IDisposable
{
    private const string Header = "buyer,firm,initial_offer,external_offer,accepted,round,note";

    private static readonly string[] Firms = ["Ñandú", "日本", "\"A, B\"", "C", "Long  name of a company", "D\u200B"];

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static readonly OfferLayout Layout = new()
    {
        SetsWildAside = true,
        Columns = new() { Round = "round" },
    };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("\n", "", false)]
    [InlineData("\r\n", "\uFEFF", false)]
    [InlineData("\n", "Offers of 2019\n\n", true)]
    [InlineData("\r\n", "\uFEFFsep=,\r\n", true)]
    public void PartsGiveTheSameDataLinesAndWarnings(string lineEnd, string top, bool shuffle)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            var rows = DirtyRows(random);
            if (shuffle)
            {
                random.Shuffle(rows);
            }

            var path = Write(top + string.Join(lineEnd, [Header, .. rows]) + (seed % 2 == 0 ? lineEnd : ""));
            var layout = seed < 4 ? Layout : Layout with { Rules = new RowRules { Where = [new("note", ["x"])] } };
            var expected = InOnePass(path, layout);

            Assert.Contains("Wild values", expected);
            Assert.All([2, 3, 4], threads => Assert.Equal(expected, InParts(path, layout, threads)));
        }
    }

    [Theory]
    [InlineData("\"one\ntwo\"")]
    [InlineData("\"say \"\"so\"\"\r\n\r\n\"")]
    [InlineData("\"\n9,C,1.5,,0,1,x\n\"")]
    [InlineData("\"a\rb\n\"\"\n\"\"\"")]
    public void ACutInsideAQuotedCellIsNoticed(string note)
    {
        var joined = 0;
        const int Files = 30;
        for (var padding = 0; padding < Files; padding++)
        {
            // The longer last row moves the cut through the rows before it.
            var rows = Enumerable.Range(1, 20).Select(buyer => Invariant($"{buyer},C,{buyer}.5,,0,1,{note}\n"));
            var path = Write($"{Header}\n{string.Concat(rows)}20,C,20.5,,0,1,{new string('x', 3 * padding)}");
            if (InParts(path, Layout, threads: 2) is { } inParts)
            {
                joined++;
                Assert.Equal(InOnePass(path, Layout), inParts);
            }
        }

        Assert.InRange(joined, 1, Files - 1);
    }

    [Theory]
    [InlineData("1;A;1,5;;0;1;", "2;A;1.5;;0;1;", "line 62: initial_offer is \"1.5\"")]
    [InlineData("1;A;1,5;;0;1;", "22;A;1,5;;;1;", "line 62: accepted is missing")]
    [InlineData("1;A;1,5;;0;1;2019-03-3", "2;A;1,5;;0;2019-03-31;", "line 62: round is")]
    [InlineData("1;A;1,5;;0;1;", "2;A;abc;;0;1;", "line 62: initial_offer is \"abc\"")]
    public void AFaultIsLeftToOnePass(string early, string late, string message)
    {
        // Empty rows in the middle put the cut between the two kinds of row.
        string[] rows =
        [
            .. Enumerable.Repeat(early, 50),
            .. Enumerable.Repeat(";;;;;;", 10),
            .. Enumerable.Repeat(late, 50),
        ];
        var path = Write(string.Join('\n', [Header.Replace(',', ';'), .. rows]));

        Assert.Null(InParts(path, Layout, threads: 2));
        Assert.Contains(message, Assert.Throws<InputException>(() => InOnePass(path, Layout)).Message);
    }

    [Fact]
    public void StrayQuotesAndLineEndsAreReadAlikeOrLeftToOnePass()
    {
        var random = new Random(5);
        string[] pieces = ["\"", "\"\"", "\r", "\n", " ", "x", "é", "\uFEFF", "\"\n\""];
        var joined = 0;
        for (var trial = 0; trial < 200; trial++)
        {
            string Stray(int chance) =>
                random.Next(chance) == 0 ? string.Concat(random.GetItems(pieces, random.Next(1, 4))) : "";

            // Every row has a copy, so that its line is listed.
            var rows = Enumerable.Range(0, 20).Select(row => $"{Stray(30)}{row / 2},C,1.5,,0,1,{Stray(10)}\n");
            var path = Write($"{Header}\n{string.Concat(rows)}");
            string? Outcome(Func<string?> read)
            {
                try
                {
                    return read();
                }
                catch (InputException error)
                {
                    return error.Message;
                }
            }

            if (Outcome(() => InParts(path, Layout, threads: 4)) is { } inParts)
            {
                joined++;
                Assert.Equal(Outcome(() => InOnePass(path, Layout)), inParts);
            }
        }

        Assert.InRange(joined, 20, 199);
    }

    [Fact]
    public void AnErrorAcrossPartsNamesBothLines()
    {
        var others = Enumerable.Range(2, 100).Select(buyer => Invariant($"{buyer},A,1.5,,1,1,\r\n\r\n"));
        var path = Write($"{Header}\r\n1,A,1.5,,1,1,\r\n{string.Concat(others)}1,B,1.5,,1,1,\r\n");

        var error = Assert.Throws<InputException>(() => InParts(path, Layout, threads: 4));

        Assert.Contains("line 203: buyer 1 accepted an offer from B here, and another from A on line 2", error.Message);
    }

    [Fact]
    public void AListTakesOverAnotherAndGoesOnGrowing()
    {
        int[] lengths = [0, 5, 32_768, 40_000];
        foreach (var (before, taken) in lengths.SelectMany(first => lengths.Select(second => (first, second))))
        {
            var list = Counting(before);
            var start = list.TakeOver(Counting(taken));
            for (var item = taken; item < taken + 100; item++)
            {
                list.Add(item);
            }

            Assert.Equal(start + taken + 100, list.Count);
            Assert.Equal(-1, Enumerable.Range(0, before).FirstOrDefault(k => list[k] != k, -1));
            Assert.Equal(-1, Enumerable.Range(0, taken + 100).FirstOrDefault(k => list[start + k] != k, -1));
        }
    }

    [Fact]
    public void SortedIdsNeedNoSortingWhenACutDividesABuyer()
    {
        var whole = new NameIndex();
        int[] numbers = [];
        foreach (
            var ids in (string[][])
                [
                    ["1", "2", "3"],
                    ["3", "9", "10"],
                ]
        )
        {
            var part = new NameIndex();
            Array.ForEach(ids, id => part.NumberOf(id));
            numbers = whole.Append(part);
        }

        Assert.Equal([2, 3, 4], numbers);
        Assert.True(whole.IsRising);
    }

    private static ChunkedList<int> Counting(int length)
    {
        ChunkedList<int> list = new();
        for (var item = 0; item < length; item++)
        {
            list.Add(item);
        }

        return list;
    }

    // Among them are copies, empty rows, other rounds, missing offers, other spellings and one wild offer.
    private static string[] DirtyRows(Random random)
    {
        List<string> rows = [];
        for (var buyer = 1; buyer <= 80; buyer++)
        {
            var chosen = random.Next(2, Firms.Length);
            foreach (var (place, name) in Firms.Index().Skip(buyer < 60 ? 2 : 0))
            {
                var isWild = buyer == 70 && place == chosen;
                var firm = buyer > 40 && place == 5 ? "D\u00AD" : name;
                var offer = isWild ? 5000 : Math.Round(10 + random.NextDouble(), 2);
                var external = !isWild && random.Next(5) == 0 ? Invariant($"{offer - 0.25:F2}") : "";
                var note = place == chosen || random.Next(9) > 0 ? "x" : "y";
                rows.Add(Invariant($"{buyer},{firm},{offer},{external},{(place == chosen ? 1 : 0)},100,{note}"));
                string[] extras = [rows[^1], "", $"{buyer},{firm},10.5,,0,{buyer},x", $"{buyer},{firm},NA,,0,100,x"];
                rows.AddRange(extras.Where(_ => random.Next(15) == 0));
            }
        }

        return [.. rows];
    }

    private static string InOnePass(string path, OfferLayout layout)
    {
        using var table = TableReader.Open(path);
        return AllOf(OfferReader.Read(table, layout));
    }

    private static string? InParts(string path, OfferLayout layout, int threads)
    {
        using var table = TableReader.Open(path);
        var parsed = new SplitReading(threads, progress: null) { LeastBytes = 1 }.TryRead(table, layout, default);
        return parsed is null ? null : AllOf(new OfferReader(table, layout, parsed).Finish(default));
    }

    private static string AllOf(OfferReading reading)
    {
        var data = reading.Data;
        object?[] parts =
        [
            new
            {
                data.BuyerIds,
                data.FirmNames,
                data.Starts,
                data.Firms,
                data.Prices,
            },
            new
            {
                data.Asked,
                data.ExternalPrices,
                data.Accepted,
                data.Ticks,
                reading.Rounding,
            },
            reading.Rows,
            reading.Rows.Irregular(),
            reading.Wild.All,
            reading.Warnings("list"),
            new { reading.Selection.Read, reading.Selection.RemovedByWhere },
        ];
        return JsonSerializer.Serialize(parts, Json);
    }

    private string Write(string text)
    {
        File.WriteAllBytes(folder.PathOf("offers.csv"), Encoding.UTF8.GetBytes(text));
        return folder.PathOf("offers.csv");
    }
}
