using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>Outcomes as means over draws of costs. Who is asked and who is chosen are averaged over exactly.</summary>
internal sealed class PlayedOutcomes
{
    private readonly OfferGame game;

    // Prices are summed as distances from here, so that their variance keeps its digits.
    private readonly double origin;

    // Every sum is weighted so that it ends as a mean.
    private readonly FirmTotals[] firms;
    private BuyerTotals notAsking;
    private BuyerTotals asking;
    private OfferTotals offers;

    private PlayedOutcomes(OfferGame game)
    {
        this.game = game;
        origin = game.Firms[0].Cost.Mean;
        firms = new FirmTotals[game.Firms.Count];
    }

    /// <summary>Plays <paramref name="game"/> with the initial offers of <paramref name="pricing"/>.</summary>
    public static Outcomes Of(OneRequestEquilibrium pricing, OfferGame game, DrawPlan plan)
    {
        var totals = new PlayedOutcomes(game);
        using var block = new PlayedBlock(pricing, game, plan);
        while (block.Next())
        {
            var buyerWeight = pricing.Market.Lineups[block.Lineup].Share / plan.CountOf(block.Lineup);
            totals.Add(block, buyerWeight);
        }

        return totals.Finish();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(PlayedBlock block, double buyerWeight)
    {
        // Each of a buyer's J offers has 1/J of his weight, and so has the event that he asks its firm.
        var offerWeight = buyerWeight / block.Types.Length;
        var buyers = block.Buyers;
        var lambda = game.Lambda;
        var prices = block.Prices;
        var costs = block.Costs;
        var demand = block.Demand;
        var improvements = block.Improvements;
        var appeals = block.AskerAppeals;
        var rivals = block.RivalAppeals;
        var answers = block.AnswerAppeals;
        for (var buyer = 0; buyer < buyers; buyer++)
        {
            // The total appeal depends on who is asked. This sums its reciprocal over all firms that might be.
            var reciprocals = 0.0;
            for (var offer = buyer; offer < prices.Length; offer += buyers)
            {
                var totalIfAsked = rivals[offer] + answers[offer];
                reciprocals += 1 / totalIfAsked;
                asking.InclusiveValue += offerWeight * Math.Log(totalIfAsked);
            }

            asking.InclusiveValue += buyerWeight * block.AskerShifts[buyer];
            notAsking.InclusiveValue += buyerWeight * block.InclusiveValues[buyer];
            for (int position = 0, offer = buyer; offer < prices.Length; position++, offer += buyers)
            {
                var price = prices[offer];
                var markup = price - costs[offer];
                var improvement = improvements[offer];

                // The firm's weighted sales if the buyer asks no one, if he asks this firm, and if he asks another.
                var totalIfAsked = rivals[offer] + answers[offer];
                var ifNoneAsked = buyerWeight * demand[offer];
                var ifAsked = offerWeight * answers[offer] / totalIfAsked;
                var ifOtherAsked = offerWeight * appeals[offer] * (reciprocals - (1 / totalIfAsked));
                var profitFromAsker = (ifAsked * (markup - improvement)) + (ifOtherAsked * markup);

                notAsking.Purchases += ifNoneAsked;
                notAsking.Spending += ifNoneAsked * price;
                notAsking.Profit += ifNoneAsked * markup;

                asking.Purchases += ifAsked + ifOtherAsked;
                asking.Spending += (ifAsked * (price - improvement)) + (ifOtherAsked * price);
                asking.Profit += profitFromAsker;

                offers.Price += offerWeight * (price - origin);
                offers.SquaredPrice += offerWeight * (price - origin) * (price - origin);
                offers.Markup += offerWeight * markup;
                offers.Improved += improvement > 0 ? offerWeight : 0;
                offers.Improvement += offerWeight * improvement;
                offers.ImprovedAndTaken += improvement > 0 ? ifAsked : 0;
                offers.ImprovementTaken += ifAsked * improvement;

                ref var firm = ref firms[block.Types[position]];
                firm.Share += ((1 - lambda) * ifNoneAsked) + (lambda * (ifAsked + ifOtherAsked));
                firm.Profit += ((1 - lambda) * ifNoneAsked * markup) + (lambda * profitFromAsker);
                firm.Offers += buyerWeight;
                firm.Markup += buyerWeight * markup;
            }
        }
    }

    private Outcomes Finish()
    {
        var notAskingOutcomes = OutcomesOf(notAsking, game.Alpha);
        var askingOutcomes = OutcomesOf(asking, game.AskerAlpha);
        var priceVariance = Math.Max(0, offers.SquaredPrice - (offers.Price * offers.Price));
        var shareTakingExternal = game.Lambda * offers.ImprovedAndTaken;
        return new Outcomes(
            MeanInitialPrice: origin + offers.Price,
            SdInitialPrice: Math.Sqrt(priceVariance),
            MeanInitialMarkup: offers.Markup,
            ShareImproved: offers.Improved,
            MeanImprovement: offers.Improvement,
            All: BuyerOutcomes.Mix(notAskingOutcomes, askingOutcomes, game.Lambda),
            NotAsking: notAskingOutcomes,
            Asking: askingOutcomes,
            Firms: [.. firms.Select(OutcomesOf)]
        )
        {
            ShareTakingExternal = shareTakingExternal,
            MeanImprovementTaken = shareTakingExternal > 0 ? offers.ImprovementTaken / offers.ImprovedAndTaken : 0,
        };
    }

    private static FirmOutcomes OutcomesOf(FirmTotals firm) =>
        new(firm.Share, firm.Profit, firm.Offers, MeanInitialMarkup: firm.Markup / firm.Offers);

    // Without an outside option everyone buys, which the sum would show only up to rounding.
    private BuyerOutcomes OutcomesOf(BuyerTotals buyers, double alpha) =>
        new(
            PurchaseRate: game.OutsideOption ? buyers.Purchases : 1,
            buyers.Spending,
            buyers.Profit,
            Surplus: buyers.InclusiveValue / alpha
        );

    private struct BuyerTotals
    {
        public double Purchases;
        public double Spending;
        public double Profit;
        public double InclusiveValue;
    }

    private struct OfferTotals
    {
        public double Price;
        public double SquaredPrice;
        public double Markup;
        public double Improved;
        public double Improvement;
        public double ImprovedAndTaken;
        public double ImprovementTaken;
    }

    private struct FirmTotals
    {
        public double Share;
        public double Profit;
        public double Offers;
        public double Markup;
    }
}
