using Counteroffer.Model.Offers;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The names under which outcomes are reported.</summary>
internal static class OutcomeFields
{
    public static Dictionary<string, double> Of(Outcomes outcomes) => new()
    {
        ["meanInitialPrice"] = outcomes.MeanInitialPrice,
        ["sdInitialPrice"] = outcomes.SdInitialPrice,
        ["meanInitialMarkup"] = outcomes.MeanInitialMarkup,
        ["shareImproved"] = outcomes.ShareImproved,
        ["meanImprovement"] = outcomes.MeanImprovement,
        ["purchaseRate"] = outcomes.All.PurchaseRate,
        ["meanPricePaid"] = outcomes.All.MeanPricePaid,
        ["industryProfit"] = outcomes.All.Profit,
        ["buyerSurplus"] = outcomes.All.Surplus,
    };

    /// <summary>Enough draws for outcomes to be as accurate as the markups behind them.</summary>
    public static DrawPlan Plan(Market market, ulong seed) => new(market.Lineups, 1 << 16, 64, seed);
}
