namespace Counteroffer.Data.Offers;

/// <summary>Where the offers of an <see cref="OfferData"/> stand in their file.</summary>
/// <param name="Rounds">For each buyer, the parser's numbers for him and for the round that is used.</param>
/// <param name="LineOf">Gives an initial offer's line, from its buyer's place and its position among his.</param>
/// <param name="Answers">In buyer order, the external offers that count as requests.</param>
internal sealed record OfferSources(
    List<(int Buyer, int Round)> Rounds,
    Func<int, int, uint> LineOf,
    List<RecordedAnswer> Answers
);

/// <param name="Buyer">His place in the data.</param>
/// <param name="Price">As recorded, even if it is worse than the initial one.</param>
internal readonly record struct RecordedAnswer(int Buyer, uint Line, double Price);
