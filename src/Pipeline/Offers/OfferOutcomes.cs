using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's outcomes under their reported names, and in the user's direction.</summary>
internal sealed class OfferOutcomes
{
    // With this many draws, outcomes are as accurate as the markups behind them. Even a rare lineup gets a few.
    private const int Draws = 1 << 16;
    private const int LeastDrawsEach = 64;

    // They are reported in the order in which they are added.
    private readonly List<(OutcomeInfo Info, Measure Measure)> entries = [];

    // For the outcomes that are not means over all buyers, the share of buyers over whom they are.
    private readonly Dictionary<string, Measure> among = [];
    private readonly PriceScale scale;
    private readonly bool hasOutsideOption;
    private readonly bool pricesHaveLevel;
    private readonly bool surplusHasLevel;

    /// <param name="game">The baseline.</param>
    /// <param name="scale">How the user records offers.</param>
    /// <param name="pricesHaveLevel">False with buyer effects.</param>
    /// <param name="surplusHasLevel">False where the level of δ is a normalisation.</param>
    /// <param name="firms">The names of firms or groups, as they are reported; null for the game's own.</param>
    public OfferOutcomes(
        OfferGame game,
        PriceScale scale,
        bool pricesHaveLevel = true,
        bool surplusHasLevel = true,
        IEnumerable<string>? firms = null
    )
    {
        this.scale = scale;
        this.pricesHaveLevel = pricesHaveLevel;
        this.surplusHasLevel = surplusHasLevel;
        hasOutsideOption = game.OutsideOption;

        AddOffers();
        AddBuyers("", "", o => o.All, share: _ => 1);
        AddBuyers("[asking]", ", buyers who ask", o => o.Asking, share: played => played.Lambda);
        AddBuyers("[notAsking]", ", buyers who do not ask", o => o.NotAsking, share: played => 1 - played.Lambda);
        foreach (var name in firms ?? game.Firms.Select(firm => firm.Name))
        {
            AddGroup(name);
        }
    }

    /// <summary>Reads one figure off the outcomes of a game.</summary>
    private delegate double Measure(Outcomes outcomes, OfferGame played);

    public IReadOnlyList<OutcomeInfo> Infos => [.. entries.Select(entry => entry.Info)];

    public static DrawPlan Plan(Market market, ulong seed) => new(market.Lineups, Draws, LeastDrawsEach, seed);

    /// <summary>Every outcome by its key.</summary>
    public Dictionary<string, double> Of(Outcomes outcomes, OfferGame played) =>
        entries.ToDictionary(entry => entry.Info.Key, entry => entry.Measure(outcomes, played));

    /// <summary>The same, with the entries by which segments are added up.</summary>
    public Dictionary<string, double> WithShares(Outcomes outcomes, OfferGame played)
    {
        var values = Of(outcomes, played);
        foreach (var (key, share) in among)
        {
            values[ScenarioValues.AmongKey(key)] = share(outcomes, played);
        }

        return values;
    }

    /// <summary>The mean over all the offers that these types make; NaN if they make none.</summary>
    private static double MeanInitialMarkup(IEnumerable<FirmOutcomes> types)
    {
        var offering = types.Where(type => type.Offers > 0).ToArray();
        if (offering.Length == 0)
        {
            return double.NaN;
        }

        return offering.Sum(type => type.Offers * type.MeanInitialMarkup) / offering.Sum(type => type.Offers);
    }

    private void AddOffers()
    {
        AddPrice(Money("meanInitialPrice", "mean initial price"), Money("meanInitialOffer", "mean initial offer"), o =>
            o.MeanInitialPrice
        );
        Add(Money("sdInitialPrice", "sd of initial offers") with { IsMain = false }, o => o.SdInitialPrice);
        AddPrice(
            Money("meanExternalPrice", "mean external price"),
            Money("meanExternalOffer", "mean external offer"),
            o => o.MeanInitialPrice - o.MeanImprovement
        );
        Add(new("shareImproved", "share of requests that improve"), o => o.ShareImproved);
        Add(Money("meanImprovement", "mean improvement per request"), o => o.MeanImprovement);
        Add(new("shareTakingExternal", "share of buyers who take an external offer"), o => o.ShareTakingExternal);
        Add(Money("meanImprovementTaken", "mean improvement that they get"), o => o.MeanImprovementTaken);
        Add(Money("meanInitialMarkup", "mean initial markup"), o => o.MeanInitialMarkup);

        among["sdInitialPrice"] = (_, _) => double.NaN;
        among["meanImprovementTaken"] = (o, _) => o.ShareTakingExternal;
        string[] ofRequests = ["meanExternalPrice", "meanExternalOffer", "shareImproved", "meanImprovement"];
        foreach (var key in ofRequests)
        {
            among[key] = (_, played) => played.Lambda;
        }
    }

    /// <param name="suffix">What ends each key. It is empty for all buyers together.</param>
    /// <param name="who">What ends each label.</param>
    /// <param name="buyers">Picks these buyers' outcomes.</param>
    /// <param name="share">Their share of all buyers.</param>
    private void AddBuyers(
        string suffix,
        string who,
        Func<Outcomes, BuyerOutcomes> buyers,
        Func<OfferGame, double> share
    )
    {
        var areAll = suffix.Length == 0;
        var pricePaid = Money($"meanPricePaid{suffix}", $"mean price paid{who}");
        var offerAccepted = Money($"meanOfferAccepted{suffix}", $"mean accepted offer{who}");
        AddPrice(pricePaid, offerAccepted, o => buyers(o).MeanPricePaid, isHeadline: areAll);

        var markup = Money($"meanMarkupPaid{suffix}", $"mean markup paid{who}");
        Add(markup with { IsMain = false }, o => buyers(o).Profit / buyers(o).PurchaseRate);

        var purchaseRate = new OutcomeInfo($"purchaseRate{suffix}", $"purchase rate{who}");
        Add(purchaseRate with { IsMain = areAll && hasOutsideOption }, o => buyers(o).PurchaseRate);

        var profit = Money($"industryProfit{suffix}", $"industry profit{who}");
        Add(profit with { IsHeadline = areAll, IsMain = areAll }, o => buyers(o).Profit);

        var surplus = Money($"buyerSurplus{suffix}", $"buyer surplus{who}");
        Add(surplus with { IsHeadline = areAll, HasLevel = surplusHasLevel }, o => buyers(o).Surplus);

        var welfare = Money($"totalWelfare{suffix}", $"total welfare{who}");
        Add(welfare with { IsMain = areAll, HasLevel = surplusHasLevel }, o => buyers(o).Surplus + buyers(o).Profit);

        foreach (var ofPurchases in new[] { pricePaid, offerAccepted, markup })
        {
            among[ofPurchases.Key] = (o, played) => share(played) * buyers(o).PurchaseRate;
        }

        foreach (var ofBuyers in new[] { purchaseRate, profit, surplus, welfare })
        {
            among[ofBuyers.Key] = (_, played) => share(played);
        }
    }

    // A group that a scenario splits into several types is still reported whole.
    private void AddGroup(string name)
    {
        Measure OverTypes(Func<IEnumerable<FirmOutcomes>, double> combine) =>
            (outcomes, played) => combine(outcomes.Firms.Where((_, type) => played.Firms[type].Name == name));
        void AddOverTypes(OutcomeInfo info, Func<IEnumerable<FirmOutcomes>, double> combine) =>
            entries.Add((info with { IsMain = false }, OverTypes(combine)));

        among[$"meanInitialMarkup[{name}]"] = OverTypes(types => types.Sum(type => type.Offers));
        AddOverTypes(new($"share[{name}]", $"share of {name}"), types => types.Sum(type => type.Share));
        AddOverTypes(Money($"profit[{name}]", $"profit of {name}"), types => types.Sum(type => type.Profit));
        AddOverTypes(Money($"meanInitialMarkup[{name}]", $"mean initial markup of {name}"), MeanInitialMarkup);
    }

    // Where higher offers are better, the offer is shown and the price, its negative, is only listed.
    private void AddPrice(OutcomeInfo price, OutcomeInfo offer, Func<Outcomes, double> priceOf, bool isHeadline = false)
    {
        if (scale.HigherIsBetter)
        {
            Add(price with { HasLevel = pricesHaveLevel, IsMain = false }, priceOf);
            Add(offer with { HasLevel = pricesHaveLevel, IsHeadline = isHeadline }, o => -priceOf(o));
        }
        else
        {
            Add(price with { HasLevel = pricesHaveLevel, IsHeadline = isHeadline }, priceOf);
        }
    }

    private void Add(OutcomeInfo info, Func<Outcomes, double> of) => entries.Add((info, (outcomes, _) => of(outcomes)));

    /// <summary>An outcome that is in the units of offers, and so in logs if they are.</summary>
    private OutcomeInfo Money(string key, string label) => new(key, label) { InLogs = scale.InLogs };
}
