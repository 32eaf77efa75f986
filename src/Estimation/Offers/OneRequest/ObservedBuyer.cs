using Counteroffer.Data.Offers;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>
/// What the data say of one buyer after another, for the data side of a <see cref="Moment"/>. Prices are in standard
/// deviations of offers. Whatever concerns a request is zero for a buyer who has no recorded one.
/// </summary>
internal sealed class ObservedBuyer(OfferData data, OfferSample sample, OfferScales scales, ImprovementKernel kernel)
{
    private readonly double[] measures = new double[ImprovementKernel.Count];
    private readonly List<(double Price, int Type)> offers = [];

    public int Firms => offers.Count;

    /// <summary>His mean initial price, less that of all buyers. It is zero with buyer effects.</summary>
    public double Level { get; private set; }

    /// <summary>The variance of his initial prices about their mean.</summary>
    public double Variance { get; private set; }

    /// <summary>That variance pressed into the range from 0 to 1, so that no buyer counts for too much.</summary>
    public double BoundedVariance => Variance / (1 + Variance);

    /// <summary>1 if he bought, and 0 if he did not or choices are unknown.</summary>
    public double Bought => ChosenType is null ? 0 : 1;

    public int? ChosenType { get; private set; }

    /// <summary>The chosen firm's initial price, less his mean one.</summary>
    public double ChosenRelativePrice { get; private set; }

    public int? AskedType { get; private set; }

    /// <summary>The asked firm's initial price, less his mean one. </summary>
    public double AskedRelativePrice { get; private set; }

    /// <summary>1 if he chose the firm that he asked.</summary>
    public double AskedWins { get; private set; }

    public double ExternalPrice { get; private set; }

    /// <inheritdoc cref="Quantity.Request"/>
    public double Request => measures[ImprovementKernel.Counts];

    /// <inheritdoc cref="Quantity.ImprovedSome"/>
    public double ImprovedSome => measures[ImprovementKernel.AboveLow];

    /// <inheritdoc cref="Quantity.ImprovedMuch"/>
    public double ImprovedMuch => measures[ImprovementKernel.AboveMiddle];

    /// <inheritdoc cref="Quantity.Improvement"/>
    public double Improvement => measures[ImprovementKernel.Size];

    /// <summary>Turns to the buyer with this index in the data.</summary>
    public void Read(int buyer)
    {
        var prices = data.PricesOf(buyer);
        var each = 1.0 / prices.Length;
        var mean = 0.0;
        foreach (var price in prices)
        {
            mean += each * price;
        }

        ReadOffers(buyer, mean);
        ReadChoice(buyer);
        ReadRequest(buyer, mean);
    }

    /// <summary>
    /// The mean over his offers of a function of the price, which with buyer effects is the relative one.
    /// </summary>
    /// <param name="valueAt">The function.</param>
    /// <param name="type">If given, the offers of other types of firm count as zero.</param>
    public double MeanOverOffers(Func<double, double> valueAt, int? type = null)
    {
        var each = 1.0 / Firms;
        var mean = 0.0;
        foreach (var offer in offers)
        {
            if (type is null || offer.Type == type)
            {
                mean += each * valueAt(offer.Price);
            }
        }

        return mean;
    }

    /// <summary>The mean over his offers of a function of the price less his mean one.</summary>
    public double MeanOverRelativePrices(Func<double, double> valueAt) =>
        MeanOverOffers(price => valueAt(price - Level));

    private void ReadOffers(int buyer, double mean)
    {
        var prices = data.PricesOf(buyer);
        var each = 1.0 / prices.Length;
        Level = sample.Specification.BuyerEffect ? 0 : (mean - scales.Centre) / scales.Spread;
        Variance = 0;
        offers.Clear();
        foreach (var firm in data.FirmsOf(buyer))
        {
            var relative = (prices[offers.Count] - mean) / scales.Spread;
            Variance += each * relative * relative;
            offers.Add((Level + relative, sample.TypeOfFirm[firm]));
        }
    }

    private void ReadChoice(int buyer)
    {
        var chosen = data.Accepted?[buyer] ?? OfferData.None;
        var hasBought = chosen != OfferData.None;
        ChosenType = hasBought ? offers[chosen].Type : null;
        ChosenRelativePrice = hasBought ? offers[chosen].Price - Level : 0;
    }

    private void ReadRequest(int buyer, double mean)
    {
        var asked = data.Asked[buyer];
        if (asked == OfferData.None)
        {
            Array.Clear(measures);
            AskedType = null;
            AskedRelativePrice = 0;
            AskedWins = 0;
            ExternalPrice = 0;
            return;
        }

        kernel.Observed([data.ImprovementOf(buyer)], measures);
        AskedType = offers[asked].Type;
        AskedRelativePrice = offers[asked].Price - Level;
        AskedWins = data.Accepted?[buyer] == asked ? 1 : 0;
        ExternalPrice = Level + ((data.ExternalPrices[buyer] - mean) / scales.Spread);
    }
}
