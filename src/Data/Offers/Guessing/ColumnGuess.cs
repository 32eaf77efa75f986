namespace Counteroffer.Data.Offers.Guessing;

/// <summary>
/// Gives columns their roles: by English or Spanish name where the contents fit, else by contents alone. A column
/// takes at most one role.
/// </summary>
internal sealed class ColumnGuess
{
    // A column with more values than this is not taken for the firm on its contents alone.
    private const int MostFirms = 200;

    private readonly List<SampledColumn> free;

    public ColumnGuess(IEnumerable<SampledColumn> columns)
    {
        free = [.. columns];

        // The narrowest roles go first, since "offer" is in many names.
        Accepted = TakeByName(NameStems.Accepted, column => column.IsYesNo);
        IsExternal = TakeByName(NameStems.IsExternal, column => column.IsYesNo);
        Commission = TakeByName(NameStems.Commission, IsAmount);
        Round = TakeByName(NameStems.Round, IsCounter);

        // External offers are either rows that a flag marks, or a column of their own.
        var needsExternalColumn = IsExternal is null;
        if (needsExternalColumn)
        {
            External = TakeByName(NameStems.External, IsAmount);
        }

        Offer = TakeByName(NameStems.Offer, IsAmount);
        Firm = TakeByName(NameStems.Firm, IsId);
        Buyer = TakeByName(NameStems.Buyer, IsId);

        // The required roles that no name has settled are guessed from the contents.
        Offer ??= TakeByContents(LooksLikeInitialOffers, column => column.Distinct);
        if (needsExternalColumn)
        {
            External ??= TakeByContents(LooksLikeExternalOffers, column => column.Distinct);
        }

        Buyer ??= TakeByContents(LooksLikeBuyers, column => column.Distinct);
        if (Buyer is { } buyer)
        {
            Firm ??= TakeByContents(column => LooksLikeFirms(column, buyer), column => DistinctPairs(column, buyer));
        }
    }

    public SampledColumn? Buyer { get; }

    public SampledColumn? Firm { get; }

    public SampledColumn? Offer { get; }

    public SampledColumn? External { get; }

    public SampledColumn? IsExternal { get; }

    public SampledColumn? Accepted { get; }

    public SampledColumn? Round { get; }

    public SampledColumn? Commission { get; }

    /// <summary>
    /// A commission may be an amount or a fraction, so it is used only if its name says that it is a percentage.
    /// </summary>
    public bool CommissionIsPercent =>
        Commission is { } column && (column.Name.Contains('%') || NameStems.Percent.Any(column.Mentions));

    /// <summary>The columns whose names said nothing, and which the user should check.</summary>
    public List<SampledColumn> Doubtful { get; } = [];

    public IReadOnlyList<SampledColumn> Unused => free;

    /// <summary>Null unless every role that the reader needs has a column.</summary>
    public OfferColumns? Complete
    {
        get
        {
            var external = External ?? IsExternal;
            if (Buyer is null || Firm is null || Offer is null || external is null)
            {
                return null;
            }

            return new OfferColumns
            {
                Buyer = Buyer.Name,
                Firm = Firm.Name,
                Offer = Offer.Name,
                ExternalOffer = external.Name,
                IsExternal = IsExternal?.Name,
                Accepted = Accepted?.Name,
                Round = Round?.Name,
                CommissionPercent = CommissionIsPercent ? Commission!.Name : null,
            };
        }
    }

    private static bool IsAmount(SampledColumn column) => column.IsNumeric && !column.IsLabel;

    private static bool IsCounter(SampledColumn column) =>
        column.IsNumeric && !column.HasFractions && !column.HasBlanks;

    private static bool IsId(SampledColumn column) => !column.HasBlanks && !(column.IsNumeric && column.HasFractions);

    // Every row has an initial offer.
    private static bool LooksLikeInitialOffers(SampledColumn column) =>
        IsAmount(column) && column.HasFractions && !column.HasBlanks;

    // Only the rows of firms that were asked have an external offer.
    private static bool LooksLikeExternalOffers(SampledColumn column) =>
        IsAmount(column) && column.HasFractions && column.HasBlanks;

    // There are several buyers, with at least one and a half rows each on average.
    private static bool LooksLikeBuyers(SampledColumn column) =>
        IsId(column) && column.Distinct > 1 && 3 * column.Distinct <= 2 * column.Rows.Count;

    // There are few firms, and the average buyer faces more than one and a half of them.
    private static bool LooksLikeFirms(SampledColumn column, SampledColumn buyer) =>
        IsId(column) && column.Distinct <= MostFirms && 2 * DistinctPairs(column, buyer) > 3 * buyer.Distinct;

    private static int DistinctPairs(SampledColumn column, SampledColumn buyer) =>
        column.Rows.Zip(buyer.Rows).Distinct().Count();

    private SampledColumn? TakeByName(string[] stems, Func<SampledColumn, bool> fits)
    {
        foreach (var stem in stems)
        {
            var candidates = free.Where(column => column.Mentions(stem) && fits(column));

            // Of buyer_id and buyer_age, the id has more values.
            var found = candidates.MaxBy(column => column.Distinct);
            if (found is not null)
            {
                free.Remove(found);
                return found;
            }
        }

        return null;
    }

    private SampledColumn? TakeByContents(Func<SampledColumn, bool> fits, Func<SampledColumn, int> score)
    {
        var found = free.Where(fits).MaxBy(score);
        if (found is not null)
        {
            free.Remove(found);
            Doubtful.Add(found);
        }

        return found;
    }
}
