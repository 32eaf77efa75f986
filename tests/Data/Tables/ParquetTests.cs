using Counteroffer.Data.Tables;
using Microsoft.Data.Analysis;
using ParquetSharp;

namespace Counteroffer.Data.Tests.Tables;

/// <summary>The files are pyarrow's, and the expected values are those in Files/odd/write.py.</summary>
public sealed class ParquetTests : TableFileTests
{
    [Theory]
    [InlineData("int8", "-128")]
    [InlineData("uint32", "4294967295")]
    [InlineData("uint64", "18446744073709551615")]
    [InlineData("half", "1.5")]
    [InlineData("small", "-0.05")]
    [InlineData("wide", "-1234567890123456789012345678901234.5")]
    [InlineData("whole", "1200")]
    [InlineData("date", "1969-12-31")]
    [InlineData("ms", "1969-12-31 23:59:58.25")]
    [InlineData("ns", "1969-12-31 23:59:58.25")]
    [InlineData("clock", "10:30:00")]
    [InlineData("uuid", "00112233-4455-6677-8899-aabbccddeeff")]
    [InlineData("año.fiscal", "Peña")]
    [InlineData("nothing", "")]
    public void EveryFlatTypeIsReadBesideNestedColumns(string column, string expected)
    {
        Assert.Equal(expected, Texts(Stored("odd/types.parquet"), column)[0]);
        Assert.True(Column(Stored("odd/types.parquet"), row => row.IsMissing(row.Column(column)))[1]);
    }

    [Theory]
    [InlineData("list", "row 1: list holds neither numbers")]
    [InlineData("struct", "row 1: struct holds neither numbers")]
    [InlineData("latin", "row 1: latin is not UTF-8")]
    public void AColumnThatCannotBeReadIsNamedOnceItIsUsed(string column, string expected)
    {
        using var table = Stored("odd/types.parquet");
        var frame = FrameTests.WholeFrame(table);

        Assert.Contains(expected, Refusal(() => Texts(Stored("odd/types.parquet"), column)));
        Assert.Contains(expected, Refusal(frame.Find(column)!.Complete));
        Assert.Equal([-0.05, double.NaN], frame.Find("small")!.Numbers!);
    }

    [Fact]
    public void OldTextTakesTheStatedEncoding() =>
        Assert.Equal(["Peña", ""], Texts(Stored("odd/types.parquet", new() { Encoding = "cp1252" }), "latin"));

    [Theory]
    [InlineData(1)]
    [InlineData(13)]
    [InlineData(4999)]
    public void ColumnsStayInStepWhenRowsArePassedOver(int step)
    {
        var read = Column(Stored("odd/long.parquet"), row =>
            row.Line % step == 0 ? $"{row.Number(0)} {row.Text(1)}" : ""
        );

        Assert.Equal(Enumerable.Range(0, 10_000).Select(Expected), read);

        string Expected(int row) => (row + 1) % step != 0 ? "" : $"{row} " + (row % 7 == 0 ? "" : $"ñ{row / 100}");
    }

    [Fact]
    public void APageThatFailsItsChecksumIsRefused()
    {
        var bytes = File.ReadAllBytes(StoredPath("programs/arrow-v2.parquet"));
        bytes[bytes.AsSpan().IndexOf("ustral"u8)] ^= 1;

        Assert.Contains("checksum", Refusal(() => Shown(Open(bytes))));
    }

    [Fact]
    public void HadoopsFramingOfLz4IsRead()
    {
        using var bytes = new MemoryStream();
        using (
            var writer = new ParquetFileWriter(
                bytes,
                [new Column<int>("p")],
                compression: Compression.Lz4Hadoop,
                leaveOpen: true
            )
        )
        {
            using var group = writer.AppendRowGroup();
            using var column = group.NextColumn().LogicalWriter<int>();
            column.WriteBatch([3, 1, 2]);
        }

        Assert.Equal("p / 3 / 1 / 2", Shown(Open(bytes.ToArray())));
    }

    // ParquetSharp brings a later Apache.Arrow than the one that DataFrame was built against.
    [Fact]
    public void DataFramesStillPassThroughArrow()
    {
        var frame = new DataFrame(new DoubleDataFrameColumn("p", new double?[] { 1.5, null }));
        var copy = DataFrame.FromArrowRecordBatch(frame.ToArrowRecordBatches().Single());

        Assert.Equal("p / 1.5 / ", Shown(TableReader.From(copy)));
    }
}
