using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// The appeal e = exp(δ − αp) of each type's offers under the current pricing rules, on its grid and on the draws.
/// A type is a position in <see cref="RivalSums.Types"/>.
/// </summary>
internal sealed class Appeals
{
    private readonly DrawPlan plan;
    private readonly (double Weakest, double Strongest)[] askerRanges;

    // Working space with one number for each node.
    private readonly double[] nodeSpace;

    // Each type's cost in every stratum of its own score, and that cost's position on its grid, type after type.
    // They depend on the common score and not on the rules, so they are kept until that score changes.
    private readonly ArraySegment<double> costs;
    private readonly ArraySegment<double> positions;
    private double placedCommonScore = double.NaN;

    public Appeals(OfferGame game, RivalSums layout, Resolution resolution, Scratch scratch)
    {
        Game = game;
        plan = layout.Plan;
        FirmType[] firms = [.. layout.Types.Select(type => game.Firms[type])];
        var correlated = resolution.Factors > 1;
        Grids = [.. firms.Select(firm => new CostGrid(firm.Cost, resolution.Nodes, correlated))];

        var hasLoneFirm = layout.Singles.Any(sum => sum.EmptyWeight > 0);
        Plain = new Taste(game, game.Alpha, firms, hasLoneFirm);
        Asker = new Taste(game, game.AskerAlpha, firms, hasLoneFirm);

        askerRanges = new (double, double)[firms.Length];
        nodeSpace = new double[resolution.Nodes];
        costs = scratch.Take(firms.Length * plan.Draws);
        positions = scratch.Take(firms.Length * plan.Draws);
    }

    public OfferGame Game { get; }

    /// <summary>The share of buyers whose request matters: under a ban, only a shopper's does.</summary>
    public double Lambda => Game.Ban && Game.Shoppers is null ? 0 : Game.Lambda;

    public CostGrid[] Grids { get; }

    /// <summary>The taste of a buyer who asks no one.</summary>
    public Taste Plain { get; }

    /// <summary>The taste of a buyer who asks.</summary>
    public Taste Asker { get; }

    public PricingRule[] Rules { get; private set; } = [];

    /// <summary>Writes each type's appeal in every stratum of its own score, type after type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tabulate(double commonScore, Taste taste, Span<double> table)
    {
        PlaceCosts(commonScore);
        for (var type = 0; type < Rules.Length; type++)
        {
            // The row holds the excess markups first, and then the appeals.
            var row = table.Slice(type * plan.Draws, plan.Draws);
            Rules[type].Excesses(RowOf(positions, type), row);
            taste.ToAppeals(type, RowOf(costs, type), row);
        }
    }

    /// <summary>The range of appeal of a type's offers on its grid, to a buyer who asks another firm.</summary>
    public (double Weakest, double Strongest) AskerRange(int type) => askerRanges[type];

    /// <summary>Makes each type's rule from its log excess markups, which come type after type.</summary>
    public void SetRules(ReadOnlySpan<double> logExcesses)
    {
        var nodes = nodeSpace.Length;
        Rules = new PricingRule[Grids.Length];
        for (var type = 0; type < Grids.Length; type++)
        {
            Rules[type] = new PricingRule(Grids[type], Game.HighestAlpha, logExcesses.Slice(type * nodes, nodes));

            var appeals = nodeSpace.AsSpan();
            Kernels.Exp(Rules[type].LogExcess, appeals);
            Asker.ToAppeals(type, Grids[type].Costs, appeals);
            askerRanges[type] = (TensorPrimitives.Min<double>(appeals), TensorPrimitives.Max<double>(appeals));
        }
    }

    /// <summary>
    /// The probability of each of a type's nodes, given the common score. The span is valid until the next call of this
    /// method or of <see cref="SetRules"/>.
    /// </summary>
    public ReadOnlySpan<double> NodeWeights(int type, double commonScore)
    {
        var grid = Grids[type];
        if (Game.CostCorrelation == 0)
        {
            return grid.Weights;
        }

        var (common, own) = Game.ScoreLoadings;
        NormalWeights(grid.Scores, mean: common * commonScore, sd: own, nodeSpace);
        return nodeSpace;
    }

    /// <summary>A normal distribution's weights on evenly spaced points.</summary>
    public static void NormalWeights(ReadOnlySpan<double> points, double mean, double sd, Span<double> weights)
    {
        var total = 0.0;
        for (var i = 0; i < points.Length; i++)
        {
            var z = (points[i] - mean) / sd;
            weights[i] = Math.Exp(-z * z / 2);
            total += weights[i];
        }

        foreach (ref var weight in weights)
        {
            weight /= total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaceCosts(double commonScore)
    {
        if (commonScore == placedCommonScore)
        {
            return;
        }

        placedCommonScore = commonScore;
        var (common, own) = Game.ScoreLoadings;
        for (var type = 0; type < Grids.Length; type++)
        {
            // The row holds the firm's whole scores first, and then their positions.
            var row = RowOf(positions, type);
            Kernels.Affine(plan.Scores, slope: own, intercept: common * commonScore, row);
            Grids[type].Locate(row, RowOf(costs, type), row);
        }
    }

    private Span<double> RowOf(ArraySegment<double> table, int type) => table.AsSpan(type * plan.Draws, plan.Draws);
}
