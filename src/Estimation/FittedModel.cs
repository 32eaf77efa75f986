using Counteroffer.Data;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using Counteroffer.Estimation.Restrictions;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation;

/// <summary>
/// A problem with its estimate, for what comes next: the bootstrap, sensitivities and tests of restrictions. Each keeps
/// the options that the estimate was made with.
/// </summary>
public sealed class FittedModel
{
    private readonly MomentProblem problem;
    private readonly MomentEstimate estimate;

    /// <summary>Pairs a problem with its estimate.</summary>
    /// <param name="problem">The problem that was estimated.</param>
    /// <param name="estimate">What <see cref="MomentEstimator.Estimate"/> gave for it.</param>
    /// <exception cref="InputException">The estimate did not converge, or is of another problem.</exception>
    public FittedModel(MomentProblem problem, MomentEstimate estimate)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(estimate);
        if (!estimate.Converged)
        {
            throw new InputException($"Nothing can be built on this estimate. {estimate.Status}");
        }

        var inProblem = problem.Parameters.Select(parameter => (parameter.Name, parameter.IsFixed));
        var inEstimate = estimate.Parameters.Select(parameter => (parameter.Name, parameter.IsFixed));
        var moments = estimate.Moments.Select(moment => moment.Name);
        if (!inProblem.SequenceEqual(inEstimate) || !problem.MomentNames.SequenceEqual(moments))
        {
            throw new InputException(
                "The estimate has other parameters or moments than the problem. Give the problem that was estimated."
            );
        }

        this.problem = problem;
        this.estimate = estimate;
    }

    /// <summary>
    /// Estimates again on units, or whole clusters, drawn with replacement. Units keep their sampling weights, and a
    /// model that simulates gets fresh draws. No result depends on the number of threads.
    /// </summary>
    /// <param name="replicates">How many samples to draw.</param>
    /// <param name="level">The coverage of the intervals.</param>
    /// <param name="seed">With a replicate's number, it decides all that is random in it.</param>
    /// <param name="progress">Told of each replicate that ends, perhaps from several threads.</param>
    /// <param name="cancellation">Stops the work before the next evaluation.</param>
    /// <exception cref="InputException">The number of replicates or the level is not valid.</exception>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    public BootstrapEstimate Bootstrap(
        int replicates = 200,
        double level = Critical.UsualLevel,
        ulong seed = 1,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (replicates < 2 || level is not (> 0 and < 1))
        {
            throw new InputException("Give the bootstrap at least 2 replicates, and a level such as 0.95, below 1.");
        }

        var bootstrap = new MomentBootstrap(problem, estimate.Options!, estimate.Anchor!, seed);
        var done = 0;
        var all = Workers.Map(replicates, estimate.Options!.Threads, index =>
        {
            var replicate = bootstrap.Run(index, cancellation);
            progress?.Report($"{Interlocked.Increment(ref done)} of {replicates} replicates");
            return replicate;
        });
        var summary = BootstrapSummary.Of(
            problem.Parameters,
            estimate.Values,
            estimate.J?.Statistic,
            all,
            level,
            estimate.DegreesOfFreedom
        );
        return new BootstrapEstimate(summary, all, level);
    }

    /// <summary>
    /// How each estimate depends on each moment. A parameter that is fixed or on a bound has no entry. The model is not
    /// solved again.
    /// </summary>
    public IReadOnlyList<Sensitivity> Sensitivities()
    {
        var fit = FittedProblem.Of(problem, estimate);
        return Sensitivity.Of(
            [.. fit.Interior.Select(place => fit.Estimates[place].Name)],
            fit.Jacobian.KeepColumns(fit.Interior),
            fit.Root,
            fit.Covariance,
            estimate.Options!.Threads
        );
    }

    /// <summary>Tests linear equations in the parameters, by Wald's statistic and by the difference in J.</summary>
    /// <param name="restriction">Such as "a = 0.5", "2*a - b = 1", "a = b = c" or "a = 0, b = 1".</param>
    /// <param name="cancellation">Stops the restricted search before the next evaluation.</param>
    /// <exception cref="InputException">
    /// It cannot be read, names no free parameter, contradicts itself or lies outside the bounds.
    /// </exception>
    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    public RestrictionTest Test(string restriction, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(restriction);
        Restriction parsed;
        try
        {
            parsed = Restriction.Of(restriction, problem.Parameters);
        }
        catch (InputException fault)
        {
            throw new InputException($"The restriction {Quoted.Text(restriction)} {fault.Message}", fault);
        }

        return RestrictionTester.Test(new UnrestrictedMoments(problem, estimate, cancellation), parsed);
    }
}
