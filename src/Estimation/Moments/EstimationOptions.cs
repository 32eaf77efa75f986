using Counteroffer.Data;

namespace Counteroffer.Estimation.Moments;

/// <summary>How the objective is minimized.</summary>
public enum Optimizer
{
    /// <summary>Uses the objective's form as a sum of squares, and needs the fewest evaluations.</summary>
    LevenbergMarquardt,

    /// <summary>Quasi-Newton, started from the Gauss-Newton Hessian.</summary>
    Bfgs,

    /// <summary>A simplex search. Slow beyond a dozen parameters.</summary>
    NelderMead,
}

/// <summary>How the moments are weighted.</summary>
public enum Weighting
{
    /// <summary>The inverse of the moments' covariance at a first-step estimate.</summary>
    TwoStep,

    /// <summary>Every moment alike, in its own units.</summary>
    Identity,

    /// <summary>The inverse of each moment's variance at a first-step estimate.</summary>
    Diagonal,

    /// <summary>The second step, repeated until the estimate settles.</summary>
    Iterated,

    /// <summary>The first step alone, under <see cref="EstimationOptions.FirstWeight"/>.</summary>
    OneStep,
}

/// <summary>The settings of <see cref="MomentEstimator"/>.</summary>
public sealed record EstimationOptions
{
    /// <summary>Levenberg-Marquardt by default.</summary>
    public Optimizer Optimizer { get; init; }

    /// <summary>Two-step by default.</summary>
    public Weighting Weighting { get; init; }

    /// <summary>
    /// The first step's weight matrix. The default is the inverse of each moment's variance at the start values.
    /// </summary>
    public double[,]? FirstWeight { get; init; }

    /// <summary>Whether the moments' covariance is taken around their mean. Stata's is not, by default.</summary>
    public bool CenterCovariance { get; init; } = true;

    /// <summary>The number of searches: one from the start values, the rest from random points around them.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>The most iterations of one search.</summary>
    public int MaxIterations { get; init; } = 300;

    /// <summary>The number of fresh simulations that measure simulation error. Zero leaves it out.</summary>
    public int SimulationReplicates { get; init; } = 24;

    /// <summary>The seed of the random starts and the fresh simulations.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>The most threads to use. No result depends on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// Where the first search begins, in place of the parameters' start values. The first weight is taken there too.
    /// </summary>
    internal double[]? From { get; init; }

    internal Edition Edition { get; init; } = Edition.Second;

    /// <summary>The moments to leave out and the first weight, by name.</summary>
    internal MomentChoice Choice { get; init; } = MomentChoice.Usual;

    internal void Check()
    {
        var fault = this switch
        {
            { Starts: < 1 } => "The number of starts must be at least 1.",
            { MaxIterations: < 1 } => "The iteration limit must be at least 1.",
            { Threads: < 1 } => "The number of threads must be at least 1.",
            { SimulationReplicates: < 0 or 1 } =>
                "Simulation error needs at least 2 replicates. Give 0 to leave it out.",
            { Weighting: Weighting.Identity, FirstWeight: not null } =>
                "Identity weighting has no use for a first weight. Choose one-step weighting.",
            _ when !Enum.IsDefined(Optimizer) || !Enum.IsDefined(Weighting) =>
                "Unknown optimizer or weighting. Choose a named one.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
