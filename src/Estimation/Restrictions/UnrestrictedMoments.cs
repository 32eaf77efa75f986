using Counteroffer.Estimation.Identification;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>An estimate by the method of moments. A restricted search keeps its weight and its draws.</summary>
/// <param name="problem">With the moments that were matched.</param>
/// <param name="estimate">A converged estimate of it.</param>
/// <param name="cancellation">Ends a search.</param>
internal sealed class UnrestrictedMoments(
    MomentProblem problem,
    MomentEstimate estimate,
    CancellationToken cancellation
) : UnrestrictedFit(estimate)
{
    private readonly FittedProblem fit = FittedProblem.Of(problem, estimate);

    public override IReadOnlyList<Parameter> Parameters { get; } =
        SolvableEdge.Narrow(problem.Parameters, estimate.Anchor!.Edges ?? []);

    public override string RiseName => "difference in J";

    public override double Slack => fit.RealFall(Estimate.Objective!.Value);

    public override LocalShape ShapeAmong(int[] moving)
    {
        var jacobian = fit.Jacobian.KeepColumns(moving);
        var amongAll = Dense.Identity(Parameters.Count).KeepColumns(moving);
        var byResiduals = amongAll.Times(fit.Root.Times(jacobian).LeftInverse());
        var inverseCurvature = byResiduals.Transposed().Gram();

        // docs/estimator.md (6).
        var bread = byResiduals.Times(fit.Root);
        var covariance = bread.Sandwich(fit.Covariance);
        var isHansen =
            Estimate is { WeightIsModels: false, DegreesOfFreedom: null } && Estimate.Options!.Weighting.IsEfficient();
        if (!isHansen)
        {
            return new LocalShape(inverseCurvature, covariance, covariance);
        }

        // Hansen's J takes the sampling covariance to be the one behind the weight, and under that V is H⁻¹.
        var simulation = fit.Covariance.Minus(Estimate.Sampling!);
        return new LocalShape(inverseCurvature, covariance, inverseCurvature.Plus(bread.Sandwich(simulation)));
    }

    public override RestrictedEnd? Search(Substitution substitution, double[] start)
    {
        var space = new SearchSpace(substitution.Parameters);
        var search = new MomentSearch(new Restricted(problem, substitution), space, Estimate.Options!, cancellation);
        if (search.Solve(space.Nearest(start), near: null) is not { } at)
        {
            return null;
        }

        var from = new Position(at, Estimate.MomentCovariance!);
        var end = search.Minimize(from, fit.Root, watch: _ => { }, keepsCovariance: true);
        return new RestrictedEnd(
            substitution.Filled(space.ToParameters(end.End.At.X))!,
            Rise: fit.Objective(end.End.At.Outputs) - Estimate.Objective!.Value,
            Failure: end.IsStationary ? null : EstimateStatus.Failure(search, end),
            Flat: [.. end.Flat.Involved.Select(space.Name)]
        );
    }

    private sealed class Restricted(MomentProblem unrestricted, Substitution substitution) : ProblemView(unrestricted)
    {
        public override IReadOnlyList<Parameter> Parameters => substitution.Parameters;

        protected override MomentProblem Over(MomentProblem copy) => new Restricted(copy, substitution);

        protected override double[]? InnerPoint(double[] parameters) => substitution.Filled(parameters);
    }
}
