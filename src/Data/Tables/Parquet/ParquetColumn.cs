using Counteroffer.Data.Tables.Typed;
using ParquetSharp;

namespace Counteroffer.Data.Tables.Parquet;

/// <summary>
/// One column of one row group. It reads the stored types, since the library's readers of logical types use reflection.
/// </summary>
internal abstract class ParquetColumn : IDisposable
{
    /// <summary>The column owns the reader.</summary>
    public static ParquetColumn Of(ColumnReader reader, ParquetValues values) =>
        reader switch
        {
            ColumnReader<bool> flags => new Batches<bool>(flags, Field.From),
            ColumnReader<int> numbers => new Batches<int>(numbers, values.Of),
            ColumnReader<long> numbers => new Batches<long>(numbers, values.Of),
            ColumnReader<float> numbers => new Batches<float>(numbers, Field.Of),
            ColumnReader<double> numbers => new Batches<double>(numbers, Field.Of),
            ColumnReader<Int96> times => new Batches<Int96>(times, ParquetValues.Of),
            ColumnReader<ByteArray> bytes => new Batches<ByteArray>(bytes, values.Of),
            _ => new Batches<FixedLenByteArray>((ColumnReader<FixedLenByteArray>)reader, values.Of),
        };

    /// <summary>The value in a row of the group, from 0. Rows may be passed over, but not gone back to.</summary>
    public abstract Field At(long row);

    public abstract void Dispose();

    private sealed class Batches<T>(ColumnReader<T> reader, Func<T, Field> convert) : ParquetColumn
        where T : unmanaged
    {
        // A batch of this many rows stays in the processor's cache, and makes the cost of a native call negligible.
        private const int BatchRows = 4096;
        private const int NoValue = -1;

        private readonly bool mayHaveNulls = reader.ColumnDescriptor.MaxDefinitionLevel > 0;

        // A batch holds only the values that are not null. Its text is valid until the next batch is read.
        private readonly T[] values = new T[BatchRows];

        // For each row of the batch, 0 if it is null, and the place of its value if it is not.
        private readonly short[] levels = new short[BatchRows];
        private readonly int[] places = new int[BatchRows];
        private long batchStart;
        private long batchEnd;

        // A cell is usually asked for several times.
        private long lastRow = -1;
        private Field last;

        public override Field At(long row)
        {
            if (row != lastRow)
            {
                while (row >= batchEnd)
                {
                    ReadBatch();
                }

                var place = places[row - batchStart];
                last = place == NoValue ? Field.Missing : convert(values[place]);
                lastRow = row;
            }

            return last;
        }

        public override void Dispose() => reader.Dispose();

        private void ReadBatch()
        {
            var rows = reader.ReadBatch(BatchRows, levels, repLevels: default, values, out var valuesRead);
            var placed = 0;
            for (var row = 0; row < rows; row++)
            {
                var isNull = mayHaveNulls && levels[row] == 0;
                places[row] = isNull ? NoValue : placed;
                placed += isNull ? 0 : 1;
            }

            if (rows == 0 || placed != valuesRead)
            {
                throw new InvalidDataException("A column has fewer values than it states.");
            }

            batchStart = batchEnd;
            batchEnd += rows;
        }
    }
}
