using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The likelihood-ratio test that sellers have all the bargaining skill. That lies on the edge of the model, so the
/// p-value is approximate.
/// </summary>
internal sealed record TakeItOrLeaveItTest(double Statistic, int Df, double PValue)
{
    private static readonly string[] SkillKinds = ["skillLevel", "skillBySize"];

    /// <summary>Null if there is no skill to test, or either fit did not converge.</summary>
    public static TakeItOrLeaveItTest? Of(
        LikelihoodProblem problem,
        MomentEstimate estimate,
        EstimationOptions options,
        IProgress<string>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var df = FreeSkillParameters(estimate);
        if (df == 0 || !estimate.Converged)
        {
            return null;
        }

        // The restricted model is searched once, from the estimate. Only its likelihood is used.
        var restricted = WithoutSkill(problem);
        double[] start = [.. estimate.Parameters.Where(one => !IsSkill(one)).Select(one => one.Estimate)];
        var restrictedOptions = options with { Starts = 1, From = start, SimulationReplicates = 0 };
        var fit = LikelihoodEstimator.Estimate(restricted, restrictedOptions, progress, cancellation);
        if (!fit.Converged)
        {
            return null;
        }

        // An objective is minus a log likelihood. The p-value is the upper tail of the chi-squared distribution.
        var lostLikelihood = (fit.Objective - estimate.Objective) ?? double.NaN;
        var statistic = Math.Max(0, 2 * lostLikelihood);
        var pValue = SpecialFunctions.GammaUpperRegularized(df / 2.0, statistic / 2);
        return new TakeItOrLeaveItTest(statistic, df, pValue);
    }

    /// <summary>The degrees of freedom of the test. With none, there is nothing to test.</summary>
    public static int FreeSkillParameters(MomentEstimate estimate) =>
        estimate.Parameters.Count(parameter => IsSkill(parameter) && !parameter.IsFixed);

    private static bool IsSkill(ParameterEstimate parameter) => SkillKinds.Contains(Parameter.KindOf(parameter.Name));

    private static LikelihoodProblem WithoutSkill(LikelihoodProblem problem)
    {
        static LikelihoodPart Restricted(LikelihoodProblem part) =>
            ((NegotiatedLikelihood)part).Under(Protocol.TakeItOrLeaveIt);
        return problem is SegmentedLikelihood joint
            ? new SegmentedLikelihood(joint.Map.Without(SkillKinds), joint.Parts.Select(Restricted))
            : Restricted(problem);
    }
}
