using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>How much a sample shows of one type of firm, and for what that is too little.</summary>
/// <param name="Listed">Its place as users know it: among the data's firms by name, or the pipeline's groups.</param>
/// <param name="Improvements">Its external offers that were better than its initial ones.</param>
internal sealed record FirmRecord(int Listed, int Offers, int Sales, int Improvements)
{
    /// <summary>With fewer offers, the variances that would weight a firm's moments err by a quarter or more.</summary>
    public const int LeastOffers = 30;

    /// <summary>
    /// The fewest sales, lost sales or improvements behind a parameter. A resample has none of k events with a chance
    /// of exp(−k), and then δ has no finite estimate. At ten, that befalls one bootstrap of 200 in a hundred.
    /// </summary>
    public const int LeastEvents = 10;

    public bool IsThinInCosts { get; private init; }

    public bool IsThinInDelta { get; private init; }

    public bool IsThinInImprovements { get; private init; }

    // The offers and sales that it stands for in the population, and two sums of its prices that break ties.
    private (double Offers, double Sales) Size { get; init; }

    private (double Prices, double Squares) PriceSums { get; init; }

    /// <summary>
    /// One record for each type, from the largest to the smallest. Draws, the solver and the base follow this order,
    /// which owes nothing to names. The first edition keeps the listed order, and finds no firm too thin.
    /// </summary>
    /// <param name="data">The offers.</param>
    /// <param name="specification">What is estimated.</param>
    /// <param name="buyers">The buyers who count.</param>
    /// <param name="listedOfFirm">For each of the data's firms, the listed place of its type.</param>
    public static FirmRecord[] Ranked(
        OfferData data,
        OfferSpecification specification,
        int[] buyers,
        IReadOnlyList<int> listedOfFirm
    )
    {
        var records = Counted(data, specification, buyers, listedOfFirm);
        if (specification.Edition == Edition.First)
        {
            return records;
        }

        // Without choices, δ shows in a firm's improvements, and in its prices unless its own cost can explain them.
        var deltaNeedsImprovements =
            records.Any(record => record.Improvements > 0) && specification.CostMean >= specification.Delta;
        FirmRecord[] JudgedAll(FirmRecord[] counted) =>
            [.. counted.Select(record => record.Judged(hasChoices: data.Accepted is not null, deltaNeedsImprovements))];

        // Moments are taken within segments, so a firm has some only if one segment alone shows enough of it.
        FirmRecord[][] bySegment = data.Traits.Segments is { } segments
            ?
            [
                .. buyers
                    .GroupBy(buyer => segments[buyer])
                    .Select(own => JudgedAll(Counted(data, specification, own, listedOfFirm))),
            ]
            : [JudgedAll(records)];
        FirmRecord Overall(FirmRecord record) =>
            record with
            {
                IsThinInCosts = bySegment.All(segment => segment[record.Listed].IsThinInCosts),
                IsThinInDelta = bySegment.All(segment => segment[record.Listed].IsThinInDelta),
                IsThinInImprovements = bySegment.All(segment => segment[record.Listed].IsThinInImprovements),
            };

        return
        [
            .. records
                .Select(Overall)
                .OrderBy(record => record.IsThinInDelta)
                .ThenByDescending(record => record.Size)
                .ThenBy(record => record.PriceSums),
        ];
    }

    /// <summary>Whether it shows too little for a parameter of its own of this kind.</summary>
    public bool IsThinIn(string kind) =>
        kind switch
        {
            "delta" => IsThinInDelta,
            "costNews" => IsThinInImprovements,
            _ => IsThinInCosts,
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static FirmRecord[] Counted(
        OfferData data,
        OfferSpecification specification,
        IEnumerable<int> buyers,
        IReadOnlyList<int> listedOfFirm
    )
    {
        var count = specification.ByFirm ? data.FirmNames.Count : specification.Template.Firms.Count;
        var offers = new int[count];
        var sales = new int[count];
        var improvements = new int[count];
        var sizes = new (double Offers, double Sales)[count];
        var sums = new (double Prices, double Squares)[count];
        int[] listedOf = [.. listedOfFirm];
        foreach (var buyer in buyers)
        {
            var firms = data.FirmsOf(buyer);
            var prices = data.PricesOf(buyer);
            var weight = data.Traits.WeightOf(buyer);
            for (var j = 0; j < firms.Length; j++)
            {
                var listed = listedOf[firms[j]];
                var sold = data.Accepted?[buyer] == j ? 1 : 0;
                offers[listed]++;
                sales[listed] += sold;
                improvements[listed] += data.Asked[buyer] == j && data.ImprovementOf(buyer) > 0 ? 1 : 0;
                sizes[listed].Offers += weight;
                sizes[listed].Sales += weight * sold;
                sums[listed].Prices += weight * prices[j];
                sums[listed].Squares += weight * prices[j] * prices[j];
            }
        }

        FirmRecord RecordOf(int i) =>
            new(i, offers[i], sales[i], improvements[i]) { Size = sizes[i], PriceSums = sums[i] };
        return [.. Enumerable.Range(0, count).Select(RecordOf)];
    }

    private FirmRecord Judged(bool hasChoices, bool deltaNeedsImprovements)
    {
        var fewOffers = Offers < LeastOffers;
        var fewImprovements = Improvements < LeastEvents;

        // A firm that hardly ever loses sends δ to infinity, just as one that hardly ever wins.
        var fewSalesOrLosses = Math.Min(Sales, Offers - Sales) < LeastEvents;
        var fewSignsOfDelta = hasChoices ? fewSalesOrLosses : deltaNeedsImprovements && fewImprovements;
        return this with
        {
            IsThinInCosts = fewOffers,
            IsThinInDelta = fewOffers || fewSignsOfDelta,
            IsThinInImprovements = fewOffers || fewImprovements,
        };
    }
}
