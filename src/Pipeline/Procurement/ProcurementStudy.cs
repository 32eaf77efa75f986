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
    private readonly string[] covariateNames;
    private readonly ProcurementModelSettings model;
    private readonly ContractSimulation simulation;
    private readonly ProcurementUnknowns unknowns;
    private readonly IReadOnlyList<ProcurementScenario> scenarios;

    // In a study of some of the contracts, the parameters that they take from others.
    private SharedParameters shared = SharedParameters.None;
    private string? segment;

    // A part keeps the reference values of all the contracts.
    private Covariate[] covariates = [];
    private ContractData? data;
    private ContractSummary? sample;
    private MomentProblem? problem;

    public ProcurementStudy(PipelineFile file)
    {
        var root = file.Root;
        rules = RowSettings.Read(root, ContractColumns.All);
        covariateNames = root.Has("data") ? root.Block("data").Texts("covariates") : [];
        model = new ProcurementModelSettings(root.Block("model"));
        simulation = ContractSimulation.Read(root.Block("simulate"));
        var parameters = ParameterSettings.Read(root.Block("estimate"), ProcurementModelSettings.RangeOf);
        unknowns = new ProcurementUnknowns(model, parameters);
        scenarios = ProcurementScenario.Read(root.Block("counterfactual"));

        // This block has no keys, but must be known, since it asks `run` for its stage.
        root.Block("solve");
    }

    public override IStageResult Solve(Stage stage) => stage.Obtain(() => ProcurementSolution.Of(model.Projects()));

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() => simulation.Write(stage, model.Projects(), rules));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => ContractFacts.Of(Read(stage)));

    public override (int Count, UnitTraits Traits) Units(Stage stage) => (Read(stage).Rows.Count, Read(stage).Traits);

    public override Study On(Stage stage, Subset subset)
    {
        var own = Read(stage).Take(subset.Units);
        var study = (ProcurementStudy)MemberwiseClone();
        var outcomes = ((ProcurementStudy?)subset.Parent)?.Read(stage).Outcomes;
        study.shared = subset.Shared(stage);
        study.segment = subset.Segment;
        study.data = ContractSample.Part(own, outcomes, study.shared);
        study.sample = null;
        study.problem = null;
        return study;
    }

    public override MomentProblem Problem(Stage stage) =>
        problem ??= Sample(stage).Problem(unknowns.Starts(Sample(stage), shared), Read(stage).Traits);

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var projects = ProjectsAt(stage, estimate)!;
        var design = estimate is null ? simulation : ContractSimulation.Like(Sample(stage), projects, stage.Seed);
        var truth = unknowns.Truth(projects, shared);
        return Estimation.Bootstrap.Experiment.Of(truth, design.Contracts, seed =>
            ContractSample.Checked(design.Sample(projects, seed), "The sample", shared).Problem(truth)
        );
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var review = ProcurementReview.Of(Read(stage), Sample(stage), Parameters(stage), estimate, shared);
        stage.Run.Folder.Delete(ProjectTable.FileName);
        if (covariates.Length > 0 && estimate.Converged && review.Failure is null)
        {
            ProjectTable.Write(stage, Sample(stage), Parameters(stage), estimate, segment);
        }

        return review;
    }

    public override IReadOnlyList<FitRow> Fit(Stage stage, MomentEstimate estimate) =>
        ProcurementReview.Fit(Sample(stage), Parameters(stage), estimate);

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new ProcurementScenarios(scenarios, values => ProjectsAt(stage, values ?? estimate));

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate)
    {
        var simulated = ContractSimulation.ManyWithoutNoise(ProjectsAt(stage, estimate)!, stage.Seed);
        return ContractCharts.Fit(
            [.. Sample(stage).Weighted],
            [.. simulated.Select(award => (1.0, award))],
            Sample(stage).Outcomes
        );
    }

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        ProcurementSolution.Of(ProjectsAt(stage, estimate)!).Charts();

    // The projects at these parameters, or the `model` block's without any. Null if they describe none.
    private Projects? ProjectsAt(Stage stage, double[]? values) =>
        values is null ? model.Projects() : ProjectParameters.Read(Sample(stage), Parameters(stage), values);

    private ContractData Read(Stage stage)
    {
        if (data is null)
        {
            var read = stage.ReadRows(rules, (table, rows) =>
                ContractReader.Read(table, rows, covariateNames, stage.Cancellation)
            );
            covariates = model.Covariates.Of(read);
            var sizes = ContractSample.CovariatesOf(read, covariates)?.Sizes;
            var screened = WildContracts.Screen(read, stage.Run.SetsWildAside, ContractSummary.Fewest, sizes);
            data = screened with { Wild = screened.Wild.Renamed(rules.NameOf) };
            stage.ListRows(data.Selection, data.Wild);
        }

        return data;
    }

    private ContractSummary Sample(Stage stage)
    {
        var contracts = Read(stage);
        return sample ??= ContractSample.Of(contracts, covariates, shared);
    }
}
