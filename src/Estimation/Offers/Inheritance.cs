namespace Counteroffer.Estimation.Offers;

/// <summary>
/// The parameters that one sample takes from another: a segment its common ones from the whole sample, and buyers who
/// were held out all of theirs from the estimate. Pooling and normalisations come with them.
/// </summary>
/// <param name="From">The other sample's parameters.</param>
/// <param name="OwnKinds">The kinds of parameter that are not taken.</param>
internal sealed record Inheritance(OfferParameters From, IReadOnlySet<string> OwnKinds)
{
    public bool Includes(string kind) => !OwnKinds.Contains(kind);

    /// <summary>Whether the other sample has met a firm or group, by its listed place.</summary>
    public bool Serves(int listed) => From.Knows(listed);
}
