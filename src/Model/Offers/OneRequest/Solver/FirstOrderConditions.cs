using System.Runtime.CompilerServices;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>One firm's first-order condition at one cost and one trial markup.</summary>
/// <param name="Residual">
/// ln(gain/loss) from raising the price a little. It is positive if the price is too low.
/// </param>
/// <param name="Stake">The profit that a unit of the residual stands for.</param>
/// <param name="LogMarkup">ln(αm) at the trial markup.</param>
internal readonly record struct Condition(double Residual, double Stake, double LogMarkup);

/// <summary>
/// The first-stage conditions, docs/model.md (4), of one game in one pool of lineups. The unknowns are the log excess
/// markups y = ln(αm − 1) at every node, type after type, and a type is a position in <see cref="RivalSums.Types"/>.
/// Each residual is ln(gain/loss) from raising the price a little. It is arranged so that neither side is a
/// difference, and so that its slope in the firm's own unknown is near −1. Two small terms are added, which vanish
/// as the resolution grows: a pull that turns a jump in prices into a steep ramp, and a demand that the draws cannot
/// see. The certificate checks that a zero of the residuals is a best reply.
/// </summary>
internal sealed class FirstOrderConditions : IDisposable
{
    // The values of the common score reach this far each way, to cover the beliefs of a firm at the end of its grid.
    private const double CommonScoreReach = 5.5;

    // A common score that a firm thinks less likely than this cannot change a sum's digits.
    private const double NegligibleBelief = 1e-15;

    // The draws cannot see a demand of this fraction of one draw's weight.
    private const double UnseenDraws = 0.3;

    private readonly Scratch scratch = new();
    private readonly Appeals appeals;
    private readonly JumpDamping damping;
    private readonly int nodes;

    // For each value of the score common to all firms: the value, its probability as the firm at hand sees it, and
    // what firms are up against there. With independent costs there is only one value.
    private readonly double[] commonScores;
    private readonly double[] beliefs;
    private readonly Competition[] competition;

    // Working space that the competitions use in turn.
    private readonly ArraySegment<double> appealSpace;
    private readonly ArraySegment<double> sumSpace;

    // For each unknown, from the last evaluation.
    private readonly double[] stakes;
    private readonly double[] logMarkups;

    // The demand too small for the draws to see: as a share of a firm's usual demand, and then for each type.
    private readonly double unseenShare;
    private readonly double[] unseenDemand;

    public FirstOrderConditions(OfferGame game, RivalSums layout, Resolution resolution)
    {
        nodes = resolution.Nodes;
        damping = new JumpDamping(nodes);
        appeals = new Appeals(game, layout, resolution, scratch);

        commonScores = CommonScores(resolution.Factors);
        beliefs = [.. commonScores.Select(_ => 1.0)];
        competition = [.. commonScores.Select(_ => new Competition(layout, appeals, resolution.Bins))];
        appealSpace = scratch.Take(layout.Types.Length * layout.Plan.Draws);
        sumSpace = scratch.Take(layout.Length);

        stakes = new double[Count];
        logMarkups = new double[Count];
        unseenShare = layout.OneLineup ? 0 : UnseenDraws / layout.Plan.Draws;
        unseenDemand = new double[Grids.Length];
    }

    public CostGrid[] Grids => appeals.Grids;

    /// <summary>The number of unknowns, and of residuals.</summary>
    public int Count => Grids.Length * nodes;

    /// <summary>The rules of the last call to <see cref="Evaluate"/> or <see cref="SetRules"/>.</summary>
    public PricingRule[] Rules => appeals.Rules;

    public int Evaluations { get; private set; }

    public void SetRules(double[] unknowns) => appeals.SetRules(unknowns);

    /// <summary>
    /// Writes the residuals when every firm prices by <paramref name="unknowns"/>. Returns the size of the largest, or
    /// infinity if any is undefined.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(double[] unknowns, Span<double> residuals)
    {
        Evaluations++;

        // 1. From the rules, the distributions of rivals' appeal that each type faces.
        SetRules(unknowns);
        for (var i = 0; i < competition.Length; i++)
        {
            competition[i].Update(commonScores[i], appealSpace, sumSpace);
        }

        if (unseenShare > 0)
        {
            SetUnseenDemand(unknowns);
        }

        // 2. Against those, each node's own condition.
        for (var i = 0; i < unknowns.Length; i++)
        {
            var condition = AtNode(i, unknowns[i]);
            residuals[i] = condition.Residual;
            stakes[i] = condition.Stake;
            logMarkups[i] = condition.LogMarkup;
        }

        // 3. The pull between neighbours, which is zero except where the price jumps.
        var largest = 0.0;
        for (var i = 0; i < unknowns.Length; i++)
        {
            residuals[i] += Pull(i, stakes[i], logMarkups[i]);
            largest = Math.Max(largest, Math.Abs(residuals[i]));
        }

        return double.IsNaN(largest) ? double.PositiveInfinity : largest;
    }

    /// <summary>One node's residual at a trial markup, with all else as in the last evaluation.</summary>
    public double Residual(int unknown, double logExcess)
    {
        var condition = AtNode(unknown, logExcess);
        return condition.Residual + Pull(unknown, condition.Stake, condition.LogMarkup);
    }

    /// <summary>How much a node's residual rises with the unknown of the node below it, and of the one above.</summary>
    public (double Below, double Above) NeighbourSlopes(int i)
    {
        var below = HasNodeBelow(i) ? SlopeIn(i, i - 1, rise: logMarkups[i] - logMarkups[i - 1]) : 0;
        var above = HasNodeAbove(i) ? SlopeIn(i, i + 1, rise: logMarkups[i + 1] - logMarkups[i]) : 0;
        return (below, above);
    }

    /// <summary>A type's condition at any cost and trial markup, against the rivals of the last evaluation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Condition At(int type, double cost, double score, double logExcess)
    {
        var excess = Math.Exp(logExcess);
        var plainRatio = appeals.Plain.Ratio;
        var askerRatio = appeals.Asker.Ratio;
        var (plain, asker) = Demands(type, cost, score, excess);

        // docs/model.md (5). Write u for the excess, and r for a kind of buyer's ratio, so that his αm is r(1 + u).
        // Then g(D) = (1 − r) D + r(1 + u) D² − r u D, of which the last term is the loss. Without shoppers r is 1.
        var gain =
            ((1 - plainRatio) * plain.Demand)
            + ((1 - askerRatio) * asker.Demand)
            + ((1 + excess) * ((plainRatio * plain.Squared) + (askerRatio * asker.Squared)));
        var loss = excess * ((plainRatio * plain.Demand) + (askerRatio * asker.Demand));

        // Among unknown rivals, a firm that all but never wins would price for the one draw in which it does.
        // A demand too small for the draws to see holds its markup near 1/α instead. This term vanishes with more
        // draws, and as the least sensitive buyer's αm falls to one.
        var above = Math.Max(0, (Math.Min(plainRatio, askerRatio) * (1 + excess)) - 1);
        loss += unseenDemand[type] * above * above * above / (1 + (above * above));

        return new Condition(
            Residual: Math.Log(gain / loss),
            Stake: (1 + excess) * Math.Sqrt(gain) * Math.Sqrt(loss),
            LogMarkup: Math.Log(1 + excess)
        );
    }

    public void Dispose() => scratch.Dispose();

    private static double[] CommonScores(int count)
    {
        if (count == 1)
        {
            return [0];
        }

        return [.. Enumerable.Range(0, count).Select(i => CommonScoreReach * ((2.0 * i / (count - 1)) - 1))];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Condition AtNode(int unknown, double logExcess)
    {
        var (type, node) = Math.DivRem(unknown, nodes);
        return At(type, Grids[type].Costs[node], Grids[type].Scores[node], logExcess);
    }

    // A firm's usual demand is the one at the middle of its grid.
    private void SetUnseenDemand(double[] unknowns)
    {
        var middle = nodes / 2;
        for (var type = 0; type < Grids.Length; type++)
        {
            var excess = Math.Exp(unknowns[(type * nodes) + middle]);
            var (plain, asker) = Demands(type, Grids[type].Costs[middle], Grids[type].Scores[middle], excess);
            unseenDemand[type] = unseenShare * Math.Abs(plain.Demand + asker.Demand);
        }
    }

    // The sums from buyers who ask no one and from those who ask, weighted by their shares 1 − λ and λ.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (DemandSums Plain, DemandSums Asker) Demands(int type, double cost, double score, double excess)
    {
        if (competition.Length > 1)
        {
            // Given the firm's score z, the common score is normal with mean √ρ z and variance 1 − ρ.
            var (common, own) = appeals.Game.ScoreLoadings;
            Appeals.NormalWeights(commonScores, mean: common * score, sd: own, beliefs);
        }

        var lambda = appeals.Lambda;
        var plainLogAppeal = appeals.Plain.LogAppeal(type, cost, excess);
        var askerLogAppeal = appeals.Asker.LogAppeal(type, cost, excess);
        var askerExcess = appeals.Asker.Excess(excess);
        DemandSums plain = default;
        DemandSums asker = default;
        for (var i = 0; i < competition.Length; i++)
        {
            if (beliefs[i] > NegligibleBelief)
            {
                plain.Add(beliefs[i] * (1 - lambda), competition[i].WithoutRequest(type, plainLogAppeal));
                if (lambda > 0)
                {
                    asker.Add(beliefs[i] * lambda, competition[i].WithRequest(type, askerLogAppeal, askerExcess));
                }
            }
        }

        return (plain, asker);
    }

    private double Pull(int i, double stake, double logMarkup)
    {
        var upwards = HasNodeAbove(i) ? damping.Pull(logMarkups[i + 1] - logMarkup, stake, stakes[i + 1]) : 0;
        var downwards = HasNodeBelow(i) ? damping.Pull(logMarkup - logMarkups[i - 1], stake, stakes[i - 1]) : 0;
        return upwards - downwards;
    }

    // The pull depends on the neighbour's ln(αm), whose slope in its unknown is 1 − 1/(αm).
    private double SlopeIn(int i, int neighbour, double rise) =>
        damping.Stiffness(rise, stakes[i], stakes[neighbour]) * (1 - Math.Exp(-logMarkups[neighbour]));

    private bool HasNodeBelow(int unknown) => unknown % nodes > 0;

    private bool HasNodeAbove(int unknown) => unknown % nodes < nodes - 1;
}
