using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>The likelihood-ratio test that sellers have all the bargaining skill. That lies on the edge of the model, so the p-value is approximate.</summary>
internal sealed record TakeItOrLeaveItTest(double Statistic, int Df, double PValue)
{
    /// <summary>Null if there is no skill to test, or either fit did not converge.</summary>
    public static TakeItOrLeaveItTest? Of(
        NegotiatedLikelihood problem,
        MomentEstimate estimate,
        EstimationOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var df = problem.Map.Bargains
            ? estimate.Parameters.Skip(NegotiatedParameters.SkillLevel).Take(2).Count(parameter => !parameter.IsFixed)
            : 0;
        if (df == 0 || !estimate.Converged)
        {
            return null;
        }

        var restricted = problem.Under(Protocol.TakeItOrLeaveIt);
        var fit = LikelihoodEstimator.Estimate(
            restricted,
            options with
            {
                Starts = 1,
                From = restricted.Map.Vector(problem.Map.Primitives(estimate.Values)),
            },
            progress,
            cancellation
        );
        var statistic = Math.Max(0, 2 * (fit.Objective - estimate.Objective) ?? double.NaN);
        return fit.Converged
            ? new TakeItOrLeaveItTest(statistic, df, SpecialFunctions.GammaUpperRegularized(df / 2.0, statistic / 2))
            : null;
    }
}
