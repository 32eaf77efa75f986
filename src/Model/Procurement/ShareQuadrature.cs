using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace Counteroffer.Model.Procurement;

/// <summary>
/// Expectations over the share of low-cost sellers, by Gauss–Legendre panels in its normal score. Panels also end wherever behaviour
/// has a kink or a jump, which keeps the rule accurate and the expectations smooth in the parameters.
/// </summary>
internal static class ShareQuadrature
{
    // In standard deviations. The mass beyond is 2e-9.
    private const double Reach = 6;

    private static readonly GaussLegendreRule Rule = new(0, 1, 4);

    // The chance of soliciting climbs from 0 to 1 across these scores of the solicitation cost, which may be a short stretch of shares.
    private static readonly double[] SolicitationScores = [-5, -3, -1.5, 0, 1.5, 3, 5];

    /// <summary>Each kind of project with its weight.</summary>
    public static (double Weight, Purchase Purchase)[] Population(Purchasing market, int panels)
    {
        var screening = new Screening(market.Project);
        Purchase At(double score) => market.Decide(screening, market.ShareAt(score));
        if (market.ShareSpread == 0)
        {
            return [(1, At(0))];
        }

        var menuKinks = screening.Kinks().Select(market.ScoreAt).Where(score => Math.Abs(score) < Reach);
        (double Score, Purchase Purchase)[] edges =
        [
            .. MathNet
                .Numerics.Generate.LinearSpaced(panels + 1, -Reach, Reach)
                .Concat(menuKinks)
                .Order()
                .Select(score => (score, At(score))),
        ];
        IEnumerable<double> Crossings(Func<Purchase, double> gap) =>
            from pair in edges.Zip(edges.Skip(1))
            where gap(pair.First.Purchase) * gap(pair.Second.Purchase) < 0
            select Brent.TryFindRoot(
                score => gap(At(score)),
                pair.First.Score,
                pair.Second.Score,
                1e-11,
                100,
                out var root
            )
                ? root
                : Math.Clamp(root, pair.First.Score, pair.Second.Score);

        var searchKinks = Crossings(purchase =>
            (
                purchase.Menu.Share
                * purchase.Menu.Stake
                * Math.Exp(-purchase.Menu.Share * market.Rules.LeastIntensity)
                / market.SearchCost
            ) - 1
        );
        var solicitationKinks = SolicitationScores
            .Select(score => market.SolicitationCost + (score * market.SolicitationCostSd))
            .Distinct()
            .SelectMany(cost => Crossings(purchase => (purchase.Benefit - cost) / market.SearchCost));
        double[] ends = [.. edges.Select(edge => edge.Score).Concat(searchKinks).Concat(solicitationKinks).Order()];
        (double Weight, double Score)[] nodes =
        [
            .. from panel in ends.Zip(ends.Skip(1), (start, end) => (Start: start, Width: end - start))
            from k in Enumerable.Range(0, Rule.Order)
            let score = panel.Start + (panel.Width * Rule.GetAbscissa(k))
            select (panel.Width * Rule.GetWeight(k) * Normal.PDF(0, 1, score), score),
        ];
        var total = nodes.Sum(node => node.Weight);
        return [.. nodes.Select(node => (node.Weight / total, At(node.Score)))];
    }
}
