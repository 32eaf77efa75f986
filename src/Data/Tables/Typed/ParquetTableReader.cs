using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Schema;
using static System.FormattableString;
using ColumnValues = System.Func<int, Counteroffer.Data.Tables.Typed.Field>;

namespace Counteroffer.Data.Tables.Typed;

/// <summary>
/// A Parquet file. It holds one row group at a time, and of that only the columns that are asked for.
/// </summary>
internal sealed class ParquetTableReader : TypedTableReader
{
    private const int BufferBytes = 1 << 16;

    private readonly Stream file;
    private readonly ParquetReader parquet;

    // The current group's columns, each a function from a row of the group to its value. Null until it is asked for.
    private readonly ColumnValues?[] columns;
    private int group = -1;
    private int groupRows;
    private int rowInGroup;
    private long line;

    private ParquetTableReader(Stream file, string path, TableOptions options)
        : base(path, options)
    {
        this.file = file;
        parquet = Wait(() => ParquetReader.CreateAsync(file, new ParquetOptions { TreatByteArrayAsString = true }));
        TableLimits.CheckColumns(path, parquet.Schema.Fields.Count);
        Header = [.. parquet.Schema.Fields.Select(field => field.Name.Trim())];
        columns = new ColumnValues?[Header.Count];
        CheckRowGroups();
    }

    public override IReadOnlyList<string> Header { get; }

    public override long Line => line;

    // Not inlined, so that reading another format does not load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TableReader Open(Stream file, string path, TableOptions options)
    {
        try
        {
            return new ParquetTableReader(new BufferedStream(file, BufferBytes), path, options);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(path, error);
        }
    }

    public override bool Next()
    {
        rowInGroup++;

        // This is a loop because a group may be empty.
        while (rowInGroup >= groupRows)
        {
            var groups = parquet.Metadata!.RowGroups;
            if (group + 1 >= groups.Count)
            {
                return false;
            }

            group++;
            groupRows = (int)groups[group].NumRows;
            rowInGroup = 0;
            Array.Clear(columns);
        }

        line++;
        return true;
    }

    public override void Dispose()
    {
        parquet.DisposeAsync().AsTask().GetAwaiter().GetResult();
        file.Dispose();
    }

    protected override Field Read(int column)
    {
        columns[column] ??= Load(column);
        var valueAt = columns[column]!;
        return valueAt(rowInGroup);
    }

    // The library throws all kinds of exception on bytes that it does not expect.
    private static InputException Damaged(string path, Exception error) =>
        new(
            $"{path} is a Parquet file that is damaged, cut short or written in a way that cannot be read. "
                + "Copy it again, or save it as CSV.",
            error
        );

    // The library is asynchronous only. On the pool it cannot deadlock a caller's notebook or window.
    private static T Wait<T>(Func<Task<T>> read) => Task.Run(read).GetAwaiter().GetResult();

    private void CheckRowGroups()
    {
        var groups = parquet.Metadata!.RowGroups;
        if (groups.Any(rows => rows.NumRows < 0) || groups.Sum(rows => rows.NumRows) != parquet.Metadata.NumRows)
        {
            throw new InvalidDataException("The row groups do not add up to the file's rows.");
        }

        if (groups.Any(rows => rows.NumRows > TableLimits.RowGroupRows))
        {
            throw Error(
                Invariant($"a row group has more than the limit of {TableLimits.RowGroupRows:N0} rows. ")
                    + "Save the file with smaller groups."
            );
        }
    }

    private ColumnValues Load(int column)
    {
        try
        {
            using var rows = parquet.OpenRowGroupReader(group);
            var described = parquet.Schema.Fields[column];
            if (described is not DataField { IsArray: false } field)
            {
                throw Unusable(described.Name);
            }

            if (rows.GetMetadata(field)?.MetaData?.NumValues != groupRows)
            {
                throw new InvalidDataException("A column is not as long as its row group.");
            }

            return Wait(() => Values(rows, field));
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(Source, error);
        }
    }

    private InputException Unusable(string name) =>
        Error($"{name} holds neither numbers, text nor dates.\nSave it as one of these.");

    private Task<ColumnValues> Values(ParquetRowGroupReader rows, DataField field) =>
        Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Boolean => Values<bool>(rows, field),
            TypeCode.SByte => Values<sbyte>(rows, field),
            TypeCode.Byte => Values<byte>(rows, field),
            TypeCode.Int16 => Values<short>(rows, field),
            TypeCode.UInt16 => Values<ushort>(rows, field),
            TypeCode.Int32 => Values<int>(rows, field),
            TypeCode.UInt32 => Values<uint>(rows, field),
            TypeCode.Int64 => Values<long>(rows, field),
            TypeCode.UInt64 => Values<ulong>(rows, field),
            TypeCode.Single => Values<float>(rows, field),
            TypeCode.Double => Values<double>(rows, field),
            TypeCode.Decimal => Values<decimal>(rows, field),
            TypeCode.DateTime => Values<DateTime>(rows, field),
            _ when field.ClrType == typeof(DateOnly) => Values<DateOnly>(rows, field),
            _ when field.ClrType == typeof(Guid) => Values<Guid>(rows, field),
            _ when field.ClrType == typeof(string) => Texts(rows, field),
            _ when field.ClrType == typeof(ReadOnlyMemory<char>) => Texts(rows, field),
            _ => throw Unusable(field.Name),
        };

    private async Task<ColumnValues> Values<T>(ParquetRowGroupReader rows, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[groupRows];
            await rows.ReadAsync<T>(field, optional.AsMemory());
            return row => optional[row] is { } value ? Field.From(value) : Field.Missing;
        }

        var values = new T[groupRows];
        await rows.ReadAsync<T>(field, values.AsMemory());
        return row => Field.From(values[row]);
    }

    private async Task<ColumnValues> Texts(ParquetRowGroupReader rows, DataField field)
    {
        var values = new string?[groupRows];
        await rows.ReadAsync(field, values.AsMemory());
        return row => Field.Of(values[row]);
    }
}
