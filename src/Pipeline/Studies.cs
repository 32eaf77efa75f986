using Counteroffer.Data.Tables;
using Counteroffer.Pipeline.CustomerCapital;
using Counteroffer.Pipeline.Negotiated;
using Counteroffer.Pipeline.Offers;
using Counteroffer.Pipeline.Perishable;
using Counteroffer.Pipeline.Procurement;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline;

/// <summary>The kinds of model. A new one is registered here and nowhere else.</summary>
internal static class Studies
{
    private static readonly (string Kind, Func<PipelineFile, Study> Read)[] Kinds =
    [
        ("external-offers", file => new OfferStudy(file)),
        ("negotiated-prices", file => new NegotiatedStudy(file)),
        ("perishable-goods", file => new PerishableStudy(file)),
        ("procurement", file => new ProcurementStudy(file)),
        ("customer-capital", file => new CustomerCapitalStudy(file)),
    ];

    // Columns that mark a kind's only data file.
    private static readonly (string Kind, string[] Columns)[] Layouts =
    [
        ("perishable-goods", ["stock", "bookings", "searches"]),
        ("procurement", ["solicited", "bids", "contract_type"]),
        ("customer-capital", ["firm", "period", "customers"]),
        ("customer-capital", ["moment", "value"]),
    ];

    /// <summary>The kind whose columns a table has, or null if it may hold offers.</summary>
    public static string? KindOf(TableReader table) =>
        Layouts.FirstOrDefault(layout => layout.Columns.All(name => table.FindColumn(name) >= 0)).Kind;

    public static Study Read(PipelineFile file) => file.Root.Block("model").Choice("kind", Kinds[0].Kind, Kinds)(file);
}
