using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.SecondRound.Solver;

namespace Counteroffer.Model.Offers.SecondRound;

/// <summary>A point of a quadrature rule over one firm's offers.</summary>
/// <param name="Cost">What the firm expects a sale at this price to cost it.</param>
/// <param name="Improvement">How far the price is below the firm's initial one.</param>
internal readonly record struct OfferPoint(double Probability, double Price, double Cost, double Improvement = 0);

/// <summary>Quadrature rules over a firm's initial and final offers, taken forwards from costs to prices.</summary>
internal sealed record OfferPoints(List<OfferPoint> Initial, List<OfferPoint> Final)
{
    /// <param name="strategy">Sets the initial price from the firm's score, and the reply from its cost.</param>
    /// <param name="firm">The firm's costs, which need not be those that the strategy was made for.</param>
    /// <param name="ban">Whether it is barred from replying.</param>
    /// <param name="fineness">That of the strategy.</param>
    public static OfferPoints Of(Strategy strategy, FirmType firm, bool ban, Fineness fineness)
    {
        var points = new OfferPoints([], []);
        var edges = PanelEdges(strategy, fineness);
        var rule = GaussRule.Of(2);
        foreach (var (from, to) in edges.Zip(edges.Skip(1)))
        {
            double[] scores = [.. rule.Points.Select(share => double.Lerp(from, to, share))];
            var perDensity = (NormalTail.Above(from) - NormalTail.Above(to)) / scores.Sum(Bell);
            foreach (var score in scores)
            {
                var price = strategy.Initial.PriceAt(strategy.Cost.AtScore(score));
                points.Initial.Add(new OfferPoint(perDensity * Bell(score), price, firm.Cost.AtScore(score)));
            }
        }

        if (ban)
        {
            return points with { Final = points.Initial };
        }

        foreach (var offer in points.Initial)
        {
            points.AddFinal(offer, strategy.Reply, firm.CostNews, GaussRule.Of(fineness.GaussPoints));
        }

        return points;
    }

    private static double Bell(double score) => Math.Exp(-score * score / 2);

    // Evenly spaced scores, and those of the curve's own nodes, which crowd together where the price rises fast.
    private static double[] PanelEdges(Strategy strategy, Fineness fineness)
    {
        var nodes = new double[strategy.Initial.Costs.Length];
        strategy.Cost.ScoresOf(strategy.Initial.Costs, nodes);
        var even = Enumerable
            .Range(0, fineness.ScoreSteps + 1)
            .Select(i => Strategy.Reach * ((2.0 * i / fineness.ScoreSteps) - 1));
        return [.. even.Concat(nodes.Where(score => Math.Abs(score) < Strategy.Reach)).Order()];
    }

    // News above k leaves the initial price in force. Below k the firm replies.
    private void AddFinal(OfferPoint offer, PriceCurve reply, double news, GaussRule rule)
    {
        var k = Math.Clamp((reply.CostAt(offer.Price) - offer.Cost) / news, -Strategy.Reach, Strategy.Reach);
        var capped = NormalTail.Above(k);
        var meanNewsIfCapped = NormalTail.Peak * Bell(k) / capped;
        Final.Add(new OfferPoint(offer.Probability * capped, offer.Price, offer.Cost + (news * meanNewsIfCapped)));
        if (k == -Strategy.Reach)
        {
            return;
        }

        Span<double> scores = stackalloc double[rule.Points.Length];
        Span<double> weights = stackalloc double[rule.Points.Length];
        var total = 0.0;
        for (var i = 0; i < scores.Length; i++)
        {
            scores[i] = double.Lerp(-Strategy.Reach, k, rule.Points[i]);
            weights[i] = rule.Weights[i] * Bell(scores[i]);
            total += weights[i];
        }

        for (var i = 0; i < scores.Length; i++)
        {
            var cost = offer.Cost + (news * scores[i]);
            var price = reply.PriceAt(cost);
            Final.Add(
                new OfferPoint(offer.Probability * (1 - capped) * weights[i] / total, price, cost, offer.Price - price)
            );
        }
    }
}
