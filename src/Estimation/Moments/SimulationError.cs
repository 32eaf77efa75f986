using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>How the moments' errors at one point vary over fresh sets of simulation draws.</summary>
/// <param name="Covariance">Their covariance. Null unless at least two sets could be solved.</param>
/// <param name="Mean">Their mean, null in the same case.</param>
/// <param name="Solved">How many sets could be solved. Null if nothing is simulated.</param>
internal sealed record SimulationError(double[,]? Covariance, double[]? Mean, int? Solved)
{
    // Simulation error rivals sampling error once its variance is this share of the latter's, on average.
    private const double LargeShare = 1 / 3.0;

    public static SimulationError None { get; } = new(null, null, null);

    public static SimulationError Measure(MomentSearch search, Trial at, int replicates)
    {
        var seed = SeededRandom.Derive(search.Options.Seed, Streams.SimulationError);
        MomentProblem? Redrawn(int replicate) => search.Problem.Redraw(SeededRandom.Derive(seed, replicate));
        if (Redrawn(0) is not { } firstCopy)
        {
            return None;
        }

        double[]? ErrorsOf(int replicate)
        {
            var copy = replicate == 0 ? firstCopy : Redrawn(replicate);
            var solved = search.Solve(at.X, at.State, copy) ?? search.Solve(at.X, near: null, copy);
            return solved?.Outputs;
        }

        double[][] draws = [.. Workers.Map(replicates, search.Options.Threads, ErrorsOf).OfType<double[]>()];
        if (draws.Length < 2)
        {
            return new SimulationError(null, null, draws.Length);
        }

        var mean = Dense.Vector(at.Outputs.Length, k => draws.Average(errors => errors[k]));
        var divisor = Math.Sqrt(draws.Length - 1);
        var deviations = Dense.Matrix(draws.Length, mean.Length, (r, k) => (draws[r][k] - mean[k]) / divisor);
        return new SimulationError(deviations.Gram(), mean, draws.Length);
    }

    /// <summary>Whether it rivals the sampling error, whose covariance is given.</summary>
    public bool IsLargeBeside(double[,] sampling)
    {
        if (Covariance is null)
        {
            return false;
        }

        var relativeVariances = WeightRoots.Efficient(sampling).Sandwich(Covariance).Diagonal();
        return relativeVariances.Average() > LargeShare;
    }
}
