using Counteroffer.Data;
using Counteroffer.Data.CustomerCapital;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.CustomerCapital;
using Counteroffer.Estimation.Moments;
using Counteroffer.Model.CustomerCapital;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.CustomerCapital;

/// <summary>Firm dynamics and pricing under customer capital: <c>"kind": "customer-capital"</c>.</summary>
internal sealed class CustomerCapitalStudy : Study
{
    private readonly RowRules rules;
    private readonly EconomySettings model;
    private readonly bool byValueIteration;
    private readonly PanelSimulation simulation;
    private readonly EconomyChanges changes;
    private CalibrationSettings calibration;
    private CalibrationData? data;
    private Economy? sized;
    private MomentProblem? problem;
    private bool isSegment;

    public CustomerCapitalStudy(PipelineFile file)
    {
        var root = file.Root;
        var estimate = root.Block("estimate");
        var simulate = root.Block("simulate");
        rules = RowSettings.Read(root, [.. FirmColumns.OfPanel, .. FirmColumns.OfTargets]);
        model = EconomySettings.Read(root.Block("model"));
        byValueIteration = root.Block("solve").Choice("method", "fast", ("fast", false), ("reference", true));
        simulation = PanelSimulation.Read(simulate);
        calibration = new CalibrationSettings(estimate, model.Economy);
        changes = EconomyChanges.Read(root.Block("counterfactual"), model.Economy);
    }

    public override IReadOnlyDictionary<string, string> PairedMoments(Stage stage) =>
        FirmMoments
            .All.Where(moment => moment.PairedParameter is not null)
            .ToDictionary(moment => moment.PairedParameter!, moment => moment.Name);

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() =>
        {
            var solved = byValueIteration
                ? ValueIteration.Solve(model.Economy, stage.Cancellation)
                : PolicyIteration.Solve(model.Economy);
            return EconomySolution.Of(solved, model.Measurement);
        });

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var population = Population.StationaryIn(model.Economy)
                ?? throw new InputException($"There is no equilibrium to simulate. {EconomyWarnings.NoEquilibrium}");
            return simulation.Write(stage, population, model.Measurement, rules);
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => FirmFacts.Of(Read(stage)));

    public override (int Count, UnitTraits Traits) Units(Stage stage) =>
        (Read(stage).Firms().Firms.Count, Read(stage).Firms().Traits);

    public override Study On(Stage stage, Subset subset)
    {
        var parent = (CustomerCapitalStudy?)subset.Parent;
        var study = (CustomerCapitalStudy)MemberwiseClone();
        study.problem = null;
        study.isSegment = subset.IsSegment;

        // Firms that are held out are judged by the estimate's own first period and grid.
        study.data = Read(stage).Take(subset.Units, subset.IsHeldOut ? parent!.Read(stage).Firms().FirstPeriod : null);
        study.sized = subset.IsHeldOut ? parent!.SizedForData(stage) : null;
        if (subset.IsSegment)
        {
            var isFirst = study.data.Firms().Traits.Segments![0] == parent!.Units(stage).Traits.Segments!.Min();
            study.calibration = calibration.In(subset, isFirst);
        }

        return study;
    }

    public override MomentProblem Problem(Stage stage) =>
        problem ??= ProblemIn(stage, calibration.Unknowns(SizedForData(stage), Read(stage).Names));

    public override Survey Survey(Stage stage, IReadOnlyList<Parameter> parameters, EstimationOptions options)
    {
        var searched = ProblemIn(stage, parameters);
        WarnBeforeSearch(stage);
        var search = SobolSearch.Run(
            searched,
            calibration.Box(parameters),
            calibration.SobolPoints,
            options,
            stage.Reporter(),
            stage.Cancellation
        );
        return new Survey(search.Best, [.. search.Rivals.Select(rival => RivalWarning(parameters, rival))]);
    }

    /// <summary>
    /// A calibration has three steps:
    /// <list type="number">
    /// <item>Search the whole box of parameters, and descend from its best points.</item>
    /// <item>Finish with the usual estimator, from the best of those.</item>
    /// <item>Name any other minimum that fits about as well.</item>
    /// </list>
    /// </summary>
    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options)
    {
        var survey = Survey(stage, Parameters(stage), options);
        var fromBest = options with { From = survey.Best };
        var estimate = MomentEstimator.Estimate(Problem(stage), fromBest, stage.Reporter(), stage.Cancellation);

        estimate = estimate with { Warnings = [.. estimate.Warnings, .. survey.Warnings] };
        var source = Read(stage);
        return (estimate, source.Panel?.Firms.Count ?? source.Names.Count);
    }

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate)
    {
        if (Read(stage).Panel is null)
        {
            throw new InputException(
                "Target moments have no firms to resample. Set \"method\": \"parametric\" under \"bootstrap\", "
                    + "which redraws them from their standard errors."
            );
        }

        return base.Resampler(stage, options, estimate);
    }

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var economy = EconomyAt(stage, estimate);
        var source = estimate is null ? null : Read(stage);
        var measurement = MeasurementAt(stage, estimate);
        var names = source?.Names ?? MomentsWithoutData();
        var truth = calibration.Truth(economy, names);
        var modelMoments = EconomyParameters.Moments(economy, measurement, names);

        var population = Population.StationaryIn(economy);
        if (population is null)
        {
            return null;
        }

        var exact = StationaryMoments.Of(population, measurement, names);
        if (exact is null)
        {
            return null;
        }

        // Targets are redrawn about the model's own moments. Otherwise a whole panel is drawn.
        if (source is { Panel: null })
        {
            return Estimation.Bootstrap.Experiment.Of(truth, names.Count, seed =>
            {
                var targets = Redrawn(source.MatchedTargets(), exact, new SeededRandom(seed));
                return new TargetProblem(truth, targets, modelMoments);
            });
        }

        var size = source?.Panel is { } panel ? PanelSimulation.Like(panel) : simulation;
        return Estimation.Bootstrap.Experiment.Of(truth, size.Firms, seed =>
        {
            var drawn = size.Draw(population, measurement, seed);
            var sample = new CalibrationData("The sample", drawn, Targets: [], measurement, names);
            return sample.Problem(truth, modelMoments);
        });
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate) =>
        CalibrationReview.Of(Read(stage), estimate, EconomyAt(stage, estimate.Values), model, calibration);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new EconomyScenarios(changes, EconomyAt(stage, estimate), MeasurementAt(stage, estimate), stage.Cancellation)
        {
            FirmsPerUnit = data?.Panel?.SharePresent ?? 1,
        };

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate)
    {
        if (Read(stage).Panel is not { } panel)
        {
            return [];
        }

        var population = Population.StationaryIn(EconomyAt(stage, estimate));
        return population is null ? [] : FirmCharts.Fit(panel, population, Read(stage).Measurement.CustomerUnit);
    }

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate)
    {
        var solved = PolicyIteration.Solve(EconomyAt(stage, estimate));
        return EconomySolution.Of(solved, Read(stage).Measurement).Charts();
    }

    private static string RivalWarning(IReadOnlyList<Parameter> unknowns, IEnumerable<double> rival)
    {
        var values = unknowns.Zip(rival, (parameter, value) => Invariant($"{parameter.Name} = {value:G4}"));
        return "Another point fits about as well, so the moments may not tell the two apart: "
            + $"{string.Join(", ", values)}.";
    }

    private static Target[] Redrawn(Target[] targets, double[] exact, SeededRandom random)
    {
        var redrawn = new Target[targets.Length];
        for (var k = 0; k < targets.Length; k++)
        {
            var error = targets[k].Se * random.NextNormal();
            redrawn[k] = targets[k] with { Value = exact[k] + error };
        }

        return redrawn;
    }

    private MomentProblem ProblemIn(Stage stage, IReadOnlyList<Parameter> parameters)
    {
        var source = Read(stage);
        if (calibration.MatchesSize(source.Names))
        {
            SizeScale.RequireWholeUnit(source);
        }

        return source.Problem(
            parameters,
            EconomyParameters.Moments(SizedForData(stage), source.Measurement, source.Names)
        );
    }

    // As with a real panel, the mean price is matched only on request.
    private IReadOnlyList<string> MomentsWithoutData() =>
        calibration.Moments.Count > 0
            ? calibration.Moments
            : [.. FirmMoments.Names.Where(name => name != FirmMoments.MeanPrice)];

    private Economy EconomyAt(Stage stage, double[]? estimate) =>
        estimate is null ? model.Economy : EconomyParameters.With(SizedForData(stage), estimate);

    private Measurement MeasurementAt(Stage stage, double[]? estimate) =>
        estimate is null ? model.Measurement : Read(stage).Measurement;

    private Economy SizedForData(Stage stage) =>
        sized ??= model.Economy with { Sizes = SizeScale.SizesFor(Read(stage), model) };

    // The estimate keeps both sentences, but a user should not wait for the search to hear them.
    private void WarnBeforeSearch(Stage stage)
    {
        var source = Read(stage);
        var choice = model.CustomerUnit is null ? SizeScale.UnitNote(source, model) : null;
        string?[] warnings = [choice, SizeScale.BeyondGrid(source, SizedForData(stage))];
        foreach (var warning in warnings.OfType<string>().Where(_ => !isSegment))
        {
            stage.Run.Observer.Warn(warning);
        }
    }

    private CalibrationData Read(Stage stage)
    {
        if (data is null)
        {
            var setsAside = stage.Run.SetsWildAside;
            data = stage.ReadRows(rules, (table, rows) =>
                CalibrationData.Read(table, rows, model.Measurement, calibration.Moments, setsAside, stage.Cancellation)
            );
            stage.ListRows(data.Selection, data.Wild);

            // Segments and held-out firms keep the unit of all the data, in which their shared parameters are.
            var mayChooseUnit = model.CustomerUnit is null && stage.Run.Edition != Edition.First;
            if (mayChooseUnit && calibration.MatchesSize(data.Names))
            {
                var unit = SizeScale.UnitFor(data, model);
                data = data with { Measurement = model.Measurement with { CustomerUnit = unit } };
            }
        }

        return data;
    }
}
