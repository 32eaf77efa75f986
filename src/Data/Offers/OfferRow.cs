namespace Counteroffer.Data.Offers;

/// <summary>A kept row of either layout. Buyer, firm and round are numbered as they first appear.</summary>
/// <param name="Initial">As a price before commission; NaN if the row has no usable initial offer.</param>
/// <param name="External">Likewise for its external offer.</param>
/// <param name="NetShare">The recorded offer over the offer before commission.</param>
/// <param name="Flaw">What was wrong with the row by itself, or null.</param>
internal readonly record struct OfferRow(
    double Initial,
    double External,
    uint Line,
    int Buyer,
    int Firm,
    int Round,
    float NetShare,
    bool Accepted,
    Irregularity? Flaw
)
{
    public bool HasInitial => !double.IsNaN(Initial);

    public bool HasExternal => !double.IsNaN(External);
}
