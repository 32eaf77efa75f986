using Counteroffer.Data;
using Counteroffer.Data.Procurement;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using MathNet.Numerics.Statistics;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>Screening contracts and the buyer's search for bids: <c>"kind": "procurement"</c>.</summary>
internal sealed class ProcurementStudy : Study
{
    private const int ChartContracts = 100_000;

    private readonly ProcurementModelSettings model;
    private readonly ParameterSettings parameters;
    private readonly IReadOnlyList<ProcurementScenario> scenarios;
    private readonly int contracts;
    private readonly double costSd,
        changeSd;
    private ContractData? data;
    private ContractSummary? sample;
    private MomentProblem? problem;

    public ProcurementStudy(PipelineFile file)
    {
        var root = file.Root;
        model = new ProcurementModelSettings(root.Block("model"));
        var simulate = root.Block("simulate");
        contracts = simulate.Integer("contracts", 10_000, 1, 10_000_000);
        (costSd, changeSd) = (
            simulate.Number("projectCostSd", 0, NumberRange.NotNegative),
            simulate.Number("costChangeSd", 0, NumberRange.NotNegative)
        );
        parameters = ParameterSettings.Read(root.Block("estimate"), ProcurementModelSettings.RangeOf);
        scenarios = ProcurementScenario.Read(root.Block("counterfactual"));

        root.Block("solve"); // It has no keys, but asks `run` for its stage.
    }

    public override IStageResult Solve(Stage stage) => stage.Obtain(() => ProcurementSolution.Of(model.Market()));

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var market = model.Market();
            var awards = Awards.Draw(
                market,
                contracts,
                SeededRandom.Derive(stage.Seed, Streams.Simulation),
                costSd,
                changeSd
            );
            var rows = new Frame(
                "",
                awards.Length,
                [
                    new("solicited", [.. awards.Select(award => award.IsSolicited ? 1 : 0)]),
                    new("bids", [.. awards.Select(award => award.Bids)]),
                    new("contract_type", null, [.. awards.Select(award => award.IsFixedPrice ? "fixed" : "other")]),
                    new("base_price", [.. awards.Select(award => award.BasePrice)]),
                    new("outcome", null, [.. awards.Select(award => market.Project.Outcomes[award.Outcome].Name)]),
                    new("adjustment", [.. awards.Select(award => award.Adjustment)]),
                ]
            );
            return SimulationResult.Write(
                stage,
                contracts,
                $"Simulated {contracts} synthetic contracts into contracts.csv.",
                ("contracts.csv", rows.Csv())
            );
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => ContractFacts.Of(Read(stage)));

    public override MomentProblem Problem(Stage stage) => problem ??= Sample(stage).Problem(Starts(Sample(stage)));

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var market = MarketAt(stage, estimate)!;
        var (names, size) = (
            market.Project.Outcomes.Select(outcome => outcome.Name).ToArray(),
            estimate is null ? contracts : Sample(stage).Units
        );
        var (cost, change) = estimate is null ? (costSd, changeSd) : Noise(Sample(stage).Awards, market, stage.Seed);
        Parameter[] truth =
        [
            .. PurchasingParameters
                .Of(market)
                .Select(parameter =>
                    Configured(parameter) is var set && set.IsFixed ? set : set with { Start = parameter.Start }
                ),
        ];
        parameters.CheckNames(truth);
        return Estimation.Bootstrap.Experiment.Of(truth, size, seed =>
            Checked(
                    Awards.Draw(market, size, SeededRandom.Derive(seed, Streams.Simulation), cost, change),
                    names,
                    "The sample"
                )
                .Problem(truth)
        );
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var (sample, market) = (Sample(stage), MarketAt(stage, estimate.Values));
        List<string> warnings = [.. Read(stage).Warnings()];
        if (estimate.Objective is null)
        {
            warnings.Add(
                "At the start values some kind of contract in the data never occurs. Check that contract_type is not the wrong way round, and that the fixed values "
                    + "let some buyers solicit and others not: with lowCostShareSpread and solicitationCostSd both 0, all do the same."
            );
        }

        if (sample.LeftOut.Count > 0)
        {
            warnings.Add(
                $"These moments rest on fewer than {ContractSummary.Fewest} contracts, and are left out: {string.Join("; ", sample.LeftOut)}."
            );
        }

        if (
            estimate.Converged
            && sample.NumericalErrors(market!).Zip(estimate.Moments).Any(pair => pair.First > 0.1 * pair.Second.Se)
        )
        {
            warnings.Add(
                "The quadrature over the share of low-cost sellers errs by more than a tenth of a moment's standard error. Put an upper bound on lowCostShareSpread."
            );
        }

        double[]? Predicted(double[] values) =>
            MarketAt(stage, values) is { } at ? ContractSummary.Predicted(at, ContractMean.Fit) : null;
        return new EstimateReview(
            [
                "A fixed-price contract marks a low-cost seller. All projects share the parameters, apart from a cost that both types bear alike.",
                $"The chances of outcome {Quoted.Text(sample.Outcomes[0])} are what the others leave.",
            ],
            warnings
        )
        {
            Failure =
                estimate.Converged && ProcurementModelSettings.PriorityFault(market!.Project) is { } fault
                    ? $"The estimate lies outside the model: {fault}"
                    : null,
            Fit = estimate.Converged
                ? FitRow.Of(
                    [.. ContractMean.Fit.Select(mean => (mean.Name, mean.Of(sample.Awards)))],
                    Predicted,
                    Parameters(stage),
                    estimate
                )
                : null,
        };
    }

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new ProcurementScenarios(scenarios, values => MarketAt(stage, values ?? estimate));

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        ContractCharts.Fit(
            Sample(stage).Awards,
            Awards.Draw(MarketAt(stage, estimate)!, ChartContracts, SeededRandom.Derive(stage.Seed, Streams.Charts)),
            Sample(stage).Outcomes
        );

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        ProcurementSolution.Of(MarketAt(stage, estimate)!).Charts();

    // The spreads that make samples like the data: what the model leaves of the variance of base prices, and of cost changes.
    private static (double Cost, double Change) Noise(Award[] awards, Purchasing market, ulong seed)
    {
        var explained = Awards
            .Draw(market, ChartContracts, SeededRandom.Derive(seed, Streams.Charts))
            .Select(award => award.BasePrice)
            .Variance();
        return (
            Math.Sqrt(Math.Max(0, awards.Select(award => award.BasePrice).Variance() - explained)),
            awards
                .Where(award => award.IsFixedPrice)
                .Select(award => award.Adjustment - market.Project.Outcomes[award.Outcome].CostChange)
                .StandardDeviation()
        );
    }

    private static ContractSummary Checked(Award[] awards, IReadOnlyList<string> outcomes, string source)
    {
        var counts = awards.CountBy(award => (award.Outcome, award.IsFixedPrice)).ToDictionary();
        foreach (
            var ((s, name), isFixed) in outcomes
                .Index()
                .SelectMany(outcome => new[] { (outcome, true), (outcome, false) })
        )
        {
            if (counts.GetValueOrDefault((s, isFixed)) is < ContractSummary.Fewest and var count)
            {
                throw new InputException(
                    $"{source} has {count} {(isFixed ? "fixed-price" : "other")} contracts with outcome {Quoted.Text(name)}, and the estimate needs {ContractSummary.Fewest} of each type with each outcome.\n"
                        + "Merge rare outcomes, or use more contracts."
                );
            }
        }

        return outcomes.Count < 2
                ? throw new InputException(
                    $"{source} has one outcome, so nothing could tell the two types apart.\nRecord at least two, such as \"on time\" and \"late\"."
                )
            : awards.Count(award => award is { IsSolicited: true, Bids: > 1 }) < ContractSummary.Fewest
                ? throw new InputException(
                    $"{source} has fewer than {ContractSummary.Fewest} solicited contracts with several bids, so search costs and rents are not identified.\nAdd such contracts."
                )
            : new ContractSummary(awards, outcomes);
    }

    private Parameter[] Starts(ContractSummary statistics)
    {
        if (
            statistics.Awards.Count(award => !award.IsSolicited) < ContractSummary.Fewest
            && ((string[])["solicitationCost", "solicitationCostSd"]).Except(parameters.Fixed).Any()
        )
        {
            throw new InputException(
                $"Fewer than {ContractSummary.Fewest} contracts were awarded without a solicitation, so its cost is not identified.\n"
                    + "To take it as nothing, add \"fixed\": { \"solicitationCost\": 0, \"solicitationCostSd\": 0 } under \"estimate\"."
            );
        }

        // The lowest margin is a parameter only if some block speaks of it.
        const string Margin = PurchasingParameters.LowestMargin;
        var lowest =
            double.IsFinite(model.LowestMargin) ? model.LowestMargin
            : parameters.Start.TryGetValue(Margin, out var given) ? given
            : parameters.Bounds.TryGetValue(Margin, out var range) ? Math.Min(0, ((3 * range.Upper) + range.Lower) / 4)
            : double.NegativeInfinity;
        Parameter[] starts =
        [
            .. PurchasingParameters
                .Of(PurchasingStart.From(statistics.Awards, statistics.Outcomes, lowest))
                .Select(Configured),
        ];
        parameters.CheckNames(starts);
        return
            PurchasingParameters.Market(statistics.Outcomes, [.. starts.Select(parameter => parameter.Start)])
                is not null
            ? starts
            : throw new InputException(
                $"The chances under \"estimate\" add up to 1 or more, which leaves none for outcome {Quoted.Text(statistics.Outcomes[0])}. Lower them."
            );
    }

    // Bounds on the lowest margin ask for it to be estimated.
    private Parameter Configured(Parameter parameter) =>
        parameters.Apply(
            parameter with
            {
                IsFixed = parameter.IsFixed && !parameters.Bounds.ContainsKey(parameter.Name),
            },
            model.Given(parameter.Name)
        );

    private Purchasing? MarketAt(Stage stage, double[]? values) =>
        values is null ? model.Market() : PurchasingParameters.Market(Sample(stage).Outcomes, values);

    private ContractData Read(Stage stage) =>
        data ??= stage.Run.Read(table => ContractReader.Read(table, stage.Cancellation));

    private ContractSummary Sample(Stage stage) =>
        sample ??= Checked(
            [
                .. Read(stage)
                    .Rows.Select(row => new Award(
                        row.IsSolicited,
                        row.Bids,
                        row.IsFixedPrice,
                        row.Outcome,
                        row.BasePrice,
                        row.Adjustment
                    )),
            ],
            Read(stage).Outcomes,
            Read(stage).Source
        );
}
