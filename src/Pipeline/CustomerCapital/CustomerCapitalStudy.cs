using System.Numerics;
using Counteroffer.Data;
using Counteroffer.Data.Tables;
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
    private readonly EconomySettings model;
    private readonly ParameterSettings parameters;
    private readonly EconomyChanges changes;
    private readonly string[] moments;
    private readonly bool byValueIteration;
    private readonly int firms,
        periods,
        sobolPoints;
    private CalibrationData? data;
    private Economy? sized;
    private MomentProblem? problem;

    public CustomerCapitalStudy(PipelineFile file)
    {
        var (root, estimate, simulate) = (file.Root, file.Root.Block("estimate"), file.Root.Block("simulate"));
        model = EconomySettings.Read(root.Block("model"));
        byValueIteration = root.Block("solve").Choice("method", "fast", ("fast", false), ("reference", true));
        (firms, periods) = (simulate.Integer("firms", 5000, 10, 1_000_000), simulate.Integer("periods", 5, 2, 100));
        parameters = ParameterSettings.Read(estimate, name =>
            EconomySettings.Numbers.TryGetValue(name, out var key) ? key.Range : null
        );
        sobolPoints =
            estimate.Integer("sobolPoints", 1024, 8, 1 << 22) is var points && BitOperations.IsPow2(points)
                ? points
                : throw estimate.Error("sobolPoints", "must be a power of two, such as 4096.");
        moments = [.. estimate.Texts("moments").Distinct()];
        if (moments.Except(FirmMoments.Names).FirstOrDefault() is { } unknown)
        {
            throw estimate.Error(
                "moments",
                $"names {Quoted.Text(unknown)}, which is not a moment. Choose among {string.Join(", ", FirmMoments.Names)}."
            );
        }

        changes = EconomyChanges.Read(root.Block("counterfactual"));
    }

    // From the text of the source's D.1, which leaves open which of the last two goes with which.
    public override IReadOnlyDictionary<string, string> PairedMoments { get; } =
        new Dictionary<string, string>
        {
            ["separationRate"] = "entryRate",
            ["costCurvature"] = "averageSize",
            ["costScale"] = "averageMarkup",
            ["entryCost"] = "priceSalesSlope",
            ["searchCost"] = "priceDispersion",
            ["productivityVolatility"] = "salesGrowthDispersion",
            ["productivityReversion"] = "pricePersistence",
        };

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() =>
            EconomySolution.Of(
                byValueIteration
                    ? ValueIteration.Solve(model.Economy, stage.Cancellation)
                    : PolicyIteration.Solve(model.Economy),
                model.Measurement
            )
        );

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var population = Stationary(model.Economy)
                ?? throw new InputException($"There is no equilibrium to simulate. {EconomyOutcomes.NoEquilibrium}");
            var rows = PanelSummary
                .Simulate(
                    population,
                    model.Measurement,
                    firms,
                    periods,
                    SeededRandom.Derive(stage.Seed, Streams.Simulation)
                )
                .Firms.SelectMany((history, firm) => history.Select(row => (firm, row)))
                .ToArray();
            var frame = new Frame(
                "",
                rows.Length,
                [
                    new("firm", [.. rows.Select(seen => seen.firm + 1)]),
                    new("period", [.. rows.Select(seen => seen.row.Period)]),
                    new("customers", [.. rows.Select(seen => seen.row.Customers)]),
                    new("price", [.. rows.Select(seen => seen.row.Price)]),
                    new("markup", [.. rows.Select(seen => seen.row.Markup)]),
                ]
            );
            var files = SimulationResult.Write(
                stage,
                rows.Length,
                $"Simulated {rows.Length} rows of a synthetic panel into firms.csv.",
                ("firms.csv", frame.Csv())
            );
            string?[] warnings = [EconomyOutcomes.GridWarning(population), EconomyOutcomes.PriceWarning(population)];
            return files with { Warnings = [.. warnings.OfType<string>()] };
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => FirmFacts.Of(Read(stage)));

    public override MomentProblem Problem(Stage stage) =>
        problem ??= Read(stage)
            .Problem(
                Unknowns(Sized(stage), Read(stage).Names),
                EconomyParameters.Moments(Sized(stage), model.Measurement, Read(stage).Names)
            );

    public override (MomentEstimate Estimate, int Observations) Estimate(Stage stage, EstimationOptions options)
    {
        var (unknowns, source) = (Problem(stage).Parameters, Read(stage));
        (double, double)[] box =
        [
            .. unknowns.Zip(EconomyParameters.Box(model.Economy), (p, usual) =>
                parameters.Bounds.ContainsKey(p.Name)
                    ? (Math.Max(p.Lower, p.InLogs ? p.Upper / 1e4 : 0), p.Upper)
                    : usual
            ),
        ];
        var search = SobolSearch.Run(Problem(stage), box, sobolPoints, options, stage.Reporter(), stage.Cancellation);
        var estimate = MomentEstimator.Estimate(
            Problem(stage),
            options with
            {
                From = search.Best,
            },
            stage.Reporter(),
            stage.Cancellation
        );
        var rivals = search.Rivals.Select(rival =>
            $"Another point fits about as well, so the moments may not tell the two apart: {string.Join(", ", unknowns.Zip(rival, (p, value) => Invariant($"{p.Name} = {value:G4}")))}."
        );
        return (
            estimate with
            {
                Warnings = [.. estimate.Warnings, .. rivals],
            },
            source.Panel?.Firms.Count ?? source.Names.Count
        );
    }

    public override Func<int, Replicate> Resampler(Stage stage, EstimationOptions options, EstimateResult estimate) =>
        Read(stage).Panel is null
            ? throw new InputException(
                "Target moments have no firms to resample. Set \"method\": \"parametric\" under \"bootstrap\", which redraws them from their standard errors."
            )
            : base.Resampler(stage, options, estimate);

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var (economy, source) = (At(stage, estimate), estimate is null ? null : Read(stage));
        var names = source?.Names
            ?? (moments.Length > 0 ? moments : [.. FirmMoments.Names.Where(name => name != FirmMoments.MeanPrice)]);

        // A searchCost that is merely held sets the unit of money, which must be that of the other true values.
        Parameter[] truth =
        [
            .. Unknowns(economy, names)
                .Zip(EconomyParameters.Of(economy), (set, own) =>
                    parameters.Fixed.Contains(set.Name) ? set : set with { Start = own.Start }
                ),
        ];
        var statistic = EconomyParameters.Moments(economy, model.Measurement, names);
        if (Stationary(economy) is not { } population || FirmMoments.Of(population, model.Measurement) is not { } exact)
        {
            return null;
        }

        var (count, dates) = source?.Panel is { } panel
            ? (Math.Max(1, panel.Rows.Count() / panel.Periods), panel.Periods)
            : (firms, periods);
        Target[] Redrawn(SeededRandom random) =>
            [
                .. source!
                    .Matched()
                    .Zip(EconomyParameters.Pick(exact, names), (target, value) =>
                        target with
                        {
                            Value = value + (target.Se * random.NextNormal()),
                        }
                    ),
            ];
        return source is { Panel: null }
            ? Estimation.Bootstrap.Experiment.Of(truth, names.Count, seed => new TargetProblem(
                truth,
                Redrawn(new SeededRandom(seed)),
                statistic
            ))
            : Estimation.Bootstrap.Experiment.Of(truth, count, seed =>
                new CalibrationData(
                    "The sample",
                    PanelSummary.Simulate(
                        population,
                        model.Measurement,
                        count,
                        dates,
                        SeededRandom.Derive(seed, Streams.Simulation)
                    ),
                    [],
                    model.Measurement,
                    names
                ).Problem(truth, statistic)
            );
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate) =>
        CalibrationReview.Of(
            Read(stage),
            estimate,
            At(stage, estimate.Values),
            HoldsSearchCost(Read(stage).Names),
            sobolPoints
        );

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new EconomyScenarios(changes, At(stage, estimate), model.Measurement, stage.Cancellation);

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        Read(stage).Panel is { } panel && Stationary(At(stage, estimate)) is { } population
            ? FirmCharts.Fit(panel, population)
            : [];

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        EconomySolution.Of(PolicyIteration.Solve(At(stage, estimate)), model.Measurement).Charts();

    private static Population? Stationary(Economy economy) =>
        PolicyIteration.Solve(economy) is { } solved ? Population.Stationary(solved.In(economy.Risk.Usual)) : null;

    // Only where that restricts nothing. A fixed cost or a demand shock is in the units of v, and so sets the unit of money.
    private bool HoldsSearchCost(IReadOnlyList<string> names) =>
        !names.Contains(FirmMoments.MeanPrice)
        && !parameters.Fixed.Intersect(EconomyParameters.InMoney).Any()
        && model.Economy is { FixedCost: 0, Risk: { On: Shocked.Cost } or { Chain.Count: 1 } };

    private Parameter[] Unknowns(Economy economy, IReadOnlyList<string> names)
    {
        Parameter[] unknowns =
        [
            .. EconomyParameters
                .Of(economy)
                .Select(own =>
                    parameters.Apply(
                        own with
                        {
                            IsFixed = own.Name == "searchCost" && HoldsSearchCost(names),
                        },
                        own.Start
                    )
                ),
        ];
        parameters.CheckNames(unknowns);
        return unknowns;
    }

    private Economy At(Stage stage, double[]? estimate) =>
        estimate is null ? model.Economy : EconomyParameters.With(Sized(stage), estimate);

    private Economy Sized(Stage stage) =>
        sized ??= model.Economy with
        {
            Sizes = model.Sizes
                ?? (int)
                    Math.Clamp(
                        Read(stage).Reach,
                        model.Economy.Sizes,
                        Math.Clamp(EconomySettings.MostSizesFor(model.Economy), model.Economy.Sizes, 1000)
                    ),
        };

    private CalibrationData Read(Stage stage) =>
        data ??= stage.Run.Read(table => CalibrationData.Read(table, model.Measurement, moments, stage.Cancellation));
}
