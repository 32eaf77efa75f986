using System.Buffers;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// The measures of <see cref="ImprovementKernel"/> as columns. The model's allow for the rounding of offers.
/// </summary>
internal sealed class ImprovementColumns
{
    private readonly ImprovementKernel kernel;
    private readonly Column[] others = [new(), new(), new()];

    public ImprovementColumns(OfferScales scales)
    {
        kernel = new ImprovementKernel(scales, improvedOnly: true);
        IsImproved = new Column(FillAll);
        Column Other(int index) =>
            new(
                (sheet, values) =>
                {
                    _ = sheet[IsImproved];
                    sheet[others[index]].CopyTo(values);
                }
            );
        Exceeds = [Other(0), Other(1)];
        Size = Other(2);
    }

    /// <summary>Whether there is an improvement to speak of.</summary>
    public Column IsImproved { get; }

    /// <summary>Whether it exceeds each of the data's quantiles.</summary>
    public Column[] Exceeds { get; }

    /// <summary>Its size, over the data's mean one.</summary>
    public Column Size { get; }

    // The kernel gives all four at once.
    private void FillAll(OfferSheet sheet, Span<double> isImproved)
    {
        var offers = isImproved.Length;
        var measures = ArrayPool<double>.Shared.Rent(ImprovementKernel.Count * offers);
        if (sheet.IsObserved)
        {
            kernel.Observed(sheet[Column.Improvement], measures);
        }
        else
        {
            kernel.Expected(sheet[Column.Improvement], measures);
        }

        measures.AsSpan(0, offers).CopyTo(isImproved);
        for (var i = 0; i < others.Length; i++)
        {
            measures.AsSpan((i + 1) * offers, offers).CopyTo(sheet[others[i]]);
        }

        ArrayPool<double>.Shared.Return(measures);
    }
}
