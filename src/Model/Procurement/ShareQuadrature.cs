using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace Counteroffer.Model.Procurement;

/// <summary>
/// Expectations over the share of low-cost sellers, by Gauss–Legendre panels in its normal score. Panels end wherever
/// behaviour has a kink or a jump, which keeps the rule accurate and the expectations smooth in the parameters.
/// <list type="number">
/// <item>Cut the scores into even panels, and again where the menu changes form.</item>
/// <item>Within those, cut where the buyer starts to search, and where her chance of soliciting climbs.</item>
/// <item>Put the rule's nodes in every panel, and weight them by the normal density.</item>
/// </list>
/// </summary>
internal sealed class ShareQuadrature
{
    // In standard deviations. The mass beyond is 2e-9.
    private const double Reach = 6;

    // A kink is found closely enough not to disturb numerical derivatives of the expectations.
    private const double KinkAccuracy = 1e-11;
    private const int MostKinkIterations = 100;

    private static readonly GaussLegendreRule Rule = new(0, 1, order: 4);

    // The chance of soliciting climbs from 0 to 1 across these scores of the solicitation cost.
    // That may happen within a short stretch of shares.
    private static readonly double[] SolicitationScores = [-5, -3, -1.5, 0, 1.5, 3, 5];

    private readonly Purchasing market;
    private readonly Screening screening;

    private ShareQuadrature(Purchasing market)
    {
        this.market = market;
        screening = new Screening(market.Project);
    }

    /// <summary>Each kind of project with its weight.</summary>
    public static (double Weight, Purchase Purchase)[] Population(Purchasing market, int panels)
    {
        var quadrature = new ShareQuadrature(market);
        if (market.ShareSpread == 0)
        {
            return [(1, quadrature.PurchaseAt(0))];
        }

        var nodes = Nodes(quadrature.PanelEnds(panels));
        var total = nodes.Sum(node => node.Weight);
        return [.. nodes.Select(node => (node.Weight / total, quadrature.PurchaseAt(node.Score)))];
    }

    private static List<(double Weight, double Score)> Nodes(double[] ends)
    {
        List<(double Weight, double Score)> nodes = [];
        for (var panel = 0; panel + 1 < ends.Length; panel++)
        {
            var width = ends[panel + 1] - ends[panel];
            for (var k = 0; k < Rule.Order; k++)
            {
                var score = ends[panel] + (width * Rule.GetAbscissa(k));
                nodes.Add((width * Rule.GetWeight(k) * Normal.PDF(0, 1, score), score));
            }
        }

        return nodes;
    }

    private Purchase PurchaseAt(double score) => market.Decide(screening, market.ShareAt(score));

    private double[] PanelEnds(int panels)
    {
        var even = Generate.LinearSpaced(panels + 1, -Reach, Reach);
        var menuKinks = MenuKinks(even).Where(score => Math.Abs(score) < Reach);
        double[] scores = [.. even.Concat(menuKinks).Order()];
        Purchase[] purchases = [.. scores.Select(PurchaseAt)];

        List<double> ends = [.. scores, .. Crossings(scores, purchases, ReturnOnMoreSearch)];
        var costs = SolicitationScores.Select(score => market.SolicitationCost + (score * market.SolicitationCostSd));
        foreach (var cost in costs.Distinct())
        {
            ends.AddRange(Crossings(scores, purchases, purchase => (purchase.Benefit - cost) / market.SearchCost));
        }

        return [.. ends.Order()];
    }

    private IEnumerable<double> MenuKinks(double[] even)
    {
        if (market.Slopes is null or { CostGap: 0 })
        {
            return screening.Kinks().Select(market.ScoreAt);
        }

        // π̃ moves with the cost gap. The menu changes form where π meets it, and where either takes a margin to M.
        double ThresholdAt(double score) => new Screening(market.ProjectAt(market.ShareAt(score))).ShareThreshold;

        var thresholds = Array.ConvertAll(even, ThresholdAt);
        var rentLeft = even.Zip(thresholds, (score, threshold) => threshold - market.ShareAt(score));
        List<double> kinks = [.. Roots(even, [.. rentLeft], score => ThresholdAt(score) - market.ShareAt(score))];
        foreach (var share in screening.SharesAtBound())
        {
            double[] gaps = [.. thresholds.Select(threshold => threshold - share)];
            kinks.Add(market.ScoreAt(share));
            kinks.AddRange(Roots(even, gaps, score => ThresholdAt(score) - share));
        }

        return kinks;
    }

    // docs/procurement.md (7): the buyer searches more than she must where this is positive.
    private double ReturnOnMoreSearch(Purchase purchase)
    {
        var menu = purchase.Menu;
        var marginalSaving = menu.Share * menu.Stake * Math.Exp(-menu.Share * market.Rules.LeastIntensity);
        return (marginalSaving / purchase.SearchCost) - 1;
    }

    private IEnumerable<double> Crossings(double[] scores, Purchase[] purchases, Func<Purchase, double> gap) =>
        Roots(scores, [.. purchases.Select(gap)], score => gap(PurchaseAt(score)));

    // The scores at which a gap is 0, one for each pair of neighbouring scores between which it changes sign.
    private static IEnumerable<double> Roots(double[] scores, double[] gaps, Func<double, double> gapAt)
    {
        for (var k = 0; k + 1 < scores.Length; k++)
        {
            if (gaps[k] * gaps[k + 1] < 0)
            {
                var low = scores[k];
                var high = scores[k + 1];
                var isFound = Brent.TryFindRoot(gapAt, low, high, KinkAccuracy, MostKinkIterations, out var root);
                yield return isFound ? root : Math.Clamp(root, low, high);
            }
        }
    }
}
