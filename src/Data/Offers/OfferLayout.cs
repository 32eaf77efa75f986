using Counteroffer.Data.Rows;

namespace Counteroffer.Data.Offers;

/// <summary>Which requests for an external offer leave a trace in the data.</summary>
internal enum RecordedRequests
{
    All,

    /// <summary>Only those that improved the offer.</summary>
    ImprovedOnly,

    /// <summary>Only those that improved the offer and that the buyer then took.</summary>
    TakenOnly,
}

/// <summary>How a file records offers: what a pipeline says under "data".</summary>
internal sealed record OfferLayout
{
    public static OfferLayout Plain { get; } = new();

    public OfferColumns Columns { get; init; } = new();

    /// <summary>The keys that all models share. Those of "columns" are in <see cref="Columns"/> instead.</summary>
    public RowRules Rules { get; init; } = RowRules.Plain;

    public IReadOnlyList<RowCondition> Where
    {
        get => Rules.Where;
        init => Rules = Rules with { Where = value };
    }

    public PriceScale Scale { get; init; } = new(HigherIsBetter: false, InLogs: false);

    /// <summary>Whether each buyer shifts all his firms' costs by an unknown amount.</summary>
    public bool BuyerEffect { get; init; }

    /// <summary>Null if the user did not say: all are assumed, with a warning if the data suggest otherwise.</summary>
    public RecordedRequests? Recorded { get; init; }

    /// <summary>Columns that describe the buyer, whose effect is taken out of his prices.</summary>
    public IReadOnlyList<string> Controls { get; init; } = [];

    /// <summary>The controls whose numbers are codes, not quantities.</summary>
    public IReadOnlyList<string> Categorical { get; init; } = [];

    /// <summary>The step to which offers are rounded, as recorded; 0 for none, null to detect it.</summary>
    public double? Rounding { get; init; }

    /// <summary>Whether a buyer with a wild offer is left out. Otherwise the offer is only named.</summary>
    public bool SetsWildAside { get; init; }
}
