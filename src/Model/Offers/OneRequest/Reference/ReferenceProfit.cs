using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Reference;

/// <summary>One rival in one Monte Carlo draw.</summary>
/// <param name="Position">Where its cost lies on its type's grid, counted in nodes.</param>
internal readonly record struct RivalCost(int Type, double Cost, double Position);

/// <summary>
/// The Monte Carlo profit of one firm at one cost, as the source defines it, against rivals with given markups.
/// Appeals are relative to an offer of the firm's own at cost.
/// </summary>
internal sealed class ReferenceProfit
{
    // The limit on a log appeal, which keeps the ratio of two appeals finite.
    private const double Limit = 300;

    private readonly OfferGame game;
    private readonly FirmType firm;
    private readonly double ownCost;
    private readonly double favour;
    private readonly Rivals[] draws;

    /// <param name="game">The game that is played.</param>
    /// <param name="firm">The firm whose profit this is.</param>
    /// <param name="ownCost">Its cost.</param>
    /// <param name="rivalCosts">Its rivals in each draw.</param>
    /// <param name="markups">Each type's markup at each node.</param>
    public ReferenceProfit(OfferGame game, FirmType firm, double ownCost, RivalCost[][] rivalCosts, double[][] markups)
    {
        this.game = game;
        this.firm = firm;
        this.ownCost = ownCost;
        favour = Math.Exp(game.AskedFirmBonus);
        draws = [.. rivalCosts.Select(costs => Offers(costs, markups))];
    }

    /// <summary>Equations 4 to 7 of the source, summed over the draws.</summary>
    public double At(double markup)
    {
        // The offer's appeal to a buyer who asks no one, and to one who asks a rival.
        var plain = Math.Exp(-game.Alpha * markup);
        var asker = Math.Exp(-game.AskerAlpha * markup);
        var total = 0.0;
        foreach (var rivals in draws)
        {
            total += (1 - game.Lambda) * markup * plain / (plain + rivals.PlainAppeal);
            if (game.Lambda > 0)
            {
                // This sums the firm's profit over who is asked: first itself, and then each rival.
                var (answer, cut) = Answer(favour * asker, (game.AskerAlpha * markup) - 1, rivals.AskerAppeal);
                var withRequest = (markup - cut) * answer / (answer + rivals.AskerAppeal);
                foreach (var rival in rivals.Offers)
                {
                    var others = asker + rival.Besides;
                    withRequest += markup * asker / (others + Answer(rival.Appeal, rival.Excess, others).Appeal);
                }

                var firms = rivals.Offers.Length + 1;
                total += game.Lambda * withRequest / firms;
            }
        }

        return total;
    }

    // Markups are linear between nodes.
    private static double Interpolate(double[] markups, double position)
    {
        var node = Math.Min((int)position, markups.Length - 2);
        return double.Lerp(markups[node], markups[node + 1], position - node);
    }

    private Rivals Offers(RivalCost[] costs, double[][] markups)
    {
        // The two totals begin with the outside option, and take in one rival after another.
        var plainTotal = game.OutsideOption ? Appeal(delta: 0, price: 0, game.Alpha) : 0;
        var askerTotal = game.OutsideOption ? Appeal(delta: 0, price: 0, game.AskerAlpha) : 0;
        var offers = new RivalOffer[costs.Length];
        for (var rival = 0; rival < costs.Length; rival++)
        {
            var (type, cost, position) = costs[rival];
            var delta = game.Firms[type].Delta;
            var markup = Interpolate(markups[type], position);
            var askerAppeal = Appeal(delta, cost + markup, game.AskerAlpha);
            for (var earlier = 0; earlier < rival; earlier++)
            {
                offers[earlier].Besides += askerAppeal;
            }

            var excess = (game.AskerAlpha * markup) - 1;
            offers[rival] = new RivalOffer(favour * askerAppeal, excess, Besides: askerTotal);
            plainTotal += Appeal(delta, cost + markup, game.Alpha);
            askerTotal += askerAppeal;
        }

        return new Rivals(plainTotal, askerTotal, offers);
    }

    private double Appeal(double delta, double price, double alpha) =>
        Math.Exp(Math.Clamp(delta - firm.Delta - (alpha * (price - ownCost)), -Limit, Limit));

    // Equation 18 of the source: the appeal of an asked firm's answer, and how far it cuts its price.
    // Its initial offer has this appeal and this excess αm − 1, and everything else has the appeal `others`.
    private (double Appeal, double Cut) Answer(double appeal, double excess, double others)
    {
        // docs/model.md (3) says whether it revises, and (2) how.
        if (game.Ban || appeal >= excess * others)
        {
            return (appeal, 0);
        }

        var odds = WrightOmega.Of(Math.Log(appeal / others) + excess);
        return (odds * others, (excess - odds) / game.AskerAlpha);
    }

    // A rival's offer as a buyer who asks it sees it, with the appeal of the other rivals and the outside option.
    private record struct RivalOffer(double Appeal, double Excess, double Besides);

    // One draw: the total appeal of all rivals and the outside option to each kind of buyer, and each rival's offer.
    private sealed record Rivals(double PlainAppeal, double AskerAppeal, RivalOffer[] Offers);
}
