using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Optimizers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>An estimate by maximum likelihood. A restricted search keeps its first step and its draws.</summary>
internal sealed class UnrestrictedLikelihood(
    LikelihoodProblem problem,
    MomentEstimate estimate,
    EstimationOptions options,
    CancellationToken cancellation
) : UnrestrictedFit(estimate)
{
    private readonly Lazy<Information?> information = new(() =>
        problem.Evaluate(estimate.Values, near: null, options.Threads) is { } point
            ? problem.Information(point, options.Threads)
            : null
    );

    // A derived parameter starts from its estimate, which shortens the work of deriving it.
    public override IReadOnlyList<Parameter> Parameters { get; } =
    [.. problem.Parameters.Select((p, i) => problem.IsDerived(i) ? p with { Start = estimate.Values[i] } : p)];

    public override string RiseName => "likelihood ratio";

    // No test could detect it.
    public override double Slack => 0.02;

    public override bool IsSearched(int parameter) => !problem.IsDerived(parameter);

    public override LocalShape? ShapeAmong(int[] moving)
    {
        if (information.Value is not { } curvature || curvature.Matrix.Block(moving).Cholesky() is null)
        {
            return null;
        }

        var movesAsEstimated = moving.All(place => !Estimate.Parameters[place].AtBound);
        var covariance = movesAsEstimated ? Estimate.Covariance! : Covariance(curvature, moving);
        return new LocalShape(Information.Inverse(curvature.Matrix, moving), covariance, covariance);
    }

    public override RestrictedEnd? Search(Substitution substitution, double[] start)
    {
        var search = new LikelihoodSearch(new Restricted(problem, substitution), options, progress: null, cancellation);
        if (search.From(search.Space.Nearest(start), refuseFlat: false) is not { } end)
        {
            return null;
        }

        var failure =
            end.Flat.Length > 0
                ? $"the likelihood is flat in {string.Join(", ", end.Flat)}"
                : Invariant($"the search ended {end.Distance:G2} standard errors short of a maximum");
        var rise = 2 * (end.At.Value - Estimate.Objective!.Value);
        return new RestrictedEnd(end.Point.Values, rise, end.Converged ? null : failure, Flat: []);
    }

    private double[,] Covariance(Information curvature, int[] moving)
    {
        var sampling = curvature.Covariance(moving);
        var simulated = options.SimulationReplicates == 0 ? null : curvature.OverDraws?.Invoke(moving, options);
        return simulated is null ? sampling : sampling.Plus(simulated);
    }

    private sealed class Restricted(LikelihoodProblem inner, Substitution substitution) : LikelihoodProblem
    {
        private readonly double[,] moves = substitution.Moves();

        public override IReadOnlyList<Parameter> Parameters => substitution.Parameters;

        public override int Units => inner.Units;

        public override ScoreClusters? Clusters => inner.Clusters;

        public override bool IsDerived(int parameter) => inner.IsDerived(parameter);

        public override LikelihoodPoint? Evaluate(double[] values, LikelihoodPoint? near, int threads) =>
            substitution.Filled(values) is { } filled ? inner.Evaluate(filled, near, threads) : null;

        public override double? MeanAt(double[] values, int threads) =>
            substitution.Filled(values) is { } filled ? inner.MeanAt(filled, threads) : null;

        public override double[] Gradient(LikelihoodPoint point, int threads) =>
            moves.Times(inner.Gradient(point, threads));

        public override Information Information(LikelihoodPoint point, int threads)
        {
            // Only the search uses it. A restricted fit gives no standard errors.
            var matrix = moves.Sandwich(inner.Information(point, threads).Matrix);
            return new Information(matrix, free => Likelihood.Information.Inverse(matrix, free));
        }

        public override LikelihoodProblem Resample(ulong seed) => new Restricted(inner.Resample(seed), substitution);
    }
}
