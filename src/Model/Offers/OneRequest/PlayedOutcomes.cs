using System.Runtime.CompilerServices;

namespace Counteroffer.Model.Offers.OneRequest;

/// <summary>Outcomes as means over draws of costs. Who is asked and who is chosen are averaged over exactly.</summary>
internal static class PlayedOutcomes
{
    /// <summary>Plays <paramref name="game"/> with the initial offers of <paramref name="pricing"/>.</summary>
    public static Outcomes Of(OneRequestEquilibrium pricing, OfferGame game, DrawPlan plan)
    {
        var totals = new Totals(game);
        using var block = new PlayedBlock(pricing, game, plan);
        while (block.Next())
        {
            totals.Add(block, pricing.Market.Lineups[block.Lineup].Share / plan.CountOf(block.Lineup));
        }

        return totals.Finish();
    }

    private sealed class Totals(OfferGame game)
    {
        // Prices are summed as distances from here, so that their variance keeps its digits.
        private readonly double origin = game.Firms[0].Cost.Mean;
        private readonly (double Share, double Profit, double Offers, double Markup)[] firms = new (
            double,
            double,
            double,
            double
        )[game.Firms.Count];
        private (double Bought, double Paid, double Profit, double Value) plain;
        private (double Bought, double Paid, double Profit, double Value) asking;
        private (double Price, double Square, double Markup, double Improved, double Improvement) offers;
        private (double Share, double Improvement) taken;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(PlayedBlock block, double weight)
        {
            var (n, each, lambda) = (block.Buyers, weight / block.Types.Length, game.Lambda);
            ReadOnlySpan<double> prices = block.Prices,
                costs = block.Costs,
                demand = block.Demand,
                cuts = block.Improvements;
            ReadOnlySpan<double> appeals = block.AskerAppeals,
                rivals = block.RivalAppeals,
                answers = block.AnswerAppeals;
            for (var r = 0; r < n; r++)
            {
                // Over all firms that might be asked, the sum of one over total appeal.
                var reach = 0.0;
                for (var i = r; i < prices.Length; i += n)
                {
                    var total = rivals[i] + answers[i];
                    reach += 1 / total;
                    asking.Value += each * Math.Log(total);
                }

                asking.Value += weight * block.AskerShifts[r];
                plain.Value += weight * block.InclusiveValues[r];
                for (var (j, i) = (0, r); i < prices.Length; j++, i += n)
                {
                    var (price, markup, total) = (prices[i], prices[i] - costs[i], rivals[i] + answers[i]);
                    var (unasked, ifAsked, ifOther) = (
                        weight * demand[i],
                        each * answers[i] / total,
                        each * appeals[i] * (reach - (1 / total))
                    );
                    var askedProfit = (ifAsked * (markup - cuts[i])) + (ifOther * markup);
                    plain = (
                        plain.Bought + unasked,
                        plain.Paid + (unasked * price),
                        plain.Profit + (unasked * markup),
                        plain.Value
                    );
                    asking.Bought += ifAsked + ifOther;
                    asking.Paid += (ifAsked * (price - cuts[i])) + (ifOther * price);
                    asking.Profit += askedProfit;
                    offers.Price += each * (price - origin);
                    offers.Square += each * (price - origin) * (price - origin);
                    offers.Markup += each * markup;
                    offers.Improved += cuts[i] > 0 ? each : 0;
                    offers.Improvement += each * cuts[i];
                    taken.Share += cuts[i] > 0 ? ifAsked : 0;
                    taken.Improvement += ifAsked * cuts[i];
                    ref var firm = ref firms[block.Types[j]];
                    firm.Share += ((1 - lambda) * unasked) + (lambda * (ifAsked + ifOther));
                    firm.Profit += ((1 - lambda) * unasked * markup) + (lambda * askedProfit);
                    firm.Offers += weight;
                    firm.Markup += weight * markup;
                }
            }
        }

        public Outcomes Finish()
        {
            var without = new BuyerOutcomes(
                game.OutsideOption ? plain.Bought : 1,
                plain.Paid,
                plain.Profit,
                plain.Value / game.Alpha
            );
            var with = new BuyerOutcomes(
                game.OutsideOption ? asking.Bought : 1,
                asking.Paid,
                asking.Profit,
                asking.Value / game.AskerAlpha
            );
            var all = BuyerOutcomes.Mix(without, with, game.Lambda);
            return new Outcomes(
                origin + offers.Price,
                Math.Sqrt(Math.Max(0, offers.Square - (offers.Price * offers.Price))),
                offers.Markup,
                offers.Improved,
                offers.Improvement,
                all,
                without,
                with,
                [
                    .. firms.Select(firm => new FirmOutcomes(
                        firm.Share,
                        firm.Profit,
                        firm.Offers,
                        firm.Markup / firm.Offers
                    )),
                ]
            )
            {
                ShareTakingExternal = game.Lambda * taken.Share,
                MeanImprovementTaken = game.Lambda * taken.Share > 0 ? taken.Improvement / taken.Share : 0,
            };
        }
    }
}
