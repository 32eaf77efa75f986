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

    /// <summary>Opens one of the files that other programs wrote.</summary>
    private protected static TableReader Stored(string name, TableOptions? options = null) =>
        TableReader.Open(StoredPath(name), options);

    private protected static string StoredPath(string name) =>
        Path.Combine(Folders.Root, "tests/Data/Tables/Files", name);

    private protected static List<string> Texts(TableReader table, string column) =>
        Column(table, row => row.Text(row.Column(column)).ToString());

    private protected static string Refusal(Func<object> read) => Assert.Throws<InputException>(read).Message;

    private protected string Save(string name, string text) => folder.Write(name, text);

    private protected TableReader Open(string text, TableOptions? options = null) =>
        Open(Encoding.UTF8.GetBytes(text), options);

    private protected TableReader Open(byte[] bytes, TableOptions? options = null)
    {
        File.WriteAllBytes(folder.PathOf("table"), bytes);
        return TableReader.Open(folder.PathOf("table"), options);
    }
}
