using System.Globalization;
using System.IO.Compression;
using Microsoft.Data.Analysis;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Counteroffer.Tests;

/// <summary>
/// A table that saves itself in every format. A column holds one of string, int, long, float and double, and null
/// where it is missing.
/// </summary>
internal sealed record TestTable(string[] Header, params object?[][] Rows)
{
    public static readonly string[] Formats =
    [
        "csv",
        "tsv",
        "semicolons",
        "gzip",
        "zip",
        "utf-16",
        "xlsx",
        "parquet",
        "dta114",
        "dta115-big",
        "dta117",
        "dta117-big",
        "dta118",
        "dta118-big",
        "dta119",
        "dta119-big",
    ];

    /// <summary>A CSV file without quotes, where a column is numeric if all its values are numbers.</summary>
    public static TestTable FromCsv(string path, char separator = ',')
    {
        var lines = File.ReadAllLines(path).Select(line => line.Split(separator)).ToArray();
        var numeric = lines[0]
            .Select(
                (_, column) =>
                    lines
                        .Skip(1)
                        .All(line =>
                            line[column] == "" || double.TryParse(line[column], CultureInfo.InvariantCulture, out var _)
                        )
            )
            .ToArray();
        return new(lines[0], [.. lines.Skip(1).Select(line => line.Select(Value).ToArray())]);

        object? Value(string text, int column) =>
            text == "" ? null
            : numeric[column] ? double.Parse(text, CultureInfo.InvariantCulture)
            : text;
    }

    public Type TypeOf(int column) =>
        Rows.Select(row => row[column]?.GetType()).FirstOrDefault(type => type is not null) ?? typeof(double);

    public byte[] Save(string format) =>
        format switch
        {
            "csv" => Encoding.UTF8.GetBytes(Text(',')),
            "tsv" => Encoding.UTF8.GetBytes(Text('\t')),
            "semicolons" => Encoding.UTF8.GetBytes(Text(';', ',')),
            "utf-16" => Encoding.Unicode.GetBytes('\uFEFF' + Text('\t')),
            "gzip" => Gzip(Save("csv")),
            "zip" => Zip(("offers.csv", Save("csv"))),
            "xlsx" => XlsxWriter.Write(("Offers", [Header, .. Rows])),
            "parquet" => Parquet(),
            _ => new DtaWriter(
                int.Parse(format[3..6], CultureInfo.InvariantCulture),
                format.EndsWith("big", StringComparison.Ordinal)
            ).Write(this),
        };

    public DataFrame Frame() =>
        new(
            Header.Select<string, DataFrameColumn>(
                (name, column) =>
                    Type.GetTypeCode(TypeOf(column)) switch
                    {
                        TypeCode.Int32 => new Int32DataFrameColumn(name, Rows.Select(row => (int?)row[column])),
                        TypeCode.Int64 => new Int64DataFrameColumn(name, Rows.Select(row => (long?)row[column])),
                        TypeCode.Single => new SingleDataFrameColumn(name, Rows.Select(row => (float?)row[column])),
                        TypeCode.Double => new DoubleDataFrameColumn(name, Rows.Select(row => (double?)row[column])),
                        _ => new StringDataFrameColumn(name, Rows.Select(row => (string?)row[column])),
                    }
            )
        );

    public static byte[] Zip(params (string Name, byte[] Content)[] files)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in files)
            {
                var entry = zip.CreateEntry(name);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using var target = entry.Open();
                target.Write(content);
            }
        }

        return bytes.ToArray();
    }

    private static byte[] Gzip(byte[] content)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return bytes.ToArray();
    }

    private string Text(char separator, char mark = '.') =>
        string.Concat(
            Rows.Prepend(Header)
                .Select(row =>
                    string.Join(
                        separator,
                        row.Select(value =>
                            value as string ?? Convert.ToString(value, CultureInfo.InvariantCulture)!.Replace('.', mark)
                        )
                    ) + "\n"
                )
        );

    private byte[] Parquet()
    {
        var columns = Header.Select(
            (name, column) => new Column(Optional(TypeOf(column)), name, LogicalTypeOf(column))
        );
        using var bytes = new MemoryStream();
        using (var writer = new ParquetFileWriter(bytes, [.. columns], leaveOpen: true))
        {
            foreach (var rows in Rows.Chunk((Rows.Length / 3) + 1))
            {
                using var group = writer.AppendRowGroup();
                for (var column = 0; column < Header.Length; column++)
                {
                    using var values = group.NextColumn().LogicalWriter();
                    values.Apply(new ColumnFiller([.. rows.Select(row => row[column])]));
                }
            }

            writer.Close();
        }

        return bytes.ToArray();

        static Type Optional(Type type) => type.IsValueType ? typeof(Nullable<>).MakeGenericType(type) : type;

        LogicalType? LogicalTypeOf(int column) => TypeOf(column) == typeof(decimal) ? LogicalType.Decimal(29, 4) : null;
    }

    private sealed class ColumnFiller(object?[] values) : ILogicalColumnWriterVisitor<bool>
    {
        public bool OnLogicalColumnWriter<TValue>(LogicalColumnWriter<TValue> columnWriter)
        {
            columnWriter.WriteBatch(values.Cast<TValue>().ToArray());
            return true;
        }
    }
}
