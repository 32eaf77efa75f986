using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Moments;

/// <summary>Turns the end of a search into standard errors, tests and the fit of each moment.</summary>
internal static class EstimateReport
{
    private const int ManyRedraws = 256;

    public static MomentEstimate Unsolved(MomentSearch search)
    {
        const string Status =
            "The estimate did not converge: the model could not be solved at the start values. Give others, or ask for more starts.";
        return new MomentEstimate
        {
            Converged = false,
            Status = Status,
            Warnings = [Status],
            Parameters =
            [
                .. search.Space.Parameters.Select(p => new ParameterEstimate(p.Name, p.Start, null, p.IsFixed, false)),
            ],
            Moments =
            [
                .. search.Problem.MomentNames.Select(
                    (name, i) => new MomentFit(name, search.Problem.DataMoments?[i], null, null, null)
                ),
            ],
            Evaluations = search.Evaluations,
        };
    }

    public static MomentEstimate Of(MomentSearch search, EstimationSteps steps)
    {
        var (problem, space, fit) = (search.Problem, search.Space, steps.Best);
        var (at, sampling, slopes) = (fit.End.At, fit.End.Covariance, fit.End.Slopes?.Values);
        var (values, units, count) = (space.ToParameters(at.X), space.Slopes(at.X), space.Parameters.Count);
        var jacobian = slopes is null
            ? null
            : Dense.Matrix(at.Outputs.Length, count, (k, i) =>
                Array.IndexOf(space.Free, i) is >= 0 and var c ? slopes[k, c] / units[c] : 0
            );

        // Parameters on a bound are treated as fixed, and so is one parameter of each flat direction.
        int[] bound = [.. space.Free.Where((_, c) => space.Box.OnBound(at.X, c))];
        int[] fitted = [.. space.Free.Except(bound).Except(fit.Flat.Redundant.Select(c => space.Free[c]))];
        int[] identified = [.. fitted.Except(fit.Flat.Involved.Select(c => space.Free[c]))];
        var (simulation, centre, redraws) = fit.IsStationary
            ? SimulationError(search, at, search.Options.SimulationReplicates)
            : (null, null, null);

        // Simulation error that rivals sampling error must be well measured, or J rejects a right model. No more is spent on a plainly wrong one.
        if (
            simulation is not null
            && redraws < ManyRedraws
            && EstimateWarnings.SimulationIsLarge(sampling, simulation)
            && Sandwich.Test(at.Outputs, jacobian!.KeepColumns(fitted), sampling, simulation) is { PValue: < 0.1 } first
            && first.Statistic < 30 * first.Df
        )
        {
            (simulation, centre, redraws) = SimulationError(search, at, ManyRedraws);
        }

        var total = simulation is null ? sampling : sampling.Plus(simulation);
        double[,]? covariance = null,
            simulated = null;
        double[]? fittedVariances = null;
        JTest? test = null;
        if (fit.IsStationary)
        {
            var g = jacobian!.KeepColumns(fitted);
            var bread = Sandwich.Bread(steps.Root, g);
            double[,] Spread(double[,] v) =>
                Dense.Matrix(count, count, (i, j) =>
                    identified.Contains(i) && identified.Contains(j)
                        ? v[Array.IndexOf(fitted, i), Array.IndexOf(fitted, j)]
                        : double.NaN
                );

            covariance = Spread(bread.Sandwich(total));
            simulated = simulation is null ? null : Spread(bread.Sandwich(simulation));
            fittedVariances = Sandwich.FittedVariances(g, bread, total);
            var efficient = search.Options.Weighting is Weighting.TwoStep or Weighting.Iterated;
            test = problem.IsTestable
                ? Sandwich.Test(at.Outputs, g, efficient ? steps.WeightCovariance : sampling, simulation)
                : null;
        }

        var data = problem.DataMoments;
        var estimate = new MomentEstimate
        {
            Converged = fit.Converged && steps.Settled,
            Status = EstimateWarnings.Status(search, steps),
            Parameters =
            [
                .. space.Parameters.Select(
                    (p, i) =>
                        new ParameterEstimate(
                            p.Name,
                            values[i],
                            covariance?[i, i] > 0 ? Math.Sqrt(covariance[i, i]) : null,
                            p.IsFixed,
                            bound.Contains(i)
                        )
                        {
                            SimulationShare = covariance?[i, i] > 0 ? simulated?[i, i] / covariance[i, i] : null,
                        }
                ),
            ],
            Covariance = covariance,
            J = test,
            Moments =
            [
                .. problem.MomentNames.Select(
                    (name, k) =>
                        new MomentFit(
                            name,
                            data?[k],
                            data?[k] - at.Outputs[k],
                            Math.Sqrt(sampling[k, k]),
                            sampling[k, k] > 0 && fittedVariances?[k] > 1e-6 * total[k, k]
                                ? at.Outputs[k] / Math.Sqrt(fittedVariances[k])
                                : null
                        )
                ),
            ],
            Warnings = [],
            Objective = at.Value,
            Evaluations = search.Evaluations,
            Starts =
            [
                .. steps.Starts.Select(start =>
                    start is null
                        ? new StartResult(null, false, false, [])
                        : new StartResult(
                            start.End.At.Value,
                            start.Converged,
                            search.Separation(fit.End, start.End.At.X, steps.Root) < 0.1,
                            space.ToParameters(start.End.At.X)
                        )
                ),
            ],
            Errors = at.Outputs,
            Weight = steps.Root.Gram(),
            MomentCovariance = sampling,
            SimulationCovariance = simulation,
            FirstStepValues = space.ToParameters(steps.First.End.At.X),
        };
        return estimate with
        {
            Warnings = [.. EstimateWarnings.Of(estimate, search, steps, redraws)],
            Anchor = estimate.Converged ? BootstrapAnchor.Of(space, steps, centre ?? at.Outputs, simulation) : null,
        };
    }

    /// <summary>The errors' covariance and mean over fresh draws, and how many could be solved, or nulls if nothing is simulated.</summary>
    private static (double[,]? Covariance, double[]? Mean, int? Solved) SimulationError(
        MomentSearch search,
        Trial at,
        int replicates
    )
    {
        var (options, seed) = (search.Options, SeededRandom.Derive(search.Options.Seed, Streams.SimulationError));
        if (search.Problem.Redraw(SeededRandom.Derive(seed, 0)) is not { } first)
        {
            return (null, null, null);
        }

        double[][] draws =
        [
            .. Workers
                .Map(replicates, options.Threads, r =>
                {
                    var copy = r == 0 ? first : search.Problem.Redraw(SeededRandom.Derive(seed, r));
                    return (search.Solve(at.X, at.State, copy) ?? search.Solve(at.X, null, copy))?.Outputs;
                })
                .OfType<double[]>(),
        ];
        if (draws.Length < 2)
        {
            return (null, null, draws.Length);
        }

        var mean = Dense.Vector(at.Outputs.Length, k => draws.Average(errors => errors[k]));
        return (
            Dense
                .Matrix(draws.Length, mean.Length, (r, k) => (draws[r][k] - mean[k]) / Math.Sqrt(draws.Length - 1))
                .Gram(),
            mean,
            draws.Length
        );
    }
}
