using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Identification;

/// <summary>A problem at its converged estimate.</summary>
/// <param name="Problem">The model and its data.</param>
/// <param name="Estimates">Every parameter, fixed ones included.</param>
/// <param name="Jacobian">The errors' derivatives, moments by all parameters.</param>
/// <param name="Root">The root of the estimate's weight.</param>
/// <param name="Covariance">The moments' covariance, simulation error included.</param>
internal sealed record FittedProblem(
    MomentProblem Problem,
    IReadOnlyList<ParameterEstimate> Estimates,
    double[,] Jacobian,
    double[,] Root,
    double[,] Covariance
)
{
    // A search's tolerance leaves less than this share of a weighted moment's variance in the objective, and a nested
    // solver's rounding less than the second share of the objective itself.
    private const double SearchSlack = 0.05;
    private const double SolverSlack = 1e-4;

    public double[] Values => [.. Estimates.Select(p => p.Estimate)];

    /// <summary>
    /// The parameters that are neither fixed nor on a bound. As for standard errors, the others are held.
    /// </summary>
    public int[] Interior =>
        [.. Dense.Indices(Estimates.Count).Where(i => Estimates[i] is { IsFixed: false, AtBound: false })];

    public static FittedProblem Of(
        MomentProblem problem,
        IReadOnlyList<ParameterEstimate> estimates,
        BootstrapAnchor anchor,
        double[,] weight
    )
    {
        var slopes = anchor.Final.Jacobian
            ?? throw new ArgumentException("The estimate must have converged.", nameof(anchor));

        // The anchor has a column for each free parameter. Those of fixed ones stay zero.
        var moments = problem.MomentNames.Count;
        var jacobian = new double[moments, estimates.Count];
        foreach (var (column, place) in new SearchSpace(problem.Parameters).Free.Index())
        {
            for (var k = 0; k < moments; k++)
            {
                jacobian[k, place] = slopes[k][column];
            }
        }

        // docs/estimator.md (5).
        var covariance = Dense.Matrix(moments, moments, (k, l) =>
            anchor.Covariance[k][l] + (anchor.Simulation?[k][l] ?? 0)
        );
        return new FittedProblem(problem, estimates, jacobian, WeightRoots.Given(weight, moments), covariance);
    }

    /// <summary>At an estimate in memory, which also knows the covariance that allows for few clusters.</summary>
    public static FittedProblem Of(MomentProblem problem, MomentEstimate estimate)
    {
        var anchor = estimate.Anchor!;
        var moments = problem.MomentNames.Count;
        return Of(problem, estimate.Parameters, anchor, estimate.Weight!) with
        {
            Root = estimate.Root!,
            Covariance = Dense.Matrix(moments, moments, (k, l) =>
                estimate.Sampling![k, l] + (anchor.Simulation?[k][l] ?? 0)
            ),
        };
    }

    /// <summary>A large but plausible change in a parameter, in its own units.</summary>
    public double LargeChange(int i)
    {
        var parameter = Problem.Parameters[i];
        var size = Math.Abs(Estimates[i].Estimate);
        if (parameter.InLogs)
        {
            return size;
        }

        var sizeAtStart = parameter.Start == 0 ? 1 : Math.Abs(parameter.Start);
        return parameter.Scale ?? Math.Max(size, sizeAtStart);
    }

    /// <summary>docs/estimator.md (1), under the estimate's weight.</summary>
    public double Objective(double[] errors) => Math.Pow(Root.Times(errors).Norm(), 2);

    /// <summary>
    /// The fall in the objective that is beyond the search's tolerance and the rounding of a nested solver.
    /// </summary>
    public double RealFall(double objective)
    {
        var meanVariance = Root.Sandwich(Covariance).Diagonal().Average();
        return (SearchSlack * meanVariance) + (SolverSlack * objective);
    }

    /// <summary>Null where the model cannot be solved, whether from the warm start or afresh.</summary>
    public MomentValues? Solve(double[] values, MomentValues? near)
    {
        var solved = Problem.Evaluate(values, near);
        if (solved is null && near is not null)
        {
            solved = Problem.Evaluate(values, near: null);
        }

        return solved is not null && double.IsFinite(Objective(solved.Errors)) ? solved : null;
    }
}
