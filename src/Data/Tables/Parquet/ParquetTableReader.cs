using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Counteroffer.Data.Tables.Typed;
using ParquetSharp;
using ParquetSharp.Schema;

namespace Counteroffer.Data.Tables.Parquet;

/// <summary>
/// A Parquet file, decoded by Apache Arrow's reader. Only the columns that are asked for are read, a batch at a time.
/// </summary>
internal sealed class ParquetTableReader : TypedTableReader
{
    // Without a buffer the library holds a row group's whole column.
    private const int BufferBytes = 1 << 18;

    private readonly Stream file;
    private readonly ParquetFileReader parquet;
    private readonly System.Text.Encoding? encoding;
    private readonly long[] groupRows;

    // The file numbers the leaves of its nested columns too. Each column's leaf; null if it is nested.
    private readonly int?[] leaves;

    // The current group's columns. Each is null until it is asked for.
    private readonly ParquetColumn?[] columns;
    private RowGroupReader? groupReader;
    private int group = -1;
    private long rowInGroup;
    private long line;

    private ParquetTableReader(Stream file, ParquetFileReader parquet, string path, TableOptions options)
        : base(path, options)
    {
        this.file = file;
        this.parquet = parquet;
        encoding = Encodings.Of(options);
        var schema = parquet.FileMetaData.Schema;
        using var root = schema.GroupNode;
        TableLimits.CheckColumns(path, root.FieldCount);
        var names = new string[root.FieldCount];
        leaves = new int?[names.Length];
        for (var column = 0; column < names.Length; column++)
        {
            using var node = root.Field(column);
            names[column] = node.Name.Trim();
            var isFlat = node is PrimitiveNode && node.Repetition != Repetition.Repeated;
            leaves[column] = isFlat ? schema.ColumnIndex(node) : null;
        }

        Header = names;
        columns = new ParquetColumn?[names.Length];
        groupRows = RowsOfGroups(parquet);
    }

    public override IReadOnlyList<string> Header { get; }

    public override long Line => line;

    // Not inlined, so that reading another format does not load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TableReader Open(Stream file, string path, TableOptions options)
    {
        ParquetFileReader? parquet = null;
        try
        {
            using var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.BufferSize = BufferBytes;
            properties.EnableBufferedStream();
            properties.EnablePageChecksumVerification();
            parquet = new ParquetFileReader(file, properties, leaveOpen: true);
            return new ParquetTableReader(file, parquet, path, options);
        }
        catch (Exception error)
        {
            parquet?.Dispose();
            throw Explain(path, error);
        }
    }

    public override bool Next()
    {
        rowInGroup++;

        // This is a loop because a group may be empty.
        while (group < 0 || rowInGroup >= groupRows[group])
        {
            if (group + 1 >= groupRows.Length)
            {
                return false;
            }

            CloseGroup();
            group++;
            rowInGroup = 0;
        }

        line++;
        return true;
    }

    public override void Dispose()
    {
        CloseGroup();
        parquet.Dispose();
        file.Dispose();
    }

    protected override Field Read(int column)
    {
        if (leaves[column] is not { } leaf)
        {
            return ParquetValues.Unusable;
        }

        try
        {
            var values = columns[column] ??= OpenColumn(leaf);
            return values.At(rowInGroup);
        }
        catch (Exception error)
        {
            // A decoder that has failed must not be asked to go on.
            columns[column]?.Dispose();
            columns[column] = null;
            throw Explain(Source, error);
        }
    }

    // Only the library knows whether a file is broken or uses something that it lacks, so its reason is passed on.
    private static InputException Explain(string path, Exception error)
    {
        if (error is InputException explained)
        {
            return explained;
        }

        if (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            return new(
                $"{path} is a Parquet file, and the library that reads Parquet (ParquetSharpNative) "
                    + $"cannot be loaded on this system ({RuntimeInformation.RuntimeIdentifier}).\n"
                    + "It needs 64-bit Linux with glibc, macOS, or Windows with the Visual C++ runtime. "
                    + "On another system, save the file as CSV.",
                error
            );
        }

        return new(
            $"{path} cannot be read as Parquet: {error.Message.Trim()}\n"
                + "If it may have been cut short, copy it again. Otherwise save it again, as Parquet or CSV.",
            error
        );
    }

    private static long[] RowsOfGroups(ParquetFileReader parquet)
    {
        var rows = new long[parquet.FileMetaData.NumRowGroups];
        for (var group = 0; group < rows.Length; group++)
        {
            using var reader = parquet.RowGroup(group);
            rows[group] = reader.MetaData.NumRows;
        }

        if (rows.Any(count => count < 0) || rows.Sum() != parquet.FileMetaData.NumRows)
        {
            throw new InvalidDataException("Its row groups do not add up to its rows.");
        }

        return rows;
    }

    private ParquetColumn OpenColumn(int leaf)
    {
        groupReader ??= parquet.RowGroup(group);
        using var chunk = groupReader.MetaData.GetColumnChunkMetaData(leaf);
        if (chunk.NumValues != groupRows[group])
        {
            throw new InvalidDataException("A column is not as long as its row group.");
        }

        var values = new ParquetValues(parquet.FileMetaData.Schema.Column(leaf), encoding);
        return ParquetColumn.Of(groupReader.Column(leaf), values);
    }

    private void CloseGroup()
    {
        foreach (var column in columns)
        {
            column?.Dispose();
        }

        Array.Clear(columns);
        groupReader?.Dispose();
        groupReader = null;
    }
}
