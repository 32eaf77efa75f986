using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;

namespace Counteroffer.Data.Negotiated;

/// <summary>
/// The index of each role's column in the three tables. A role that two tables have takes its name from "columns" in
/// each that has such a column, and its usual name in the other.
/// </summary>
internal sealed class PurchasePlaces
{
    private readonly RowRules rules;
    private readonly (TableReader Table, ColumnRole[] Roles)[] files;

    public PurchasePlaces(RowRules rules, TableReader purchases, TableReader products, TableReader markets)
    {
        this.rules = rules;
        files =
        [
            (purchases, PurchaseColumns.OfPurchases),
            (products, PurchaseColumns.OfProducts),
            (markets, PurchaseColumns.OfMarkets),
        ];
        OfProducts = Find(products, PurchaseColumns.OfProducts);
        OfMarkets = Find(markets, PurchaseColumns.OfMarkets);
        OfPurchases = Find(purchases, PurchaseColumns.OfPurchases);
    }

    public Dictionary<ColumnRole, int> OfPurchases { get; }

    public Dictionary<ColumnRole, int> OfProducts { get; }

    public Dictionary<ColumnRole, int> OfMarkets { get; }

    private Dictionary<ColumnRole, int> Find(TableReader table, ColumnRole[] roles)
    {
        var named = rules.Columns.Keys.Where(role => roles.Contains(role) && !IsOnlyElsewhere(table, role));
        var own = rules with { Columns = named.ToDictionary(role => role, rules.NameOf) };
        var places = roles.Select(role => (Role: role, Index: own.Find(table, role)));
        return places.Where(place => place.Index >= 0).ToDictionary(place => place.Role, place => place.Index);
    }

    private bool IsOnlyElsewhere(TableReader table, ColumnRole role)
    {
        bool HasIt(TableReader candidate) => candidate.FindColumn(rules.NameOf(role)) >= 0;
        return !HasIt(table) && files.Any(file => file.Roles.Contains(role) && HasIt(file.Table));
    }
}
