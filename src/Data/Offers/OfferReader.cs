using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Offers;

/// <summary>Reads the plain layout. Columns and rows may come in any order, and other columns are ignored.</summary>
internal static class OfferReader
{
    private const int RowsBetweenReports = 1 << 16;

    /// <summary><paramref name="progress"/> is told now and then how many rows have been read.</summary>
    public static OfferData Read(string path, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        using var table = TableReader.Open(path);
        return Read(table, progress, cancellation);
    }

    public static OfferData Read(TableReader table, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        var buyer = table.Column(OfferColumns.Buyer);
        var firm = table.Column(OfferColumns.Firm);
        var initial = table.Column(OfferColumns.Initial);
        var external = table.Column(OfferColumns.External);
        var choices = ChoiceColumn.Find(table);
        var offers = new OfferCollector(table);
        while (table.Next())
        {
            offers.Add(
                offers.Buyer(Id(table, buyer)),
                offers.Firm(Id(table, firm)),
                table.Number(initial),
                table.IsMissing(external) ? null : table.Number(external),
                choices?.Read() ?? false);
            if (offers.Rows % RowsBetweenReports == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Invoke(offers.Rows);
            }
        }

        return offers.Rows > 0
            ? offers.Build(hasChoices: choices?.HasValues ?? false)
            : throw new InputException($"{table.Source} has column names but no offers. Add a row for each buyer and firm.");
    }

    private static ReadOnlySpan<char> Id(TableReader table, int column) =>
        table.Text(column) is { IsEmpty: false } id ? id : throw table.Error($"{table.Header[column]} is empty.\nFill it in on every row.");
}
