using System.Runtime.CompilerServices;
using Counteroffer.Data.Offers;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>Each observed buyer's moments. <see cref="ModelStatistics"/> gives their expectations.</summary>
internal static class DataStatistics
{
    /// <summary>One row of moments for each unit of the sample.</summary>
    public static double[][] Of(OfferSample sample, OfferScales scales, ImprovementKernel kernel, MomentMenu menu)
    {
        var statistics = new double[menu.StatisticCount];
        var rows = new double[sample.Buyers.Length][];
        for (var unit = 0; unit < rows.Length; unit++)
        {
            Array.Clear(statistics);
            Measure(sample, sample.Buyers[unit], scales, kernel, statistics);
            menu.Select(
                statistics,
                sample.Data.FirmsOf(sample.Buyers[unit]).Length,
                rows[unit] = new double[menu.Names.Count]
            );
        }

        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Measure(
        OfferSample sample,
        int buyer,
        OfferScales scales,
        ImprovementKernel kernel,
        double[] into
    )
    {
        var data = sample.Data;
        var prices = data.PricesOf(buyer);
        var firms = data.FirmsOf(buyer);
        var (each, mean, within) = (1.0 / prices.Length, 0.0, 0.0);
        foreach (var price in prices)
        {
            mean += each * price;
        }

        var level = sample.Specification.BuyerEffect ? 0 : (mean - scales.Centre) / scales.Spread;
        for (var j = 0; j < prices.Length; j++)
        {
            var (relative, type) = ((prices[j] - mean) / scales.Spread, sample.TypeOfFirm[firms[j]]);
            var price = level + relative;
            within += each * relative * relative;
            into[MomentMenu.SlotOf(type, FirmStatistic.Level)] += each * price;
            into[MomentMenu.SlotOf(type, FirmStatistic.Square)] += each * price * price;
            into[MomentMenu.SlotOf(type, FirmStatistic.BelowLow)] += each * Below(price, scales.Initial[0]);
            into[MomentMenu.SlotOf(type, FirmStatistic.BelowHigh)] += each * Below(price, scales.Initial[^1]);
            for (var q = 0; q < scales.Initial.Length; q++)
            {
                into[(int)Statistic.InitialBelowLow + q] += each * Below(price, scales.Initial[q]);
            }
        }

        var (asked, chosen) = (data.Asked[buyer], data.Accepted?[buyer] ?? OfferData.None);
        var (bought, chosenPrice) =
            chosen == OfferData.None ? (0.0, 0.0) : (1, (prices[chosen] - mean) / scales.Spread);
        into[(int)Statistic.InitialMean] = level;
        into[(int)Statistic.InitialSquare] = (level * level) + within;
        into[(int)Statistic.WithinSquare] = within;
        into[(int)Statistic.Spread] = within / (1 + within);
        into[(int)Statistic.SpreadSquare] = Math.Pow(within / (1 + within), 2);
        into[(int)Statistic.ChosenPrice] = chosenPrice;
        into[(int)Statistic.Purchase] = bought;
        into[(int)Statistic.PurchaseByBuyerMean] = bought * level;
        if (chosen != OfferData.None)
        {
            into[MomentMenu.SlotOf(sample.TypeOfFirm[firms[chosen]], FirmStatistic.Share)] = 1;
        }

        if (asked == OfferData.None)
        {
            return;
        }

        Span<double> measures = stackalloc double[ImprovementKernel.Count];
        kernel.Observed([data.ImprovementOf(buyer)], measures);
        var (request, improved) = (measures[0], measures[2]);
        var (external, wins) = (level + ((data.ExternalPrices[buyer] - mean) / scales.Spread), chosen == asked ? 1 : 0);
        into[(int)Statistic.Request] = request;
        into[(int)Statistic.Improvement] = measures[3];
        into[(int)Statistic.ImprovedLow] = measures[1];
        into[(int)Statistic.ImprovedMiddle] = improved;
        into[(int)Statistic.ImprovedByOwnPrice] = improved * (prices[asked] - mean) / scales.Spread;
        into[(int)Statistic.ImprovedByBuyerMean] = improved * level;
        into[(int)Statistic.ImprovedByBuyerSpread] = improved * within / (1 + within);
        into[(int)Statistic.ExternalBelowLow] = request * Below(external, scales.External[0]);
        into[(int)Statistic.ExternalBelowHigh] = request * Below(external, scales.External[1]);
        into[(int)Statistic.ChosenPriceIfAsked] = request * chosenPrice;
        into[(int)Statistic.AskedWins] = request * wins;
        into[(int)Statistic.ImprovedAndWins] = improved * wins;
        into[(int)Statistic.PurchaseIfAsked] = request * bought;
        into[MomentMenu.SlotOf(sample.TypeOfFirm[firms[asked]], FirmStatistic.Improved)] = improved;
    }

    private static double Below(double price, double quantile) =>
        1 / (1 + Math.Exp((price - quantile) / OfferScales.Bandwidth));
}
