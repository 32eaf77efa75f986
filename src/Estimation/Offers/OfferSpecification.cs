using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>Which firms have one value of a parameter between them, from the most to the fewest.</summary>
internal enum Sharing
{
    Common,
    Group,
    Firm,
}

/// <summary>What to estimate from offers.</summary>
internal sealed record OfferSpecification
{
    /// <summary>
    /// The groups and their cost families, and whether there are shoppers or an outside option. A NaN is to be started
    /// from the data.
    /// </summary>
    public required OfferGame Template { get; init; }

    /// <summary>For each firm in the data, its group in the template.</summary>
    public required IReadOnlyList<int> GroupOfFirm { get; init; }

    public Sharing Delta { get; init; } = Sharing.Group;

    public Sharing CostMean { get; init; } = Sharing.Group;

    public Sharing CostSd { get; init; } = Sharing.Group;

    public Sharing CostNews { get; init; }

    public Sharing CostSkew { get; init; }

    public Sharing CostTail { get; init; }

    public bool RivalsKnown { get; init; } = true;

    /// <summary>Whether the costs' correlation is a parameter.</summary>
    public bool Correlated { get; init; }

    /// <summary>Whether each buyer shifts all his firms' costs by an unknown amount.</summary>
    public bool BuyerEffect { get; init; }

    /// <summary>Whether the spread of the buyers' scales is a parameter.</summary>
    public bool Scaled { get; init; }

    public RecordedRequests Recorded { get; init; }

    /// <summary>Whether requests that lowered no price went unrecorded.</summary>
    public bool ImprovedOnly => Recorded != RecordedRequests.All;

    /// <summary>Buyers with offers from fewer firms are set aside.</summary>
    public int LeastFirms { get; init; } = 1;

    /// <summary>
    /// Parameters held at the template's value: a full name such as <c>delta[A]</c>, or <c>delta</c> for all of that
    /// kind.
    /// </summary>
    public IReadOnlyList<string> Fixed { get; init; } = [];

    /// <summary>Start values by name, which take the place of the template's.</summary>
    public IReadOnlyDictionary<string, double> Start { get; init; } = new Dictionary<string, double>();

    public IReadOnlyDictionary<string, (double Lower, double Upper)> Bounds { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>Simulated buyers behind the model's moments, and draws of rivals in the solver.</summary>
    public int? Draws { get; init; }

    /// <summary>
    /// The records of the sample that this one imitates, or null. They give it the same order of types, base and
    /// pooling, and so the same parameters.
    /// </summary>
    public IReadOnlyList<FirmRecord>? Records { get; init; }

    /// <summary>The parameters that this sample takes from another, if it is a segment or was held out.</summary>
    public Inheritance? Inherits { get; init; }

    public Edition Edition { get; init; } = Edition.Second;

    /// <summary>
    /// The kinds of parameter that vary by segment. Wishes may name them in ways that only the segments together know.
    /// </summary>
    public IReadOnlySet<string> BySegment { get; init; } = new HashSet<string>();

    public bool ByFirm => new[] { Delta, CostMean, CostSd, CostNews, CostSkew, CostTail }.Contains(Sharing.Firm);

    /// <summary>Whether a parameter, or a kind of them, is this sample's own and not inherited.</summary>
    public bool Owns(string name) => Inherits?.Includes(Parameter.KindOf(name)) != true;

    /// <summary>
    /// Whether this sample decides how a kind of parameter is pooled and normalised. The whole sample leaves that to
    /// the segments for the kinds that vary between them.
    /// </summary>
    public bool Decides(string kind) => Inherits is null ? !BySegment.Contains(kind) : Owns(kind);
}
