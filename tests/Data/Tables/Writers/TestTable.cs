using System.Globalization;
using System.IO.Compression;
using System.Text;
using Microsoft.Data.Analysis;
using Parquet;
using Parquet.Schema;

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
            "xlsx" => XlsxWriter.Write(("Offers", [Header, .. Rows])),
            "parquet" => Task.Run(Parquet).GetAwaiter().GetResult(),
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

    private async Task<byte[]> Parquet()
    {
        var fields = Header
            .Select(
                (name, column) =>
                    new DataField(
                        name,
                        TypeOf(column),
                        isNullable: TypeOf(column) == typeof(string) || Rows.Any(row => row[column] is null)
                    )
            )
            .ToArray();
        using var bytes = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), bytes))
        {
            foreach (var rows in Rows.Chunk((Rows.Length / 3) + 1))
            {
                using var group = writer.CreateRowGroup();
                foreach (var (column, field) in fields.Index())
                {
                    var values = rows.Select(row => row[column]).ToArray();
                    await (
                        Type.GetTypeCode(TypeOf(column)) switch
                        {
                            TypeCode.Int32 => Write<int>(group, field, values),
                            TypeCode.Int64 => Write<long>(group, field, values),
                            TypeCode.Single => Write<float>(group, field, values),
                            TypeCode.Double => Write<double>(group, field, values),
                            TypeCode.Decimal => Write<decimal>(group, field, values),
                            TypeCode.Boolean => Write<bool>(group, field, values),
                            TypeCode.DateTime => Write<DateTime>(group, field, values),
                            _ => group.WriteAsync(field, values.Cast<string?>().ToArray()),
                        }
                    );
                }
            }
        }

        return bytes.ToArray();

        static Task Write<T>(ParquetRowGroupWriter group, DataField field, object?[] values)
            where T : struct =>
            field.IsNullable
                ? group.WriteAsync<T>(field, new ReadOnlyMemory<T?>([.. values.Cast<T?>()]))
                : group.WriteAsync<T>(field, new ReadOnlyMemory<T>([.. values.Cast<T>()]));
    }
}
