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
    // The first kind is the default.
    private static readonly (string Kind, Func<PipelineFile, Study> Read)[] Kinds =
    [
        ("external-offers", file => new OfferStudy(file)),
        ("negotiated-prices", file => new NegotiatedStudy(file)),
        ("perishable-goods", file => new PerishableStudy(file)),
        ("procurement", file => new ProcurementStudy(file)),
        ("customer-capital", file => new CustomerCapitalStudy(file)),
    ];

    // A table that has all of these columns is taken for the data of that kind.
    private static readonly (string Kind, string[] Columns)[] Layouts =
    [
        ("perishable-goods", ["stock", "bookings", "searches"]),
        ("procurement", ["solicited", "bids", "contract_type"]),
        ("customer-capital", ["firm", "period", "customers"]),
        ("customer-capital", ["moment", "value"]),
    ];

    /// <summary>The kind whose columns a table has, or null if it may hold offers.</summary>
    public static string? KindOf(TableReader table)
    {
        foreach (var (kind, columns) in Layouts)
        {
            if (columns.All(name => table.FindColumn(name) >= 0))
            {
                return kind;
            }
        }

        return null;
    }

    /// <summary>The study of the kind that the pipeline names, with that kind's settings read.</summary>
    public static Study Read(PipelineFile file)
    {
        var read = file.Root.Block("model").Choice("kind", fallback: Kinds[0].Kind, Kinds);
        return read(file);
    }
}
