using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Stages;

/// <summary>
/// The same model under the other usual weighting.
/// A right model gives about the same estimates under both; a wrong one need not.
/// </summary>
internal sealed record WeightingComparison(
    Weighting Weighting,
    bool Converged,
    IReadOnlyList<ParameterEstimate> Parameters,
    IReadOnlyList<string> Warnings
)
{
    public const string FileName = "estimate-weightings.csv";

    // Sampling error alone rarely puts two estimates this many standard errors apart.
    private const double LargestChanceGap = 3;

    /// <summary>
    /// Diagonal weights beside efficient ones, and efficient ones beside any other.
    /// The search starts from the first step.
    /// </summary>
    public static WeightingComparison Compute(
        Stage stage,
        Study study,
        MomentProblem problem,
        EstimationOptions options,
        MomentEstimate main
    )
    {
        var mainIsEfficient = options.Weighting is Weighting.TwoStep or Weighting.Iterated;
        var weighting = mainIsEfficient ? Weighting.Diagonal : Weighting.TwoStep;
        var progress = stage.Reporter($"{NameOf(weighting)} weights, ");

        // A search from the main estimate's first step begins with the diagonal weight, so one step is enough for that.
        var search = options with
        {
            Weighting = weighting == Weighting.Diagonal ? Weighting.OneStep : weighting,
            Starts = 1,
            From = main.FirstStepValues,
        };
        var other = MomentEstimator.Estimate(problem, search, progress, stage.Cancellation);
        var warnings = other.Converged ? study.Implausibilities(stage, other.Values) : [other.Status];
        return new WeightingComparison(
            weighting,
            other.Converged,
            other.Parameters,
            [.. warnings.Select(warning => $"Under {NameOf(weighting)} weights: {warning}")]
        );
    }

    public static string NameOf(Weighting weighting) =>
        weighting switch
        {
            Weighting.Diagonal => "diagonal",
            Weighting.Identity => "identity",
            Weighting.OneStep => "given",
            _ => "efficient",
        };

    public Table Beside(EstimateResult main)
    {
        var mainName = NameOf(main.Weighting);
        var otherName = NameOf(Weighting);
        var otherHeading = Converged ? otherName : $"{otherName} (not converged)";
        return new Table(
            FileName,
            "Estimates under two weightings",
            ["parameter", mainName, $"{mainName} se", otherHeading, $"{otherName} se"],
            main.Parameters.Zip(Parameters, Row)
        );
    }

    /// <summary>The parameter that moves most, if any moves by more than sampling explains.</summary>
    public string? Disagreement(IReadOnlyList<ParameterEstimate> main)
    {
        if (!Converged)
        {
            return null;
        }

        var farApart = main.Zip(Parameters).Where(pair => AreFarApart(pair.First, pair.Second)).ToArray();
        if (farApart.Length == 0)
        {
            return null;
        }

        var (inMain, inOther) = farApart.MaxBy(pair => Gap(pair.First, pair.Second));
        var (mainValue, otherValue) = Contrast.Of(inMain.Estimate, inOther.Estimate, digits: 3);
        return $"The estimates depend on the weights: {inMain.Name} is {mainValue}, "
            + $"but {otherValue} under {NameOf(Weighting)} weights. "
            + "Neither fit is the true one; each is a compromise among moments that the model cannot all match.";
    }

    private static bool AreFarApart(ParameterEstimate main, ParameterEstimate other)
    {
        var gap = Gap(main, other);
        return double.IsFinite(gap) && gap > LargestChanceGap;
    }

    // The distance in units of the larger standard error. It is not finite if neither estimate has one.
    private static double Gap(ParameterEstimate main, ParameterEstimate other) =>
        Math.Abs(main.Estimate - other.Estimate) / Math.Max(main.Se ?? 0, other.Se ?? 0);

    private static Cell[] Row(ParameterEstimate main, ParameterEstimate other) =>
        [
            main.Name,
            Cell.Number(main.Estimate, main.Se),
            Error(main),
            Cell.Number(other.Estimate, other.Se),
            Error(other),
        ];

    private static Cell Error(ParameterEstimate parameter) =>
        parameter switch
        {
            { IsFixed: true } => Cell.Text("fixed"),
            { AtBound: true } => Cell.Text("at bound"),
            _ => Cell.StandardError(parameter.Se),
        };
}
