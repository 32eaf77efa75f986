using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.SecondRound;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>Estimation where a shopper goes back to every firm, and only the offer that he takes is recorded.</summary>
internal sealed class SecondRoundEstimation : ProtocolEstimation
{
    // About three shoppers in four buy from a firm that lowered its price.
    private const double ShareTaking = 0.75;

    // The improvement that wins is a little larger than the standard deviation of news.
    private const double NewsPerImprovement = 0.8;

    // Shoppers choose by replies that went unrecorded, so a logit on initial prices makes them look far too careless.
    private const double LeastShopperShare = 0.4;

    public override Protocol Protocol => SecondRoundProtocol.Instance;

    public override RecordedRequests? Reads => RecordedRequests.TakenOnly;

    // Under diagonal weights α is weakly identified, and a first step can wander for minutes to no purpose.
    public override bool RefitsFirstStep => false;

    public override OfferGame Guess(OfferSample sample, OfferScales scales)
    {
        var game = StartValues.From(sample, scales, ShareTaking);
        var news = NewsPerImprovement * scales.TypicalImprovement;

        // With a higher markup than this on shoppers, news would almost never bring a reply, and no moment has a slope.
        var highestMarkup = (1 / game.Alpha) + (news / (1 - game.Lambda));
        var leastAlpha = Math.Max(LeastShopperShare * game.Alpha, 1 / highestMarkup);
        var shopperAlpha = Math.Max(game.AskerAlpha, leastAlpha);
        return game with
        {
            Shoppers = game.Shoppers is null ? null : game.Shoppers with { Alpha = shopperAlpha },
            Firms = [.. game.Firms.Select(firm => firm with { CostNews = news })],
        };
    }

    public override IOfferMoments Moments(OfferSample sample, OfferScales scales) =>
        new SecondRoundMoments(sample, scales);
}
