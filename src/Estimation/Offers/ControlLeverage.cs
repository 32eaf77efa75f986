using System.Numerics.Tensors;
using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Offers;

/// <summary>How the errors of the controls' regression find their way into the buyers' shifts.</summary>
internal sealed class ControlLeverage
{
    // A buyer of whose error the regression leaves less than this share is fitted exactly, as if alone in a category.
    private const double LeastShareLeft = 1e-6;

    private readonly ControlRegression regression;

    // (Z′Z)⁻¹ by rows, for all the regressors Z.
    private readonly double[][] inverse;

    public ControlLeverage(ControlRegression regression)
    {
        this.regression = regression;
        var size = regression.Regressors;
        inverse = [.. Dense.Indices(size).Select(i => Dense.Vector(size, j => regression.Inverse(i, j)))];
    }

    public int Terms => regression.Regressors - regression.FirstTerm;

    public Buyer Of(int buyer)
    {
        var (regressors, residual) = regression.Of(buyer);
        var first = regression.FirstTerm;
        var controls = regressors[first..];
        var moves = new double[Terms];
        var leverage = 0.0;
        var shiftVariance = 0.0;
        for (var i = 0; i < regressors.Length; i++)
        {
            var throughOthers = TensorPrimitives.Dot<double>(inverse[i].AsSpan(0, first), regressors.AsSpan(0, first));
            var throughControls = TensorPrimitives.Dot<double>(inverse[i].AsSpan(first), controls);
            leverage += regressors[i] * (throughOthers + throughControls);
            if (i >= first)
            {
                moves[i - first] = throughOthers + throughControls;
                shiftVariance += regressors[i] * throughControls;
            }
        }

        var weight = regression.WeightOf(buyer);
        double[] weightedMoves = [.. moves.Select(move => weight * move)];
        return new Buyer(
            controls,
            weightedMoves,
            residual,
            1 - (weight * leverage),
            regression.DesignEffect * shiftVariance
        );
    }

    /// <summary>One buyer's place in the regression. The letters are those of docs/data.md (4).</summary>
    /// <param name="Controls">His controls less their means, x.</param>
    /// <param name="Moves">How the controls' coefficients move with his error, g.</param>
    /// <param name="Residual">His residual, e.</param>
    /// <param name="ShareLeft">The share of his error that stays in his residual, 1 − h.</param>
    /// <param name="ShiftVariance">The variance of his shift, over that of an error, v.</param>
    internal sealed record Buyer(
        double[] Controls,
        double[] Moves,
        double Residual,
        double ShareLeft,
        double ShiftVariance
    )
    {
        /// <summary>The share of his own error that goes into his shift, x′g.</summary>
        public double OwnShare => Controls.Dot(Moves);

        public bool IsFittedExactly => ShareLeft < LeastShareLeft;
    }
}
