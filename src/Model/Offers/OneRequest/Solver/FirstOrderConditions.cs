using System.Runtime.CompilerServices;
using Counteroffer.Model.Costs;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.OneRequest.Solver;

/// <summary>
/// The first-stage conditions of one game in one pool of lineups. The unknowns are the log excess
/// markups at every node, type after type. Each residual is ln(gain/loss) from raising the price a little,
/// arranged so that neither side is a difference and its slope in the firm's own unknown is near −1.
/// </summary>
internal sealed class FirstOrderConditions : IDisposable
{
    private const double CommonScoreReach = 5.5;
    private readonly Scratch scratch = new();
    private readonly Appeals appeals;
    private readonly double[] commonScores;
    private readonly double[] beliefs;
    private readonly Competition[] competition;
    private readonly ArraySegment<double> table;
    private readonly ArraySegment<double> sums;
    private readonly double[] stakes;
    private readonly double[] logMarkups;
    private readonly double[] unseenDemand;
    private readonly double unseenShare;
    private readonly JumpDamping damping;
    private readonly int nodes;

    public FirstOrderConditions(OfferGame game, RivalSums layout, Resolution resolution)
    {
        (nodes, damping) = (resolution.Nodes, new JumpDamping(resolution.Nodes));
        appeals = new Appeals(game, layout, resolution, scratch);
        var factors = resolution.Factors;
        commonScores =
        [
            .. Enumerable
                .Range(0, factors)
                .Select(i => factors == 1 ? 0 : CommonScoreReach * ((2.0 * i / (factors - 1)) - 1)),
        ];
        beliefs = [.. commonScores.Select(_ => 1.0)];
        competition = [.. commonScores.Select(_ => new Competition(layout, appeals, resolution.Bins))];
        (stakes, logMarkups) = (new double[Count], new double[Count]);
        (unseenDemand, unseenShare) = (new double[Grids.Length], layout.OneLineup ? 0 : 0.3 / layout.Plan.Draws);
        (table, sums) = (scratch.Take(layout.Types.Length * layout.Plan.Draws), scratch.Take(layout.Length));
    }

    public CostGrid[] Grids => appeals.Grids;

    public int Count => Grids.Length * nodes;

    /// <summary>The rules of the last call to <see cref="Evaluate"/>.</summary>
    public PricingRule[] Rules => appeals.Rules;

    public int Evaluations { get; private set; }

    public void SetRules(double[] unknowns) => appeals.SetRules(unknowns);

    /// <summary>Sets every firm's rule and writes the residuals. Returns the largest in size, or infinity if any is undefined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(double[] unknowns, Span<double> residuals)
    {
        Evaluations++;
        SetRules(unknowns);
        for (var i = 0; i < competition.Length; i++)
        {
            competition[i].Update(commonScores[i], table, sums);
        }

        for (var type = 0; type < Grids.Length && unseenShare > 0; type++)
        {
            var (without, with) = Demands(
                type,
                Grids[type].Costs[nodes / 2],
                Grids[type].Scores[nodes / 2],
                Math.Exp(unknowns[(type * nodes) + (nodes / 2)])
            );
            unseenDemand[type] = unseenShare * Math.Abs(without.Demand + with.Demand);
        }

        for (var i = 0; i < unknowns.Length; i++)
        {
            var (type, node) = Math.DivRem(i, nodes);
            (residuals[i], stakes[i], logMarkups[i]) = Condition(
                type,
                Grids[type].Costs[node],
                Grids[type].Scores[node],
                unknowns[i]
            );
        }

        var largest = 0.0;
        for (var i = 0; i < unknowns.Length; i++)
        {
            residuals[i] += Pull(i, stakes[i], logMarkups[i]);
            largest = Math.Max(largest, Math.Abs(residuals[i]));
        }

        return double.IsNaN(largest) ? double.PositiveInfinity : largest;
    }

    /// <summary>One node's residual at a trial markup, against the rules of the last call to <see cref="Evaluate"/>.</summary>
    public double Residual(int unknown, double logExcess)
    {
        var (type, node) = Math.DivRem(unknown, nodes);
        var (residual, stake, logMarkup) = Condition(
            type,
            Grids[type].Costs[node],
            Grids[type].Scores[node],
            logExcess
        );
        return residual + Pull(unknown, stake, logMarkup);
    }

    /// <summary>How much a node's residual rises with the unknown of the node below it, and of the one above.</summary>
    public (double Below, double Above) NeighbourSlopes(int i) =>
        (
            i % nodes > 0
                ? damping.Stiffness(logMarkups[i] - logMarkups[i - 1], stakes[i], stakes[i - 1])
                    * (1 - Math.Exp(-logMarkups[i - 1]))
                : 0,
            i % nodes < nodes - 1
                ? damping.Stiffness(logMarkups[i + 1] - logMarkups[i], stakes[i], stakes[i + 1])
                    * (1 - Math.Exp(-logMarkups[i + 1]))
                : 0
        );

    /// <summary>The residual at any cost, with the profit that a unit of it stands for and ln(αm).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Residual, double Stake, double LogMarkup) Condition(
        int type,
        double cost,
        double score,
        double logExcess
    )
    {
        var (excess, plain, asker) = (Math.Exp(logExcess), appeals.Plain.Ratio, appeals.Asker.Ratio);
        var (without, with) = Demands(type, cost, score, excess);

        // With αm = r(1 + u) for each kind of buyer, D − αm D(1 − D) = (1 − r) D + r(1 + u) D² − r u D.
        var gain =
            ((1 - plain) * without.Demand)
            + ((1 - asker) * with.Demand)
            + ((1 + excess) * ((plain * without.Squared) + (asker * with.Squared)));
        var loss = excess * ((plain * without.Demand) + (asker * with.Demand));

        // Among unknown rivals, a firm that all but never wins would price for the one draw in which it does.
        // A demand too small for the draws to see holds it near 1/α instead. That vanishes with more draws, and as αm falls to one.
        var above = Math.Max(0, (Math.Min(plain, asker) * (1 + excess)) - 1);
        loss += unseenDemand[type] * above * above * above / (1 + (above * above));
        return (Math.Log(gain / loss), (1 + excess) * Math.Sqrt(gain) * Math.Sqrt(loss), Math.Log(1 + excess));
    }

    public void Dispose() => scratch.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (DemandSums WithoutRequest, DemandSums WithRequest) Demands(
        int type,
        double cost,
        double score,
        double excess
    )
    {
        var (lambda, plain, asker) = (appeals.Lambda, appeals.Plain, appeals.Asker);
        if (competition.Length > 1)
        {
            var (common, own) = appeals.Game.ScoreLoadings;
            Appeals.NormalWeights(commonScores, common * score, own, beliefs);
        }

        DemandSums without = default,
            with = default;
        for (var i = 0; i < competition.Length; i++)
        {
            if (beliefs[i] > 1e-15)
            {
                without.Add(
                    beliefs[i] * (1 - lambda),
                    competition[i].WithoutRequest(type, plain.LogAppeal(type, cost, excess))
                );
                with.Add(
                    beliefs[i] * lambda,
                    lambda > 0
                        ? competition[i].WithRequest(type, asker.LogAppeal(type, cost, excess), asker.Excess(excess))
                        : default
                );
            }
        }

        return (without, with);
    }

    private double Pull(int i, double stake, double logMarkup) =>
        (i % nodes < nodes - 1 ? damping.Pull(logMarkups[i + 1] - logMarkup, stake, stakes[i + 1]) : 0)
        - (i % nodes > 0 ? damping.Pull(logMarkup - logMarkups[i - 1], stake, stakes[i - 1]) : 0);
}
