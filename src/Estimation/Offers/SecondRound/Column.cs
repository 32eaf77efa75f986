namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Fills a column from others on the same sheet.</summary>
internal delegate void ColumnFormula(OfferSheet sheet, Span<double> values);

/// <summary>
/// The derivative of a column by one that it is made from: a factor times a column, or the factor alone.
/// </summary>
internal sealed record Link(Column Source, Column? Slope, double Factor = 1);

/// <summary>A number for each offer. One without a formula is an input, which the data or the model fills.</summary>
internal sealed class Column(ColumnFormula? formula = null)
{
    /// <summary>The initial price, in units of the data's spread of offers and from their centre.</summary>
    public static Column Price { get; } = new();

    /// <summary>The probability that the buyer chooses the firm. In the data it is 0 or 1.</summary>
    public static Column Chosen { get; } = new();

    /// <summary>
    /// The probability that he goes back to the firms and then chooses this one. The data show that only if the firm
    /// lowered its price, so a moment must multiply it by a measure of the improvement.
    /// </summary>
    public static Column ChosenByShopper { get; } = new();

    /// <summary>
    /// How far the firm lowers its price for a shopper, in units of price. The data show that only for the offer that
    /// he took, so a moment must weight it by <see cref="ChosenByShopper"/>.
    /// </summary>
    public static Column Improvement { get; } = new();

    public ColumnFormula? Formula => formula;

    /// <summary>
    /// Its derivatives, given itself. They are columns too, with links of their own, and so are made only on request.
    /// </summary>
    public Func<Column, Link[]> Links { get; init; } = _ => [];

    /// <summary>
    /// Where a value depends on the buyer's other offers too, this comes before the links. It turns a moment's
    /// derivatives by the column, in place, into what each offer passes on along them.
    /// </summary>
    public ColumnFormula? Gather { get; init; }
}
