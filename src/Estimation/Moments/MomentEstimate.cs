using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>One parameter's estimate.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Estimate">Its value.</param>
/// <param name="Se">
/// Null if it is fixed, on a bound or not identified, or if the search ended short of a minimum.
/// </param>
/// <param name="IsFixed">Whether it was held at its start value.</param>
/// <param name="AtBound">Whether the estimate rests on a bound.</param>
public sealed record ParameterEstimate(string Name, double Estimate, double? Se, bool IsFixed, bool AtBound)
{
    /// <summary>The share of its variance that is simulation error.</summary>
    public double? SimulationShare { get; init; }

    /// <summary>A standard error that allows for a wrong model. It is given only where the J test rejects.</summary>
    public double? RobustSe { get; init; }

    /// <summary>
    /// Why its interval may cover less often than it says, in a few words. Null if nothing suggests so.
    /// </summary>
    public string? Caution { get; init; }
}

/// <summary>The test of the overidentifying restrictions, chi-squared if the model is right.</summary>
/// <param name="Statistic">Hansen's J.</param>
/// <param name="Df">Its degrees of freedom.</param>
/// <param name="PValue">The chance of a larger J if the model is right.</param>
public sealed record JTest(double Statistic, int Df, double PValue);

/// <summary>How one moment is fitted.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Data">The data's side, where the problem splits its moments.</param>
/// <param name="Model">The model's side, where the problem splits its moments and could be solved.</param>
/// <param name="Se">The sampling error of the moment, given the parameters.</param>
/// <param name="T">
/// Data minus model over its standard error after fitting. Null for a moment that is constant or fitted exactly.
/// </param>
public sealed record MomentFit(string Name, double? Data, double? Model, double? Se, double? T);

/// <summary>Where one start led, under the final weight.</summary>
/// <param name="Objective">Null if the model could not be solved at this start.</param>
/// <param name="Converged">Whether this search passed the convergence check.</param>
/// <param name="ReachedBest">Whether it ended within a tenth of a standard error of the estimate.</param>
/// <param name="Values">Where it ended.</param>
internal sealed record StartResult(double? Objective, bool Converged, bool ReachedBest, double[] Values);

/// <summary>The result of <see cref="MomentEstimator"/>. What could not be computed is null.</summary>
public sealed record MomentEstimate
{
    internal MomentEstimate() { }

    /// <summary>
    /// Whether the estimate was checked to be an isolated stationary point of the objective, within the bounds.
    /// </summary>
    public bool Converged { get; internal init; }

    /// <summary>Why the search stopped, as a sentence.</summary>
    public string Status { get; internal init; } = "";

    /// <summary>In the order of the problem, fixed ones included.</summary>
    public IReadOnlyList<ParameterEstimate> Parameters { get; internal init; } = [];

    /// <summary>The estimates as a parameter vector, fixed parameters included.</summary>
    public double[] Values => [.. Parameters.Select(p => p.Estimate)];

    /// <summary>
    /// The covariance of <see cref="Values"/>, with NaN for each parameter that has no standard error.
    /// </summary>
    public double[,]? Covariance { get; internal init; }

    /// <summary>
    /// Where the standard errors rest on a limited number of clusters, the degrees of freedom of the t distribution
    /// from which to make intervals. Null where the normal will do.
    /// </summary>
    public double? DegreesOfFreedom { get; internal init; }

    /// <summary>Null without overidentifying restrictions, with too few clusters, or short of a minimum.</summary>
    public JTest? J { get; internal init; }

    /// <summary>How each moment is fitted.</summary>
    public IReadOnlyList<MomentFit> Moments { get; internal init; } = [];

    /// <summary>What must be known before the estimate is used.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>g′Wg, for g the mean errors of the moments and W the last weight matrix.</summary>
    public double? Objective { get; internal init; }

    /// <summary>How often the model was solved.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>The covariance behind each <see cref="ParameterEstimate.RobustSe"/>.</summary>
    internal double[,]? RobustCovariance { get; init; }

    /// <summary>Whether the last weight came from the model's own covariance.</summary>
    internal bool WeightIsModels { get; init; }

    /// <summary>One entry for each start.</summary>
    internal IReadOnlyList<StartResult> Starts { get; init; } = [];

    /// <summary>Whether every start at which the model could be solved led to the estimate.</summary>
    internal bool StartsAgree => Starts.All(start => start.Objective is null || start.ReachedBest);

    /// <summary>Data minus model at the estimate.</summary>
    internal double[]? Errors { get; init; }

    /// <summary>The last step's weight matrix.</summary>
    internal double[,]? Weight { get; init; }

    /// <summary>The sampling covariance of <see cref="Errors"/>, which falls with the number of units.</summary>
    internal double[,]? MomentCovariance { get; init; }

    /// <summary>The root A of <see cref="Weight"/>, with W = A′A.</summary>
    internal double[,]? Root { get; init; }

    /// <summary>The sampling covariance behind the standard errors, with clusters and sampling weights.</summary>
    internal double[,]? Sampling { get; init; }

    /// <summary>The settings of an estimate by moments, with its <see cref="MomentChoice"/> carried out.</summary>
    internal EstimationOptions? Options { get; init; }

    /// <summary>What an estimate by maximum likelihood maximized.</summary>
    internal Likelihood.LikelihoodProblem? Likelihood { get; init; }

    /// <summary>The estimate under the first weight.</summary>
    internal double[]? FirstStepValues { get; init; }

    /// <summary>What bootstrap replicates start from. Null unless the estimate converged.</summary>
    internal Bootstrap.BootstrapAnchor? Anchor { get; init; }

    /// <summary>The estimate of some of the parameters, under other names. It has no moments.</summary>
    internal MomentEstimate Of(IReadOnlyList<int> places, IEnumerable<Parameter> named) =>
        this with
        {
            Parameters = [.. places.Zip(named, (place, name) => Parameters[place] with { Name = name.Name })],
            Covariance = Covariance?.Block(places),
            RobustCovariance = RobustCovariance?.Block(places),
            Moments = [],
        };
}
