namespace Counteroffer.Data.Offers.Guessing;

/// <summary>
/// Gives columns their roles. English and Spanish names propose columns, and one that behaves as its role requires wins
/// over one that does not. A column takes at most one role.
/// </summary>
internal sealed class ColumnGuess
{
    private readonly List<SampledColumn> free;

    public ColumnGuess(IReadOnlyList<SampledColumn> columns)
    {
        free = [.. columns];
        var parties = PartyGuess.Of(columns);
        Parties = parties;
        if (parties is not null)
        {
            Buyer = Take(parties.Buyer, isDoubtful: !NameStems.Buyer.Any(parties.Buyer.Mentions));
            Firm = Take(parties.Firm, isDoubtful: !NameStems.Firm.Any(parties.Firm.Mentions));
        }

        // The narrowest roles go first, since "offer" is in many names.
        Accepted = TakeByName(NameStems.Accepted, column => column.IsYesNo && parties?.MarksOneFirm(column) != false)
            ?? TakeByName(NameStems.Accepted, column => column.IsYesNo);
        IsExternal = TakeByName(NameStems.IsExternal, column => column.IsYesNo && MarksOffers(column));
        Commission = TakeByName(NameStems.Commission, column => IsAmount(column) && IsPercent(column))
            ?? TakeByName(NameStems.Commission, IsAmount);
        Round = TakeByName(NameStems.Round, column =>
            IsCounter(column) && parties?.KeepsFirmsTogether(column) != false
        );

        // External offers are either rows that a flag marks, or a column of their own.
        if (IsExternal is null)
        {
            External = TakeByName(NameStems.External, column => IsAmount(column) && !SaysOnlyYesOrNo(column));
        }

        if (External is null)
        {
            IsExternal ??= TakeByName(NameStems.IsExternal, column => column.IsYesNo);
        }

        // The required roles that no name has settled are guessed from the contents.
        Offer = TakeByName(NameStems.Offer, column => IsAmount(column) && IsOnMostRows(column) && Varies(column))
            ?? TakeByName(NameStems.Offer, IsAmount)
            ?? TakeByContents(column => LooksLikeInitialOffers(column) && Varies(column));
        if (IsExternal is null)
        {
            External ??= TakeByContents(LooksLikeExternalOffers);
        }

        // Where no two columns make a market, names are all that there is to go by.
        Firm ??= TakeByName(NameStems.Firm, PartyGuess.IsId);
        Buyer ??= TakeByName(NameStems.Buyer, PartyGuess.IsId);

        bool MarksOffers(SampledColumn column) => parties?.MarksSomeOffers(column) ?? SaysOnlyYesOrNo(column);

        bool Varies(SampledColumn column) => parties?.VariesWithOffer(column) != false;
    }

    /// <summary>The buyer and the firm, if they yield a market; else null.</summary>
    public Parties? Parties { get; }

    /// <summary>Whether names and contents agree that the table holds offers.</summary>
    public bool IsSure => Complete is not null && Parties is not null && Doubtful.Count == 0;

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
    public bool CommissionIsPercent => Commission is { } column && IsPercent(column);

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

    private static bool IsPercent(SampledColumn column) =>
        column.Name.Contains('%') || NameStems.Percent.Any(column.Mentions);

    private static bool SaysOnlyYesOrNo(SampledColumn column) => column.IsYesNo && column.Blanks < column.Rows.Count;

    private static bool IsOnMostRows(SampledColumn column) => 2 * column.Blanks < column.Rows.Count;

    // Every row has an initial offer.
    private static bool LooksLikeInitialOffers(SampledColumn column) =>
        IsAmount(column) && column.HasFractions && !column.HasBlanks;

    // Only the rows of firms that were asked have an external offer.
    private static bool LooksLikeExternalOffers(SampledColumn column) =>
        IsAmount(column) && column.HasFractions && column.HasBlanks;

    private SampledColumn? TakeByName(string[] stems, Func<SampledColumn, bool> fits)
    {
        foreach (var stem in stems)
        {
            var candidates = free.Where(column => column.Mentions(stem) && fits(column));

            // Of price and price_band, the price has more values.
            if (candidates.MaxBy(column => column.Distinct) is { } found)
            {
                return Take(found, isDoubtful: false);
            }
        }

        return null;
    }

    private SampledColumn? TakeByContents(Func<SampledColumn, bool> fits) =>
        free.Where(fits).MaxBy(column => column.Distinct) is { } found ? Take(found, isDoubtful: true) : null;

    private SampledColumn Take(SampledColumn column, bool isDoubtful)
    {
        free.Remove(column);
        if (isDoubtful)
        {
            Doubtful.Add(column);
        }

        return column;
    }
}
