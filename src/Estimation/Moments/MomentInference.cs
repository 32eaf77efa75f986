using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>The standard errors and tests at the end of a search. Short of a minimum, there are none.</summary>
internal sealed record MomentInference
{
    /// <summary>
    /// The J test is said to reject below this. It is strict, so that a right model is seldom doubted.
    /// </summary>
    public const double RejectionLevel = 0.001;

    // Simulation error that may decide the J test is measured again, on this many sets of draws.
    private const int ManyRedraws = 256;

    // The test is in doubt if its p-value is below the first, unless J per degree of freedom reaches the second.
    private const double DoubtfulPValue = 0.1;
    private const double PlainlyWrong = 30;

    // A moment is fitted exactly, and has no t, if fitting leaves no more than this share of its variance.
    private const double ExactFit = 1e-6;

    public SimulationError Simulation { get; private init; } = SimulationError.None;

    /// <summary>Of all parameters, with NaN for each that has no standard error.</summary>
    public double[,]? Covariance { get; private init; }

    /// <summary>The part of <see cref="Covariance"/> that is simulation error.</summary>
    public double[,]? SimulatedPart { get; private init; }

    /// <summary>Each moment's error over its standard error after fitting.</summary>
    public double?[]? TStatistics { get; private init; }

    public JTest? J { get; private init; }

    /// <summary>J as if the units were independent. If it rejects, the model's own covariance is wrong.</summary>
    public JTest? IndependentJ { get; private init; }

    /// <summary>The moments' sampling covariance, with any clusters.</summary>
    public double[,]? Sampling { get; private init; }

    /// <summary>The clusters, if the errors are corrected for their number.</summary>
    public Clustering? Clustering { get; private init; }

    /// <summary>As <see cref="Covariance"/>, but allowing for a wrong model. Only for one that J rejects.</summary>
    public double[,]? RobustCovariance { get; private init; }

    /// <summary>For each parameter, why its interval is in doubt, or null.</summary>
    public string?[]? Cautions { get; private init; }

    public bool IsRejected => J?.PValue < RejectionLevel;

    /// <summary>
    /// The steps are:
    /// <list type="number">
    /// <item>Take the Jacobian G in the parameters that were fitted.</item>
    /// <item>Add simulation error to the moments' sampling covariance, which gives Ω.</item>
    /// <item>From G and Ω, compute the parameters' covariance, each moment's t, and J.</item>
    /// </list>
    /// </summary>
    public static MomentInference Of(MomentSearch search, EstimationSteps steps)
    {
        var fit = steps.Best;
        if (!fit.IsStationary)
        {
            return new MomentInference();
        }

        var errors = fit.End.At.Outputs;
        var fitted = FittedCoordinates(search.Space, fit);
        var jacobian = JacobianOf(search.Space, fit.End, fitted);

        // docs/estimator.md (5). A weight that ignored the clusters leaves them to the standard errors.
        var clustering = search.WeightIgnoresClusters || steps.Model is not null ? search.Clustering : null;
        var sampling = clustering is null ? fit.End.Covariance : search.Covariance(fit.End.At, ClusterUse.Corrected);
        var simulation = MeasureSimulation(search, fit.End, jacobian);
        var total = simulation.Covariance is null ? sampling : sampling.Plus(simulation.Covariance);

        // docs/estimator.md (6).
        var bread = Sandwich.Bread(steps.Root, jacobian);
        double[,] CovarianceFrom(double[,] ofMoments) =>
            AmongAllParameters(bread.Sandwich(ofMoments), search.Space, fitted, fit.Flat);

        var independent = search.Problem.IsTestable ? Test(search, steps, jacobian, simulation.Covariance) : null;
        var test = independent;
        if (clustering is not null && test is not null)
        {
            var unexplained = Sandwich.Unexplained(jacobian, fit.End.Covariance, simulation.Covariance);
            test = clustering.Test(unexplained.Times(errors), unexplained.Sandwich(total));
        }

        var fittedVariances = Sandwich.FittedVariances(jacobian, bread, total);
        return new MomentInference
        {
            Simulation = simulation,
            Sampling = sampling,
            Clustering = clustering,
            Covariance = CovarianceFrom(total),
            SimulatedPart = simulation.Covariance is null ? null : CovarianceFrom(simulation.Covariance),
            TStatistics = Studentise(errors, fittedVariances, sampling, total),
            J = test,
            IndependentJ = independent,
        };
    }

    /// <summary>
    /// Adds what takes many more solutions: errors for a rejected model, or else checks of the intervals.
    /// </summary>
    public MomentInference Completed(MomentSearch search, EstimationSteps steps)
    {
        var fitted = FittedCoordinates(search.Space, steps.Best);
        if (!steps.Best.Converged || fitted.Length == 0 || !search.Problem.HasObservations)
        {
            return this;
        }

        if (IsRejected)
        {
            var robust = Misspecification.Covariance(search, steps, fitted, Simulation.Covariance);
            return this with
            {
                RobustCovariance = robust is null
                    ? null
                    : AmongAllParameters(robust, search.Space, fitted, steps.Best.Flat),
            };
        }

        var covariance = Covariance!.Block([.. fitted.Select(coordinate => search.Space.Free[coordinate])]);
        return this with { Cautions = new Cautions(search, steps, fitted, covariance).All() };
    }

    private static JTest? Test(MomentSearch search, EstimationSteps steps, double[,] jacobian, double[,]? simulation)
    {
        // Under an efficient weight from the data, J uses the covariance behind it, which makes it Hansen's statistic.
        var end = steps.Best.End;
        var isHansen = search.Options.Weighting.IsEfficient() && steps.Model is null;
        var sampling = isHansen ? steps.WeightCovariance : end.Covariance;
        var test = Sandwich.Test(end.At.Outputs, jacobian, sampling, simulation);
        if (test is null || steps.Model is null)
        {
            return test;
        }

        return Sandwich.Widened(test, steps.Model.ExcessVariance(Sandwich.Unexplained(jacobian, sampling, simulation)));
    }

    private static double[,] JacobianOf(SearchSpace space, Position end, int[] fitted) =>
        space.PerUnitOfParameter(end.Slopes!.Values, end.At.X).KeepColumns(fitted);

    /// <summary>Coordinates on a bound are treated as fixed, and so is one of each flat direction.</summary>
    private static int[] FittedCoordinates(SearchSpace space, Fit fit) =>
        [.. space.Box.Interior(fit.End.At.X).Except(fit.Flat.Redundant)];

    private static SimulationError MeasureSimulation(MomentSearch search, Position end, double[,] jacobian)
    {
        var simulation = SimulationError.Measure(search, end.At, search.Options.SimulationReplicates);
        if (simulation.Solved >= ManyRedraws || !simulation.IsLargeBeside(end.Covariance))
        {
            return simulation;
        }

        // Simulation error that rivals sampling error must be well measured, or J rejects a right model. No more is
        // spent on a plainly wrong one.
        var test = Sandwich.Test(end.At.Outputs, jacobian, end.Covariance, simulation.Covariance);
        var isInDoubt = test is { PValue: < DoubtfulPValue } && test.Statistic < PlainlyWrong * test.Df;
        return isInDoubt ? SimulationError.Measure(search, end.At, ManyRedraws) : simulation;
    }

    /// <summary>Places the fitted coordinates' covariance among NaNs. Those in a flat direction stay NaN.</summary>
    private static double[,] AmongAllParameters(
        double[,] ofFitted,
        SearchSpace space,
        int[] fitted,
        FlatDirections flat
    )
    {
        var count = space.Parameters.Count;
        var covariance = Dense.Matrix(count, count, (_, _) => double.NaN);
        int[] identified = [.. Dense.Indices(fitted.Length).Where(a => !flat.Involved.Contains(fitted[a]))];
        foreach (var a in identified)
        {
            foreach (var b in identified)
            {
                covariance[space.Free[fitted[a]], space.Free[fitted[b]]] = ofFitted[a, b];
            }
        }

        return covariance;
    }

    private static double?[] Studentise(double[] errors, double[] fittedVariances, double[,] sampling, double[,] total)
    {
        var statistics = new double?[errors.Length];
        for (var k = 0; k < errors.Length; k++)
        {
            var variesInData = sampling[k, k] > 0;
            if (variesInData && fittedVariances[k] > ExactFit * total[k, k])
            {
                // docs/estimator.md (8).
                statistics[k] = errors[k] / Math.Sqrt(fittedVariances[k]);
            }
        }

        return statistics;
    }
}
