using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

public sealed class FrameTests : TableFileTests
{
    [Fact]
    public void AColumnReplacesItsNamesakeInAnyCase()
    {
        var frame = Read("Price,x\n1,2\n").With(new FrameColumn("price", [5]));

        Assert.Equal("price,x\n5,2\n", frame.Csv());
    }

    [Theory]
    [InlineData("x,kind,Kind\n1,a,b\n")]
    [InlineData("x,kind,Kind\n1,2,3\n")]
    public void ARepeatedNameIsRefusedOnceItIsUsed(string text)
    {
        var frame = Read(text);

        Assert.Equal([1.0], frame.Numbers("x"));
        Assert.Contains("more than one column", Refusal(frame.Find("kind")!.Complete), StringComparison.Ordinal);
    }

    internal static Frame WholeFrame(TableReader table)
    {
        var builder = new FrameBuilder(table, new Dictionary<ColumnRole, int>(), labelColumns: []);
        while (table.Next())
        {
            builder.AddRow();
        }

        return builder.Finish();
    }

    private Frame Read(string text)
    {
        using var table = Open(text);
        return WholeFrame(table);
    }
}
