namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// The derivatives of one moment by every column that it rests on. The chain rule runs backwards from the moment to
/// <see cref="PlayColumns.Causes"/>, so one pass serves any number of parameters.
/// </summary>
internal sealed class ChainRule
{
    private readonly Column product;

    // Each column comes before those that it is made from.
    private readonly List<(Column Column, Link[] Links)> steps = [];
    private readonly Dictionary<Column, bool> isMoved = PlayColumns.Causes.ToDictionary(cause => cause, _ => true);
    private readonly HashSet<Column> reached = [];

    /// <param name="linksOf">A column's links. Moments that get the same ones share the columns of slopes.</param>
    public ChainRule(OfferMoment moment, Func<Column, Link[]> linksOf)
    {
        Type = moment.Type;
        product = moment.Weight.Times(moment.Value);
        Visit(product, linksOf);
        steps.Reverse();
    }

    /// <inheritdoc cref="OfferMoment.Type"/>
    public int? Type { get; }

    /// <summary>Whether the moment rests on the column.</summary>
    public bool Reaches(Column column) => reached.Contains(column);

    /// <param name="sheet">The columns of a batch.</param>
    /// <param name="counts">What each offer counts for in the moment.</param>
    /// <param name="slopes">Filled with the derivatives by each column that is reached.</param>
    public void Run(OfferSheet sheet, ReadOnlySpan<double> counts, SlopeSheet slopes)
    {
        slopes.Reset(sheet.Batch.Offers);
        slopes.Add(product, counts, sheet[Columns.One], factor: 1);
        foreach (var (column, links) in steps)
        {
            var passed = slopes[column];
            column.Gather?.Invoke(sheet, passed);
            foreach (var (source, slope, factor) in links)
            {
                slopes.Add(source, passed, sheet[slope ?? Columns.One], factor);
            }
        }
    }

    // True if some parameter moves the column.
    private bool Visit(Column column, Func<Column, Link[]> linksOf)
    {
        if (!isMoved.TryGetValue(column, out var moves))
        {
            Link[] links = [.. linksOf(column).Where(link => Visit(link.Source, linksOf))];
            isMoved[column] = moves = links.Length > 0;
            if (moves)
            {
                steps.Add((column, links));
            }
        }

        reached.Add(column);
        return moves;
    }
}
