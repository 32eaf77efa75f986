using System.Text.Json.Serialization.Metadata;
using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Procurement;
using Counteroffer.Pipeline.CustomerCapital;
using Counteroffer.Pipeline.Init;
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
    private static readonly (string Kind, Func<PipelineFile, Study> Read, IJsonTypeInfoResolver Stored)[] Kinds =
    [
        ("external-offers", file => new OfferStudy(file), OfferJson.Default),
        ("negotiated-prices", file => new NegotiatedStudy(file), NegotiatedJson.Default),
        ("perishable-goods", file => new PerishableStudy(file), PerishableJson.Default),
        ("procurement", file => new ProcurementStudy(file), ProcurementJson.Default),
        ("customer-capital", file => new CustomerCapitalStudy(file), EconomyJson.Default),
    ];

    /// <summary>The default comes first.</summary>
    public static IEnumerable<string> Names => Kinds.Select(kind => kind.Kind);

    /// <summary>The code that reads and writes each kind's own results.</summary>
    public static IEnumerable<IJsonTypeInfoResolver> StoredTypes => Kinds.Select(kind => kind.Stored);

    /// <summary>The tables that <c>init</c> knows. Any other is taken to hold offers.</summary>
    public static IReadOnlyList<TableLayout> Layouts { get; } =
    [
        new("negotiated-prices", PurchaseColumns.OfPurchases, Signs: [PurchaseColumns.Quantity, PurchaseColumns.X])
        {
            OtherTables =
            [
                new("products", Stem: "product", PurchaseColumns.OfProducts),
                new("markets", Stem: "market", PurchaseColumns.OfMarkets),
            ],
            ModelEntries =
            [
                ("transport", """["distance"]""", "the terms of the unit cost of transport"),
                ("costs", """["constant"]""", "add the columns that shift sellers' costs"),
                ("tastes", "[]", "add terms such as \"north*red\", a column of projects times one of products"),
            ],
        },
        new("perishable-goods", BookingColumns.All, Signs: [BookingColumns.Stock, BookingColumns.Searches]),
        new("procurement", ContractColumns.All, Signs: [ContractColumns.Solicited, ContractColumns.Bids]),
        new("customer-capital", FirmColumns.OfPanel, Signs: [FirmColumns.Customers]),
        new("customer-capital", FirmColumns.OfTargets, Signs: [FirmColumns.Moment]),
    ];

    /// <summary>The study of the kind that the pipeline names, with that kind's settings read.</summary>
    public static Study Read(PipelineFile file)
    {
        var read = file
            .Root.Block("model")
            .Choice("kind", fallback: Kinds[0].Kind, [.. Kinds.Select(kind => (kind.Kind, kind.Read))]);
        return read(file);
    }
}
