using Counteroffer.Model.Numerics;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Model.Costs;

/// <summary>
/// The costs at which a firm's price is solved, with weights that integrate over them. Nodes are evenly
/// spaced in whatever the price is smooth in: the cost itself for a table, else the normal score.
/// A position counts nodes from zero.
/// </summary>
internal sealed class CostGrid
{
    /// <summary>The nodes reach this many standard normal scores each way.</summary>
    public const double Reach = 4.5;

    // A table's weights are means over this many evenly spaced probabilities for each cell of the grid.
    private const int SamplesPerCell = 64;

    private readonly bool evenInCost;

    /// <param name="distribution">The firm's costs.</param>
    /// <param name="nodes">How many nodes, five or more.</param>
    /// <param name="correlated">Whether beliefs about rivals, and so prices, depend on the score as well.</param>
    public CostGrid(CostDistribution distribution, int nodes, bool correlated)
    {
        Distribution = distribution;
        evenInCost = distribution is TabulatedCost && !correlated;
        Costs = new double[nodes];
        Scores = new double[nodes];
        for (var i = 0; i < nodes; i++)
        {
            Costs[i] = CostAt(i);
            Scores[i] = evenInCost ? Math.Clamp(distribution.ScoreOf(Costs[i]), -Reach, Reach) : ScoreAt(i);
        }

        var weights = evenInCost
            ? TableWeights((TabulatedCost)distribution)
            : [.. Scores.Select(score => Normal.PDF(0, 1, score))];
        var total = weights.Sum();
        Weights = [.. weights.Select(weight => weight / total)];
    }

    public CostDistribution Distribution { get; }

    public double[] Costs { get; }

    public double[] Scores { get; }

    /// <summary>They add up to one. A table's can be slightly negative.</summary>
    public double[] Weights { get; }

    /// <summary>The position of the last node.</summary>
    public int Last => Costs.Length - 1;

    public double CostAt(double position) =>
        evenInCost
            ? Distribution.Lowest + ((Distribution.Highest - Distribution.Lowest) * position / Last)
            : Distribution.AtScore(ScoreAt(position));

    public double PositionOf(double cost) => PositionOf(cost, evenInCost ? 0 : Distribution.ScoreOf(cost));

    /// <summary>The position of a cost whose score is already known.</summary>
    public double PositionOf(double cost, double score) =>
        evenInCost ? (cost - Costs[0]) / (Costs[Last] - Costs[0]) * Last : (score + Reach) * Last / (2 * Reach);

    /// <summary>
    /// The cost and the position of each score. <paramref name="positions"/> may be the span of scores.
    /// </summary>
    public void Locate(ReadOnlySpan<double> scores, Span<double> costs, Span<double> positions)
    {
        Distribution.AtScores(scores, costs);
        if (evenInCost)
        {
            ToPositions(costs[..scores.Length], Costs[0], Costs[Last], positions);
        }
        else
        {
            ToPositions(scores, -Reach, Reach, positions);
        }
    }

    private void ToPositions(ReadOnlySpan<double> values, double atFirstNode, double atLastNode, Span<double> positions)
    {
        var nodesPerUnit = Last / (atLastNode - atFirstNode);
        Kernels.Affine(values, nodesPerUnit, -atFirstNode * nodesPerUnit, positions);
    }

    private double ScoreAt(double position) => ((2 * position / Last) - 1) * Reach;

    // The mean of each node's cubic Lagrange polynomial, so that kinks in the table cost no accuracy.
    private double[] TableWeights(TabulatedCost table)
    {
        var weights = new double[Costs.Length];
        var samples = SamplesPerCell * Last;
        for (var sample = 0; sample < samples; sample++)
        {
            var position = PositionOf(table.AtProbability((sample + 0.5) / samples));

            // The cubic runs through the four nearest nodes, and t counts from the first of them.
            var first = Math.Clamp((int)position - 1, 0, Last - 3);
            var t = position - first;
            weights[first] -= (t - 1) * (t - 2) * (t - 3) / 6;
            weights[first + 1] += t * (t - 2) * (t - 3) / 2;
            weights[first + 2] -= t * (t - 1) * (t - 3) / 2;
            weights[first + 3] += t * (t - 1) * (t - 2) / 6;
        }

        return weights;
    }
}
