using System.Text;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Tests.Tables;

/// <summary>Opens bytes under a name that says nothing of their format.</summary>
public abstract class TableFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static List<T> Column<T>(TableReader table, Func<TableReader, T> read)
    {
        using (table)
        {
            var values = new List<T>();
            while (table.Next())
            {
                values.Add(read(table));
            }

            return values;
        }
    }

    /// <summary>The header and the rows, as "a|b / 1|2".</summary>
    private protected static string Shown(TableReader table) =>
        string.Join(
            " / ",
            Column(table, row => string.Join('|', row.Header.Select((_, column) => row.Text(column).ToString())))
                .Prepend(string.Join('|', table.Header))
        );

    private protected static string Refusal(Func<object> read) => Assert.Throws<InputException>(read).Message;

    private protected TableReader Open(string text, TableOptions? options = null) =>
        Open(Encoding.UTF8.GetBytes(text), options);

    private protected TableReader Open(byte[] bytes, TableOptions? options = null)
    {
        File.WriteAllBytes(folder.PathOf("table"), bytes);
        return TableReader.Open(folder.PathOf("table"), options);
    }
}
