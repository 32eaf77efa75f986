using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Counterfactuals;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's outcomes under their reported names, and in the user's direction.</summary>
internal sealed class OfferOutcomes
{
    private readonly List<(OutcomeInfo Info, Func<Outcomes, int[], double> Of)> fields = [];

    /// <param name="game">The baseline.</param>
    /// <param name="scale">How the user records offers.</param>
    /// <param name="pricesHaveLevel">False with buyer effects.</param>
    /// <param name="surplusHasLevel">False where the level of δ is a normalisation.</param>
    public OfferOutcomes(OfferGame game, PriceScale scale, bool pricesHaveLevel = true, bool surplusHasLevel = true)
    {
        Price("meanInitialPrice", "mean initial price", "meanInitialOffer", "mean initial offer", o =>
            o.MeanInitialPrice
        );
        Money("sdInitialPrice", "sd of initial offers", o => o.SdInitialPrice, info => info with { IsMain = false });
        Price("meanExternalPrice", "mean external price", "meanExternalOffer", "mean external offer", o =>
            o.MeanInitialPrice - o.MeanImprovement
        );
        Add(new("shareImproved", "share of requests that improve"), o => o.ShareImproved);
        Money("meanImprovement", "mean improvement per request", o => o.MeanImprovement);
        Add(new("shareTakingExternal", "share of buyers who take an external offer"), o => o.ShareTakingExternal);
        Money("meanImprovementTaken", "mean improvement that they get", o => o.MeanImprovementTaken);
        Money("meanInitialMarkup", "mean initial markup", o => o.MeanInitialMarkup);
        Buyers("", "", o => o.All);
        Buyers("[asking]", ", buyers who ask", o => o.Asking);
        Buyers("[notAsking]", ", buyers who do not ask", o => o.NotAsking);
        foreach (var (type, firm) in game.Firms.Index())
        {
            // A group that a scenario splits is still reported whole.
            fields.Add(
                (new($"share[{firm.Name}]", $"share of {firm.Name}") { IsMain = false }, (o, origins) =>
                    o.Firms.Where((_, t) => origins[t] == type).Sum(f => f.Share)
                )
            );
            fields.Add(
                (
                    new($"profit[{firm.Name}]", $"profit of {firm.Name}") { IsMain = false, InLogs = scale.InLogs },
                    (o, origins) => o.Firms.Where((_, t) => origins[t] == type).Sum(f => f.Profit)
                )
            );
            fields.Add(
                (
                    new($"meanInitialMarkup[{firm.Name}]", $"mean initial markup of {firm.Name}")
                    {
                        IsMain = false,
                        InLogs = scale.InLogs,
                    },
                    (o, origins) =>
                        o.Firms.Where((f, t) => origins[t] == type && f.Offers > 0).ToArray() is { Length: > 0 } own
                            ? own.Sum(f => f.Offers * f.MeanInitialMarkup) / own.Sum(f => f.Offers)
                            : double.NaN
                )
            );
        }

        void Buyers(string suffix, string who, Func<Outcomes, BuyerOutcomes> of)
        {
            var all = suffix.Length == 0;
            Price(
                $"meanPricePaid{suffix}",
                $"mean price paid{who}",
                $"meanOfferAccepted{suffix}",
                $"mean accepted offer{who}",
                o => of(o).MeanPricePaid,
                all
            );
            Money(
                $"meanMarkupPaid{suffix}",
                $"mean markup paid{who}",
                o => of(o).Profit / of(o).PurchaseRate,
                info => info with { IsMain = false }
            );
            Add(new($"purchaseRate{suffix}", $"purchase rate{who}") { IsMain = all && game.OutsideOption }, o =>
                of(o).PurchaseRate
            );
            Money(
                $"industryProfit{suffix}",
                $"industry profit{who}",
                o => of(o).Profit,
                info => info with { IsHeadline = all, IsMain = all }
            );
            Money(
                $"buyerSurplus{suffix}",
                $"buyer surplus{who}",
                o => of(o).Surplus,
                info => info with { IsHeadline = all, HasLevel = surplusHasLevel }
            );
            Money(
                $"totalWelfare{suffix}",
                $"total welfare{who}",
                o => of(o).Surplus + of(o).Profit,
                info => info with { IsMain = all, HasLevel = surplusHasLevel }
            );
        }

        // Where higher offers are better, the offer is shown and the price, its negative, only listed.
        void Price(
            string key,
            string label,
            string offerKey,
            string offerLabel,
            Func<Outcomes, double> of,
            bool isHeadline = false
        )
        {
            Money(key, label, of, info =>
                info with
                {
                    HasLevel = pricesHaveLevel,
                    IsMain = !scale.HigherIsBetter,
                    IsHeadline = isHeadline && !scale.HigherIsBetter,
                }
            );
            if (scale.HigherIsBetter)
            {
                Money(
                    offerKey,
                    offerLabel,
                    o => -of(o),
                    info => info with { HasLevel = pricesHaveLevel, IsHeadline = isHeadline }
                );
            }
        }

        void Money(
            string key,
            string label,
            Func<Outcomes, double> of,
            Func<OutcomeInfo, OutcomeInfo>? adjust = null
        ) => Add((adjust ?? (info => info))(new OutcomeInfo(key, label) { InLogs = scale.InLogs }), of);

        void Add(OutcomeInfo info, Func<Outcomes, double> of) => fields.Add((info, (outcomes, _) => of(outcomes)));
    }

    public IReadOnlyList<OutcomeInfo> Infos => [.. fields.Select(entry => entry.Info)];

    /// <summary>Enough draws for outcomes to be as accurate as the markups behind them.</summary>
    public static DrawPlan Plan(Market market, ulong seed) => new(market.Lineups, 1 << 16, 64, seed);

    /// <param name="outcomes">A game's outcomes.</param>
    /// <param name="origins">For each of its types, the baseline type that it belongs to; null for the baseline's own.</param>
    public Dictionary<string, double> Of(Outcomes outcomes, int[]? origins = null) =>
        fields.ToDictionary(
            entry => entry.Info.Key,
            entry => entry.Of(outcomes, origins ?? [.. Enumerable.Range(0, outcomes.Firms.Count)])
        );
}
