using System.Buffers;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// The measures of <see cref="ImprovementKernel"/> as columns. The model's allow for the rounding of offers.
/// </summary>
internal sealed class ImprovementColumns
{
    // In the central difference that gives a measure's slope, as a share of a typical improvement.
    private const double Nudge = 1e-7;

    private readonly ImprovementKernel kernel;

    public ImprovementColumns(OfferScales scales)
    {
        kernel = new ImprovementKernel(scales, improvedOnly: true);
        var step = Nudge * scales.TypicalImprovement;
        var above = MeasuresOf(Column.Improvement.Plus(step), _ => []);
        var below = MeasuresOf(Column.Improvement.Plus(-step), _ => []);
        Column[] rises = [.. above.Zip(below, Columns.Minus)];
        var measures = MeasuresOf(Column.Improvement, k => [new(Column.Improvement, rises[k], 1 / (2 * step))]);
        IsImproved = measures[ImprovementKernel.Counts];
        Exceeds = [measures[ImprovementKernel.AboveLow], measures[ImprovementKernel.AboveMiddle]];
        Size = measures[ImprovementKernel.Size];
    }

    /// <summary>Whether there is an improvement to speak of.</summary>
    public Column IsImproved { get; }

    /// <summary>Whether it exceeds each of the data's quantiles.</summary>
    public Column[] Exceeds { get; }

    /// <summary>Its size, over the data's mean one.</summary>
    public Column Size { get; }

    // The kernel gives all the measures at once. So one column fills a store for each, and they copy from there.
    private Column[] MeasuresOf(Column improvement, Func<int, Link[]> linksOf)
    {
        Column[] stores = [.. Enumerable.Range(0, ImprovementKernel.Count).Select(_ => new Column())];
        var filler = new Column((sheet, _) => Fill(sheet, improvement, stores));
        Column Measure(Column store, int k) =>
            new(
                (sheet, values) =>
                {
                    _ = sheet[filler];
                    sheet[store].CopyTo(values);
                }
            )
            {
                Links = _ => linksOf(k),
            };
        return [.. stores.Select(Measure)];
    }

    private void Fill(OfferSheet sheet, Column improvement, Column[] stores)
    {
        var offers = sheet.Batch.Offers;
        var measures = ArrayPool<double>.Shared.Rent(ImprovementKernel.Count * offers);
        if (sheet.IsObserved)
        {
            kernel.Observed(sheet[improvement], measures);
        }
        else
        {
            kernel.Expected(sheet[improvement], measures);
        }

        for (var k = 0; k < stores.Length; k++)
        {
            measures.AsSpan(k * offers, offers).CopyTo(sheet[stores[k]]);
        }

        ArrayPool<double>.Shared.Return(measures);
    }
}
