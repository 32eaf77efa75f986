using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Stages;

/// <summary>The same model under the other usual weighting. A right model gives about the same estimates under both; a wrong one need not.</summary>
internal sealed record WeightingComparison(
    Weighting Weighting,
    bool Converged,
    IReadOnlyList<ParameterEstimate> Parameters,
    IReadOnlyList<string> Warnings
)
{
    public const string FileName = "estimate-weightings.csv";

    /// <summary>Diagonal weights beside efficient ones, and efficient ones beside any other. The search starts from the first step.</summary>
    public static WeightingComparison Compute(
        Stage stage,
        Study study,
        MomentProblem problem,
        EstimationOptions options,
        MomentEstimate main
    )
    {
        var weighting = options.Weighting is Weighting.TwoStep or Weighting.Iterated
            ? Weighting.Diagonal
            : Weighting.TwoStep;
        var progress = stage.Reporter($"{NameOf(weighting)} weights, ");

        // From there, the first weight is already the diagonal one.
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
            _ => "efficient",
        };

    public Table Beside(EstimateResult main) =>
        new(
            FileName,
            "Estimates under two weightings",
            [
                "parameter",
                NameOf(main.Weighting),
                $"{NameOf(main.Weighting)} se",
                NameOf(Weighting) + (Converged ? "" : " (not converged)"),
                $"{NameOf(Weighting)} se",
            ],
            main.Parameters.Zip(Parameters, (a, b) =>
                new[] { a.Name, Cell.Number(a.Estimate, a.Se), Error(a), Cell.Number(b.Estimate, b.Se), Error(b) }
            )
        );

    /// <summary>The parameter that moves most, if any moves by more than sampling explains.</summary>
    public string? Disagreement(IReadOnlyList<ParameterEstimate> main)
    {
        var gaps = main.Zip(Parameters, (a, b) =>
                (a, b, Gap: Math.Abs(a.Estimate - b.Estimate) / Math.Max(a.Se ?? 0, b.Se ?? 0))
            )
            .Where(pair => double.IsFinite(pair.Gap));
        return Converged && gaps.OrderByDescending(pair => pair.Gap).FirstOrDefault() is { Gap: > 3 } worst
            ? Invariant(
                $"The estimates depend on the weights: {worst.a.Name} is {worst.a.Estimate:G3}, but {worst.b.Estimate:G3} under {NameOf(Weighting)} weights. "
            ) + "Neither fit is the true one; each is a compromise among moments that the model cannot all match."
            : null;
    }

    private static Cell Error(ParameterEstimate parameter) =>
        parameter.IsFixed ? "fixed"
        : parameter.AtBound ? "at bound"
        : Cell.StandardError(parameter.Se);
}
