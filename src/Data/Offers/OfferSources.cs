namespace Counteroffer.Data.Offers;

/// <summary>Where the offers of an <see cref="OfferData"/> stand in their file.</summary>
/// <param name="Buyers">For each buyer, the number under which the parser knows him.</param>
/// <param name="Lines">For each initial offer, its line.</param>
/// <param name="Answers">In buyer order, the external offers that count as requests.</param>
internal sealed record OfferSources(List<int> Buyers, uint[] Lines, List<RecordedAnswer> Answers);

/// <param name="Buyer">His place in the data.</param>
/// <param name="Price">As recorded, even if it is worse than the initial one.</param>
internal readonly record struct RecordedAnswer(int Buyer, uint Line, double Price);
