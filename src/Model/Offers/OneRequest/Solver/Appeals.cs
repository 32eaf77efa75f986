using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>The appeal of each type's offers, on the grid and on the draws, under the current pricing rules.</summary>
internal sealed class Appeals
{
    private readonly DrawPlan plan;
    private readonly ArraySegment<double> costs;
    private readonly ArraySegment<double> positions;
    private readonly double[] nodeWeights;
    private readonly (double, double)[] askerRanges;
    private double placedAt = double.NaN;

    public Appeals(OfferGame game, RivalSums layout, Resolution resolution, Scratch scratch)
    {
        (Game, plan) = (game, layout.Plan);
        FirmType[] firms = [.. layout.Types.Select(type => game.Firms[type])];
        Grids = [.. firms.Select(firm => new CostGrid(firm.Cost, resolution.Nodes, resolution.Factors > 1))];
        var hasLoneFirm = layout.Singles.Any(sum => sum.EmptyWeight > 0);
        (Plain, Asker) = (
            new Taste(game, game.Alpha, firms, hasLoneFirm),
            new Taste(game, game.AskerAlpha, firms, hasLoneFirm)
        );
        (costs, positions) = (scratch.Take(firms.Length * plan.Draws), scratch.Take(firms.Length * plan.Draws));
        (nodeWeights, askerRanges) = (new double[resolution.Nodes], new (double, double)[firms.Length]);
    }

    public OfferGame Game { get; }

    /// <summary>The share of buyers whose request matters: under a ban, only a shopper's does.</summary>
    public double Lambda => Game.Ban && Game.Shoppers is null ? 0 : Game.Lambda;

    public CostGrid[] Grids { get; }

    public Taste Plain { get; }

    public Taste Asker { get; }

    public PricingRule[] Rules { get; private set; } = [];

    /// <summary>Writes each type's appeal in every stratum of its own score, type after type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tabulate(double commonScore, Taste taste, Span<double> table)
    {
        Place(commonScore);
        for (var type = 0; type < Rules.Length; type++)
        {
            var rule = Rules[type];
            var row = table.Slice(type * plan.Draws, plan.Draws);
            var cost = costs.AsSpan(type * plan.Draws, row.Length);
            var position = positions.AsSpan(type * plan.Draws, row.Length);
            rule.Excesses(position, row);
            taste.Appeals(type, cost, row);
        }
    }

    /// <summary>The least and the most that a type's offers on the grid appeal to a buyer who asks another firm.</summary>
    public (double Weakest, double Strongest) AskerRange(int type) => askerRanges[type];

    public void SetRules(ReadOnlySpan<double> logExcesses)
    {
        var row = nodeWeights.AsSpan();
        Rules = new PricingRule[Grids.Length];
        for (var type = 0; type < Grids.Length; type++)
        {
            Rules[type] = new PricingRule(
                Grids[type],
                Game.HighestAlpha,
                logExcesses.Slice(type * row.Length, row.Length)
            );
            Kernels.Exp(Rules[type].LogExcess, row);
            Asker.Appeals(type, Grids[type].Costs, row);
            askerRanges[type] = (TensorPrimitives.Min<double>(row), TensorPrimitives.Max<double>(row));
        }
    }

    /// <summary>The probability of each of a type's nodes, given the common score. Valid until the next call.</summary>
    public ReadOnlySpan<double> NodeWeights(int type, double commonScore)
    {
        var grid = Grids[type];
        if (Game.CostCorrelation == 0)
        {
            return grid.Weights;
        }

        NormalWeights(grid.Scores, Game.ScoreLoadings.Common * commonScore, Game.ScoreLoadings.Own, nodeWeights);
        return nodeWeights;
    }

    /// <summary>A normal distribution's weights on evenly spaced points.</summary>
    public static void NormalWeights(ReadOnlySpan<double> points, double mean, double sd, Span<double> weights)
    {
        var total = 0.0;
        for (var i = 0; i < points.Length; i++)
        {
            var z = (points[i] - mean) / sd;
            total += weights[i] = Math.Exp(-z * z / 2);
        }

        foreach (ref var weight in weights)
        {
            weight /= total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(double commonScore)
    {
        if (commonScore == placedAt)
        {
            return;
        }

        placedAt = commonScore;
        var (common, own) = Game.ScoreLoadings;
        var scores = plan.Scores;
        for (var type = 0; type < Grids.Length; type++)
        {
            var cost = costs.AsSpan(type * plan.Draws, scores.Length);
            var position = positions.AsSpan(type * plan.Draws, scores.Length);
            Kernels.Affine(scores, own, common * commonScore, position);
            Grids[type].Locate(position, cost, position);
        }
    }
}
