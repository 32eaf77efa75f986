using Counteroffer.Data.Rows;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The size and noise of a synthetic sample, as the <c>simulate</c> block gives them.</summary>
/// <param name="CostSd">The spread of a project's own cost, which both types bear.</param>
/// <param name="ChangeSd">The spread of its cost change about the outcome's.</param>
internal sealed record ContractSimulation(int Contracts, double CostSd, double ChangeSd)
{
    // With so many contracts, simulation error hardly shows in a chart or a variance.
    private const int ManyContracts = 100_000;

    public static ContractSimulation Read(SettingsBlock simulate) =>
        new(
            simulate.Integer("contracts", fallback: 10_000, min: 1, max: 10_000_000),
            simulate.Number("projectCostSd", fallback: 0, NumberRange.NotNegative),
            simulate.Number("costChangeSd", fallback: 0, NumberRange.NotNegative)
        );

    /// <summary>Samples like the data: as large, with the noise that the market leaves unexplained.</summary>
    public static ContractSimulation Like(ContractSummary sample, Projects projects, ulong seed)
    {
        var explained = ManyWithoutNoise(projects.Unscaled(), seed).Select(award => award.BasePrice).Variance();
        double ScaleOf(int i) => sample.Covariates is { } covariates ? projects.ScaleOf(covariates.Values[i]) : 1;
        Award[] data = [.. sample.Awards.Select((award, i) => award.Scaled(1 / ScaleOf(i)))];
        var all = Enumerable.Range(0, data.Length);
        var observed = Math.Pow(WeightedValues.Of(all, i => data[i].BasePrice, sample.Weights).Sd, 2);
        var costSd = Math.Sqrt(Math.Max(0, observed - explained));

        // A fixed-price contract's adjustment is its cost change.
        double Noise(int i) => data[i].Adjustment - projects.Reference.Project.Outcomes[data[i].Outcome].CostChange;
        var noise = WeightedValues.Of(all.Where(i => data[i].IsFixedPrice), Noise, sample.Weights);
        return new ContractSimulation(data.Length, costSd, noise.Count > 1 ? noise.Sd : 0);
    }

    /// <summary>The model's side of a comparison with data.</summary>
    public static Award[] ManyWithoutNoise(Projects projects, ulong seed) =>
        SimulatedAwards.Draw(projects, ManyContracts, SeededRandom.Derive(seed, Streams.Charts)).Awards;

    /// <summary>A sample that is ready for an estimate.</summary>
    public ContractSummary Sample(Projects projects, ulong seed)
    {
        var (awards, values) = Draw(projects, seed);
        string[] outcomes = [.. projects.Reference.Project.Outcomes.Select(outcome => outcome.Name)];
        var covariates =
            projects.Covariates.Count == 0
                ? null
                : new ContractCovariates(
                    projects.Covariates,
                    values,
                    [.. awards.Select(award => award.BasePrice)],
                    weights: null
                );
        return new ContractSummary(awards, outcomes, weights: null, covariates);
    }

    /// <summary>Draws a sample into contracts.csv.</summary>
    public SimulationResult Write(Stage stage, Projects projects, RowRules rules)
    {
        var (awards, values) = Draw(projects, stage.Seed);
        var market = projects.Reference;
        var covariates = projects.Covariates.Select(
            (covariate, k) => new FrameColumn(covariate.Name, [.. values.Select(own => own[k])])
        );
        string[] types = [.. awards.Select(award => award.IsFixedPrice ? "fixed" : "other")];
        string[] outcomes = [.. awards.Select(award => market.Project.Outcomes[award.Outcome].Name)];
        var rows = new Frame(
            "",
            awards.Length,
            [
                new("solicited", [.. awards.Select(award => award.IsSolicited ? 1 : 0)]),
                new("bids", [.. awards.Select(award => award.Bids)]),
                new("contract_type", Numbers: null, types),
                new("base_price", [.. awards.Select(award => award.BasePrice)]),
                new("outcome", Numbers: null, outcomes),
                new("adjustment", [.. awards.Select(award => award.Adjustment)]),
                .. covariates,
            ]
        );
        return SimulationResult.Write(
            stage,
            Contracts,
            $"Simulated {Contracts} synthetic contracts into contracts.csv.",
            ("contracts.csv", rules.AsRecorded(rows).Csv())
        );
    }

    private (Award[] Awards, double[][] Covariates) Draw(Projects projects, ulong seed) =>
        SimulatedAwards.Draw(projects, Contracts, SeededRandom.Derive(seed, Streams.Simulation), CostSd, ChangeSd);
}
