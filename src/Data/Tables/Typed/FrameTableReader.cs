using Microsoft.Data.Analysis;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>A <see cref="DataFrame"/>. Messages count its rows from 1.</summary>
internal sealed class FrameTableReader : TypedTableReader
{
    private readonly DataFrame frame;
    private long row;

    public FrameTableReader(DataFrame frame, TableOptions options)
        : base("The data frame", options)
    {
        TableLimits.CheckColumns(Source, frame.Columns.Count);
        this.frame = frame;
        Header = [.. frame.Columns.Select(column => column.Name.Trim())];
    }

    public override IReadOnlyList<string> Header { get; }

    public override long Line => row;

    public override bool Next()
    {
        if (row >= frame.Rows.Count)
        {
            return false;
        }

        row++;
        return true;
    }

    public override void Dispose() { }

    protected override Field Read(int column) => Field.From(frame.Columns[column][row - 1]);

    protected override TableReader Reopen() => new FrameTableReader(frame, Options);
}
