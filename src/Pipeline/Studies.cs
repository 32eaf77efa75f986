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

    public static Study Read(PipelineFile file) => file.Root.Block("model").Choice("kind", Kinds[0].Kind, Kinds)(file);
}
