namespace Counteroffer.Data.Offers;

/// <summary>
/// Which column holds what. The defaults are the plain layout, which has one row for each buyer and firm.
/// </summary>
internal sealed record OfferColumns
{
    public const string DefaultAccepted = "accepted";

    public string Buyer { get; init; } = "buyer";

    public string Firm { get; init; } = "firm";

    /// <summary>The initial offer; with <see cref="IsExternal"/>, the row's one offer of either kind.</summary>
    public string Offer { get; init; } = "initial_offer";

    /// <summary>Read only in the plain layout.</summary>
    public string ExternalOffer { get; init; } = "external_offer";

    /// <summary>The yes/no column of a file with one row per offer; null in the plain layout.</summary>
    public string? IsExternal { get; init; }

    /// <summary>Null for <see cref="DefaultAccepted"/> if the file has it.</summary>
    public string? Accepted { get; init; }

    public string? Round { get; init; }

    public string? CommissionPercent { get; init; }
}
