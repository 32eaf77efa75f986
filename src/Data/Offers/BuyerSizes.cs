using Counteroffer.Data.Wild;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Data.Offers;

/// <summary>Whether buyers differ in their <see cref="BuyerLevels"/> more than is allowed for.</summary>
internal sealed class BuyerSizes
{
    // Fewer buyers with several offers say too little of how buyers differ.
    private const int FewestBuyers = 20;

    // Among like buyers, the middle half of the levels spans less than the range of one buyer's offers.
    private const double WidestSpanInRanges = 3;

    // Offers differ in proportion if the largest quarter of buyers has ranges this many times the smallest quarter's.
    private const double GrowthOfRanges = 2;

    private readonly bool rangesGrow;

    public BuyerSizes(OfferData data, double[] levels)
    {
        bool HasSeveral(int buyer) => data.PricesOf(buyer).Length > 1;
        var compared = Enumerable.Range(0, data.Buyers).Where(HasSeveral);
        var offers = new double[compared.Count()];
        if (offers.Length < FewestBuyers)
        {
            return;
        }

        foreach (var (place, buyer) in compared.Index())
        {
            offers[place] = OfferOf(buyer);
        }

        var lower = ArrayStatistics.LowerQuartileInplace(offers);
        var upper = ArrayStatistics.UpperQuartileInplace(offers);
        var range = MedianRange(_ => true);
        Differ = range > 0 && upper - lower > WidestSpanInRanges * range;
        if (Differ && lower > 0 && !data.Scale.InLogs)
        {
            var ofSmall = MedianRange(buyer => OfferOf(buyer) <= lower);
            var ofLarge = MedianRange(buyer => OfferOf(buyer) >= upper);
            rangesGrow = ofLarge > GrowthOfRanges * ofSmall;
        }

        double OfferOf(int buyer) => data.Scale.HigherIsBetter ? -levels[buyer] : levels[buyer];

        double MedianRange(Func<int, bool> counts) =>
            Medians.Of(data.Buyers, buyer =>
                HasSeveral(buyer) && counts(buyer) ? Range(data.PricesOf(buyer)) : double.NaN
            );
    }

    /// <summary>Whether buyers differ from each other much more than one buyer's offers do.</summary>
    public bool Differ { get; }

    /// <summary>The keys that would allow for buyers' sizes, in words; null if none is wanting.</summary>
    /// <param name="layout">The keys that are set.</param>
    /// <param name="someAreFar">Whether all the offers to some buyers are far from the other buyers'.</param>
    public string? Advice(OfferLayout layout, bool someAreFar)
    {
        const string Effect = "\"buyerEffect\": true";
        const string Logs = "\"scale\": \"log\"";
        if (layout.BuyerEffect || layout.Controls.Count > 0)
        {
            return rangesGrow
                ? "Larger buyers' offers are further apart, which the model would take for long tails. "
                    + $"Set {Logs} under \"data\"."
                : null;
        }

        var ifInProportion = layout.Scale.InLogs ? "" : $", and {Logs} if offers differ in proportion to size";
        if (Differ)
        {
            return "Buyers differ in size much more than one buyer's offers do, "
                + "which the model would take for differences in costs or in buyers' scales. "
                + (
                    rangesGrow
                        ? $"Set {Logs} and {Effect} under \"data\"."
                        : $"Set {Effect} under \"data\"{ifInProportion}."
                );
        }

        return someAreFar
            ? "All the offers to some buyers are far from the other buyers'. "
                + $"If these buyers differ in size, set {Effect} under \"data\"{ifInProportion}."
            : null;
    }

    private static double Range(ReadOnlySpan<double> prices)
    {
        var least = prices[0];
        var most = prices[0];
        foreach (var price in prices)
        {
            least = double.MinNative(least, price);
            most = double.MaxNative(most, price);
        }

        return most - least;
    }
}
