using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Costs;

/// <summary>
/// A firm's private cost. Every family is indexed by the cost's own mean and standard deviation,
/// and is read through the normal score z: the cost at z is the quantile Φ(z).
/// </summary>
internal abstract record CostDistribution(double Mean, double Sd)
{
    public virtual double Lowest => double.NegativeInfinity;

    public virtual double Highest => double.PositiveInfinity;

    public double AtScore(double score)
    {
        Span<double> cost = stackalloc double[1];
        AtScores([score], cost);
        return cost[0];
    }

    /// <summary>The cost at each score.</summary>
    public abstract void AtScores(ReadOnlySpan<double> scores, Span<double> costs);

    /// <summary>The inverse of <see cref="AtScore"/>.</summary>
    public abstract double ScoreOf(double cost);

    /// <summary>The score of each cost, infinite for one that cannot occur. The two may be the same span.</summary>
    public virtual void ScoresOf(ReadOnlySpan<double> costs, Span<double> scores)
    {
        for (var i = 0; i < costs.Length; i++)
        {
            scores[i] = ScoreOf(costs[i]);
        }
    }
}

internal sealed record NormalCost(double Mean, double Sd) : CostDistribution(Mean, Sd)
{
    public override void AtScores(ReadOnlySpan<double> scores, Span<double> costs) =>
        Kernels.Affine(scores, Sd, Mean, costs);

    public override double ScoreOf(double cost) => (cost - Mean) / Sd;

    public override void ScoresOf(ReadOnlySpan<double> costs, Span<double> scores)
    {
        // The mean is subtracted before the division, so that a small sd loses no digits.
        Kernels.Affine(costs, 1, -Mean, scores);
        Kernels.Affine(scores[..costs.Length], 1 / Sd, 0, scores);
    }
}

internal sealed record LognormalCost(double Mean, double Sd) : CostDistribution(Mean, Sd)
{
    public override double Lowest => 0;

    private double LogVariance => Math.Log(1 + (Sd * Sd / (Mean * Mean)));

    public override void AtScores(ReadOnlySpan<double> scores, Span<double> costs)
    {
        var logCost = new NormalCost(Math.Log(Mean) - (LogVariance / 2), Math.Sqrt(LogVariance));
        logCost.AtScores(scores, costs);
        Kernels.Exp(costs[..scores.Length], costs);
    }

    public override double ScoreOf(double cost) =>
        cost > 0 ? (Math.Log(cost / Mean) + (LogVariance / 2)) / Math.Sqrt(LogVariance) : double.NegativeInfinity;
}
