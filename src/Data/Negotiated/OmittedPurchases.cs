using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Negotiated;

/// <summary>What is known of a purchase that is set aside for a blank. A name that is the blank is null.</summary>
internal sealed record BlankPurchase(string? Buyer, string? Market, string? Product);

/// <summary>Keeps the purchases that are not used from distorting those that are.</summary>
internal sealed class OmittedPurchases(TableReader table, IReadOnlyDictionary<ColumnRole, int> places)
{
    private readonly List<BlankPurchase> blanks = [];
    private readonly HashSet<string?> filteredMarkets = [];

    /// <summary>Takes in the table's current row.</summary>
    public void Add(Omission why)
    {
        var market = Name(PurchaseColumns.Market);
        if (why == Omission.Where)
        {
            filteredMarkets.Add(market);
        }
        else
        {
            blanks.Add(new BlankPurchase(Name(PurchaseColumns.Buyer), market, Name(PurchaseColumns.Product)));
        }
    }

    /// <param name="data">The purchases that are used, with their products and markets.</param>
    /// <param name="listedMarkets">All that the file of markets has.</param>
    public PurchaseData AllowFor(PurchaseData data, IReadOnlySet<string> listedMarkets) =>
        data with
        {
            Markets = blanks.Count == 0 ? data.Markets : WithThinnedOutside(data, listedMarkets),
            BlankPurchases = blanks,
            MarketsSplit = data.Markets.Labels("market").Count(filteredMarkets.Contains),
        };

    /// <summary>
    /// The projects that bought nothing have no blanks, so their share would be overstated. Each market therefore keeps
    /// the share of them that it keeps of its purchases. Purchases of no known market are spread over all.
    /// </summary>
    private Frame WithThinnedOutside(PurchaseData data, IReadOnlySet<string> listedMarkets)
    {
        var used = data.Purchases.Labels("market").CountBy(market => market).ToDictionary();
        string[] placed = [.. blanks.Select(blank => blank.Market).OfType<string>().Where(listedMarkets.Contains)];
        var lost = placed.CountBy(market => market).ToDictionary();
        var sharePlaced = (double)(data.Purchases.Count + placed.Length) / (data.Purchases.Count + blanks.Count);

        double ShareUsed(string market) => sharePlaced * used[market] / (used[market] + lost.GetValueOrDefault(market));
        return PurchaseData.Thinned(data.Markets, Array.ConvertAll(data.Markets.Labels("market"), ShareUsed));
    }

    private string? Name(ColumnRole role) => table.IsMissing(places[role]) ? null : table.Text(places[role]).ToString();
}
