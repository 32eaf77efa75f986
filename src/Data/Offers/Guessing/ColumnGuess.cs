namespace Counteroffer.Data.Offers.Guessing;

/// <summary>Gives columns their roles: by English or Spanish name where the contents fit, else by contents alone.</summary>
internal sealed class ColumnGuess
{
    private const int MostFirms = 200;

    private readonly List<SampledColumn> free;

    public ColumnGuess(IEnumerable<SampledColumn> columns)
    {
        free = [.. columns];

        // The narrowest roles go first, since "offer" is in many names.
        Accepted = ByName("accept acept chosen choice elegid escogid selec bought purchas won", column =>
            column.IsYesNo
        );
        IsExternal = ByName("extern revis negoti negoci renego counter contraof", column => column.IsYesNo);
        Commission = ByName("commis comis", column => column.IsNumeric && !column.IsLabel);
        Round = ByName("round ronda secsolicitud attempt intento", column =>
            column.IsNumeric && !column.HasFractions && !column.HasBlanks
        );
        External = IsExternal is null
            ? ByName("extern revis negoti negoci renego counter contraof second segund final", IsAmount)
            : null;
        Offer = ByName(
            "initial inicial pension annuity price precio offer oferta quote cotiz bid premium prima rate tasa amount monto",
            IsAmount
        );
        Firm = ByName(
            "firm participe insurer asegurador seller lender bank banco supplier proveedor provider compan empresa vendedor",
            IsId
        );
        Buyer = ByName(
            "buyer comprador certificado customer client consumer afiliad borrower retiree pensionado applicant person household hogar",
            IsId
        );

        Offer ??= ByContents(
            column => IsAmount(column) && column.HasFractions && !column.HasBlanks,
            column => column.Distinct
        );
        External ??= IsExternal is null
            ? ByContents(
                column => IsAmount(column) && column.HasFractions && column.HasBlanks,
                column => column.Distinct
            )
            : null;
        Buyer ??= ByContents(
            column => IsId(column) && column.Distinct > 1 && 3 * column.Distinct <= 2 * column.Rows.Count,
            column => column.Distinct
        );
        Firm ??= Buyer is null
            ? null
            : ByContents(
                column => IsId(column) && column.Distinct <= MostFirms && 2 * Pairs(column) > 3 * Buyer.Distinct,
                Pairs
            );

        int Pairs(SampledColumn column) => column.Rows.Zip(Buyer.Rows).Distinct().Count();
    }

    public SampledColumn? Buyer { get; }

    public SampledColumn? Firm { get; }

    public SampledColumn? Offer { get; }

    public SampledColumn? External { get; }

    public SampledColumn? IsExternal { get; }

    public SampledColumn? Accepted { get; }

    public SampledColumn? Round { get; }

    public SampledColumn? Commission { get; }

    /// <summary>A commission may be an amount or a fraction, so it is used only if its name says that it is a percentage.</summary>
    public bool CommissionIsPercent =>
        Commission is { } column && (column.Name.Contains('%') || "por pct perc".Split(' ').Any(column.Mentions));

    /// <summary>The columns whose names said nothing, and which the user should check.</summary>
    public List<SampledColumn> Doubtful { get; } = [];

    public IReadOnlyList<SampledColumn> Unused => free;

    /// <summary>Null unless every role that the reader needs has a column.</summary>
    public OfferColumns? Complete =>
        Buyer is null || Firm is null || Offer is null || (External ?? IsExternal) is not { } external
            ? null
            : new OfferColumns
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

    private static bool IsAmount(SampledColumn column) => column.IsNumeric && !column.IsLabel;

    private static bool IsId(SampledColumn column) => !column.HasBlanks && !(column.IsNumeric && column.HasFractions);

    // Earlier stems are the surer signs. Of buyer_id and buyer_age, the id has more values.
    private SampledColumn? ByName(string stems, Func<SampledColumn, bool> fits) =>
        Take(
            stems
                .Split(' ')
                .Select(stem =>
                    free.Where(column => column.Mentions(stem) && fits(column)).MaxBy(column => column.Distinct)
                )
                .FirstOrDefault(column => column is not null)
        );

    private SampledColumn? ByContents(Func<SampledColumn, bool> fits, Func<SampledColumn, int> score)
    {
        var found = Take(free.Where(fits).MaxBy(score));
        Doubtful.AddRange(found is null ? [] : [found]);
        return found;
    }

    private SampledColumn? Take(SampledColumn? column)
    {
        free.RemoveAll(other => other == column);
        return column;
    }
}
