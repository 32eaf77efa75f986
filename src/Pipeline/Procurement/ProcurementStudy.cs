using Counteroffer.Data.Procurement;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Screening contracts and the buyer's search for bids: <c>"kind": "procurement"</c>.</summary>
internal sealed class ProcurementStudy : Study
{
    private readonly RowRules rules;
    private readonly ProcurementModelSettings model;
    private readonly ContractSimulation simulation;
    private readonly ProcurementUnknowns unknowns;
    private readonly IReadOnlyList<ProcurementScenario> scenarios;

    // In a study of some of the contracts, the parameters that they take from others.
    private SharedParameters shared = SharedParameters.None;
    private ContractData? data;
    private ContractSummary? sample;
    private MomentProblem? problem;

    public ProcurementStudy(PipelineFile file)
    {
        var root = file.Root;
        rules = RowSettings.Read(root, ContractColumns.All);
        model = new ProcurementModelSettings(root.Block("model"));
        simulation = ContractSimulation.Read(root.Block("simulate"));
        var parameters = ParameterSettings.Read(root.Block("estimate"), ProcurementModelSettings.RangeOf);
        unknowns = new ProcurementUnknowns(model, parameters);
        scenarios = ProcurementScenario.Read(root.Block("counterfactual"));

        // This block has no keys, but must be known, since it asks `run` for its stage.
        root.Block("solve");
    }

    public override IStageResult Solve(Stage stage) => stage.Obtain(() => ProcurementSolution.Of(model.Market()));

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() => simulation.Write(stage, model.Market(), rules));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => ContractFacts.Of(Read(stage)));

    public override (int Count, UnitTraits Traits) Units(Stage stage) => (Read(stage).Rows.Count, Read(stage).Traits);

    public override Study On(Stage stage, Subset subset)
    {
        var study = (ProcurementStudy)MemberwiseClone();
        var outcomes = ((ProcurementStudy?)subset.Parent)?.Read(stage).Outcomes;
        study.shared = subset.Shared(stage);
        study.data = ContractSample.Part(Read(stage).Take(subset.Units), outcomes, study.shared);
        study.sample = null;
        study.problem = null;
        return study;
    }

    public override MomentProblem Problem(Stage stage) =>
        problem ??= Sample(stage).Problem(unknowns.Starts(Sample(stage), shared), Read(stage).Traits);

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var market = MarketAt(stage, estimate)!;
        string[] outcomes = [.. market.Project.Outcomes.Select(outcome => outcome.Name)];
        var design = estimate is null ? simulation : ContractSimulation.Like(Sample(stage), market, stage.Seed);
        var truth = unknowns.Truth(market, shared);
        return Estimation.Bootstrap.Experiment.Of(truth, design.Contracts, seed =>
        {
            var drawn = new ContractSummary(design.Draw(market, seed), outcomes);
            return ContractSample.Checked(drawn, "The sample", shared).Problem(truth);
        });
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate) =>
        ProcurementReview.Of(Read(stage), Sample(stage), Parameters(stage), estimate);

    public override IReadOnlyList<FitRow> Fit(Stage stage, MomentEstimate estimate) =>
        ProcurementReview.Fit(Sample(stage), Parameters(stage), estimate);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new ProcurementScenarios(scenarios, values => MarketAt(stage, values ?? estimate));

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate)
    {
        var simulated = ContractSimulation.ManyWithoutNoise(MarketAt(stage, estimate)!, stage.Seed);
        return ContractCharts.Fit(
            [.. Sample(stage).Weighted],
            [.. simulated.Select(award => (1.0, award))],
            Sample(stage).Outcomes
        );
    }

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        ProcurementSolution.Of(MarketAt(stage, estimate)!).Charts();

    // The market at these parameters, or the `model` block's without any. It is null if they describe no market.
    private Purchasing? MarketAt(Stage stage, double[]? values) =>
        values is null ? model.Market() : PurchasingParameters.Market(Sample(stage).Outcomes, values);

    private ContractData Read(Stage stage)
    {
        if (data is null)
        {
            var read = stage.ReadRows(rules, (table, rows) => ContractReader.Read(table, rows, stage.Cancellation));
            var screened = WildContracts.Screen(read, stage.Run.SetsWildAside, ContractSummary.Fewest);
            data = screened with { Wild = screened.Wild.Renamed(rules.NameOf) };
            stage.ListRows(data.Selection, data.Wild);
        }

        return data;
    }

    private ContractSummary Sample(Stage stage) => sample ??= ContractSample.Of(Read(stage), shared);
}
