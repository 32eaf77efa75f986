using Counteroffer.Data;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Segments;

/// <summary>
/// A model whose data are divided into segments, or into an estimation sample and units that are held out, or both.
/// Work without an estimate goes to the model itself. All else goes to a study of the estimation sample.
/// </summary>
/// <param name="model">The study of all the data.</param>
/// <param name="segments">Null without segments.</param>
/// <param name="holdOut">The share that is held out, or null.</param>
internal sealed class DividedStudy(Study model, SegmentSettings? segments, double? holdOut) : Study
{
    private Division? division;

    public override IEnumerable<string> OtherFiles => model.OtherFiles;

    public override bool HasMoments => model.HasMoments;

    public override IReadOnlyDictionary<string, string> PairedMoments(Stage stage) =>
        Estimated(stage).PairedMoments(stage);

    public override (int Count, UnitTraits Traits) Units(Stage stage) => model.Units(stage);

    public override Study On(Stage stage, Subset subset) => model.On(stage, subset);

    public override LikelihoodProblem? Likelihood(Stage stage) => Estimated(stage).Likelihood(stage);

    public override IStageResult Solve(Stage stage) => model.Solve(stage);

    public override IStageResult Simulate(Stage stage) => model.Simulate(stage);

    public override IStageResult Describe(Stage stage) => model.Describe(stage);

    public override IEnumerable<Chart> FurtherCharts(Stage stage) => model.FurtherCharts(stage);

    public override MomentProblem? Problem(Stage stage) => Estimated(stage).Problem(stage);

    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options) =>
        Estimated(stage).Estimate(stage, options);

    public override IReadOnlyList<Parameter> Parameters(Stage stage) => Estimated(stage).Parameters(stage);

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate) =>
        Estimated(stage).Resampler(stage, options, estimate);

    public override Experiment? Experiment(Stage stage, double[]? estimate) =>
        (estimate is null ? model : Estimated(stage)).Experiment(stage, estimate);

    public override EstimateReview Review(Stage stage, MomentEstimate estimate) =>
        Estimated(stage).Review(stage, estimate);

    public override IReadOnlyList<FitRow>? Fit(Stage stage, MomentEstimate estimate) =>
        Estimated(stage).Fit(stage, estimate);

    public override IEnumerable<string> Implausibilities(Stage stage, double[] parameters) =>
        Estimated(stage).Implausibilities(stage, parameters);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        (estimate is null ? model : Estimated(stage)).Scenarios(stage, estimate);

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        Estimated(stage).FitCharts(stage, estimate);

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        Estimated(stage).ModelCharts(stage, estimate);

    public override Validation? Validate(Stage stage, MomentEstimate estimate, EstimationOptions options)
    {
        var (estimated, heldOut) = DivisionOf(stage);
        if (heldOut.Length == 0)
        {
            return null;
        }

        // An estimate that took minutes must not be lost because too few units were held out to judge it by.
        try
        {
            stage.Progress("fitting the observations that were held out");
            var study = estimated is SegmentedStudy segmented
                ? segmented.Over(stage, heldOut)
                : model.On(stage, new Subset(heldOut) { Parent = estimated, IsHeldOut = true });
            List<string> names = [.. estimate.Parameters.Select(parameter => parameter.Name)];
            var needed = study.Parameters(stage);
            var places = needed.Select(parameter => names.IndexOf(parameter.Name));
            var validation = study.HeldOutFit(stage, estimate.Of([.. places], needed), options);
            return validation with
            {
                Warnings = [.. validation.Warnings, .. study.HeldOutWarnings(stage)],
                LogLikelihoodInSample = -estimate.Objective / estimated.Likelihood(stage)?.Units,
            };
        }
        catch (InputException refusal)
        {
            return new Validation(
                heldOut.Length,
                [],
                [],
                [$"The observations held out give no fit. {refusal.Message}"]
            );
        }
    }

    private Study Estimated(Stage stage) => DivisionOf(stage).Estimated;

    private Division DivisionOf(Stage stage)
    {
        if (division is null)
        {
            var (count, traits) = model.Units(stage);
            var (kept, heldOut) = holdOut is { } share
                ? HoldOut.Split(count, traits, share, stage.Seed)
                : ([.. Enumerable.Range(0, count)], []);
            var pooled = holdOut is null ? model : model.On(stage, new Subset(kept));
            var estimated = segments is null ? pooled : SegmentedStudy.Of(stage, model, pooled, segments, kept);
            division = new Division(estimated, heldOut);
        }

        return division;
    }

    private sealed record Division(Study Estimated, int[] HeldOut);
}
