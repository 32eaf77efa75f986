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
    public double[] Values => [.. Estimates.Select(p => p.Estimate)];

    /// <summary>The parameters that are neither fixed nor on a bound. As for standard errors, the others are held.</summary>
    public int[] Interior =>
        [.. Dense.Indices(Estimates.Count).Where(i => Estimates[i] is { IsFixed: false, AtBound: false })];

    public static FittedProblem Of(
        MomentProblem problem,
        IReadOnlyList<ParameterEstimate> estimates,
        BootstrapAnchor anchor,
        double[,] weight
    )
    {
        var (free, moments) = (new SearchSpace(problem.Parameters).Free, problem.MomentNames.Count);
        var slopes = anchor.Final.Jacobian
            ?? throw new ArgumentException("The estimate must have converged.", nameof(anchor));
        return new FittedProblem(
            problem,
            estimates,
            Dense.Matrix(moments, estimates.Count, (k, i) =>
                Array.IndexOf(free, i) is >= 0 and var c ? slopes[k][c] : 0
            ),
            WeightRoots.Given(weight, moments),
            Dense.Matrix(moments, moments, (k, l) => anchor.Covariance[k][l] + (anchor.Simulation?[k][l] ?? 0))
        );
    }

    /// <summary>A large but plausible change in a parameter, in its own units.</summary>
    public double LargeChange(int i)
    {
        var (parameter, size) = (Problem.Parameters[i], Math.Abs(Estimates[i].Estimate));
        return parameter.InLogs
            ? size
            : parameter.Scale ?? Math.Max(size, parameter.Start == 0 ? 1 : Math.Abs(parameter.Start));
    }

    public double Objective(double[] errors) => Math.Pow(Root.Times(errors).Norm(), 2);

    /// <summary>The fall in the objective that is beyond the search's tolerance and the rounding of a nested solver.</summary>
    public double RealFall(double objective) =>
        (0.05 * Root.Sandwich(Covariance).Diagonal().Average()) + (1e-4 * objective);

    /// <summary>Null where the model cannot be solved, whether from the warm start or afresh.</summary>
    public MomentValues? Solve(double[] values, MomentValues? near) =>
        (Problem.Evaluate(values, near) ?? (near is null ? null : Problem.Evaluate(values, null))) is { } solved
        && double.IsFinite(Objective(solved.Errors))
            ? solved
            : null;
}
