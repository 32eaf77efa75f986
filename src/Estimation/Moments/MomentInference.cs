using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Moments;

/// <summary>The standard errors and tests at the end of a search. Short of a minimum, there are none.</summary>
internal sealed record MomentInference
{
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
        var jacobian = search.Space.PerUnitOfParameter(fit.End.Slopes!.Values, fit.End.At.X).KeepColumns(fitted);

        // docs/estimator.md (5).
        var sampling = fit.End.Covariance;
        var simulation = MeasureSimulation(search, fit.End, jacobian);
        var total = simulation.Covariance is null ? sampling : sampling.Plus(simulation.Covariance);

        // docs/estimator.md (6).
        var bread = Sandwich.Bread(steps.Root, jacobian);
        double[,] CovarianceFrom(double[,] ofMoments) =>
            AmongAllParameters(bread.Sandwich(ofMoments), search.Space, fitted, fit.Flat);

        // Under an efficient weight J uses the covariance behind that weight, which makes it Hansen's statistic.
        var testSampling = search.Options.Weighting.IsEfficient() ? steps.WeightCovariance : sampling;
        var fittedVariances = Sandwich.FittedVariances(jacobian, bread, total);
        return new MomentInference
        {
            Simulation = simulation,
            Covariance = CovarianceFrom(total),
            SimulatedPart = simulation.Covariance is null ? null : CovarianceFrom(simulation.Covariance),
            TStatistics = Studentise(errors, fittedVariances, sampling, total),
            J = search.Problem.IsTestable ? Sandwich.Test(errors, jacobian, testSampling, simulation.Covariance) : null,
        };
    }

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
