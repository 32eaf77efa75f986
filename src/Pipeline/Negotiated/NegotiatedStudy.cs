using System.Text.Json.Nodes;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Model.Negotiated;
using Counteroffer.Model.Numerics;
using Counteroffer.Pipeline.Counterfactuals;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Bargaining where only the winning price is seen: <c>"kind": "negotiated-prices"</c>.</summary>
internal sealed class NegotiatedStudy : LikelihoodStudy
{
    private readonly SettingsBlock root;
    private readonly (string Products, string Markets)? files;
    private readonly NegotiatedModelSettings model;
    private readonly ParameterSettings parameters;
    private readonly NegotiatedScenarioSettings counterfactuals;
    private readonly int draws;
    private PurchaseData? tables;
    private Transactions? transactions;
    private NegotiatedLikelihood? likelihood;

    public NegotiatedStudy(PipelineFile file)
    {
        root = file.Root;
        if (root.Has("data"))
        {
            var data = root.Block("data");
            files = (file.Resolve(data.Text("products")), file.Resolve(data.Text("markets")));
        }

        model = new NegotiatedModelSettings(root.Block("model"));
        draws = root.Block("estimate").Integer("draws", 100, 2, 100_000);
        parameters = ParameterSettings.Read(root.Block("estimate"), RangeOf);
        counterfactuals = new NegotiatedScenarioSettings(root.Block("counterfactual"));

        root.Block("simulate"); // It has no keys, but asks `run` for its stage.
    }

    public override IEnumerable<string> OtherFiles => files is { } paths ? [paths.Products, paths.Markets] : [];

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() => NegotiatedSolution.Compute(stage, PopulationAt(stage, null)));

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() =>
        {
            var (invented, industry, primitives) = model.Invent(stage.Seed);
            var sample = Draw(
                industry,
                primitives,
                invented.Markets.Count,
                SeededRandom.Derive(stage.Seed, Streams.Simulation),
                stage.Cancellation
            );
            var purchases = invented
                .Purchases.Take(sample.Projects)
                .With(
                    new("product", null, [.. sample.Chosen.Select(j => industry.Products[j].Name)]),
                    new("price", sample.Prices),
                    new("transport_cost", sample.TransportCosts)
                );
            var markets = invented.Markets.With(
                new FrameColumn("outside", [.. sample.OutsideCounts.Select(count => (double)count)])
            );
            var map = new NegotiatedParameters(industry, model.Protocol);
            var truth = SimulationResult.TrueParameters([.. map.Names.Zip(map.Vector(primitives))]);
            return SimulationResult.Write(
                stage,
                purchases.Count,
                $"Simulated {purchases.Count} purchases in a synthetic industry into purchases.csv, with its products, markets and true parameters beside it.",
                ("purchases.csv", purchases.Csv()),
                ("products.csv", invented.Products.Csv()),
                ("markets.csv", markets.Csv()),
                truth
            );
        });

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => PurchaseFacts.Of(Tables(stage)));

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var population = PopulationAt(stage, estimate);
        var (industry, primitives, data) = (
            population.Industry,
            population.Primitives,
            estimate is null ? null : Purchases(stage)
        );
        var markets = industry.Projects.Max(project => project.Market) + 1;
        Transactions Sample(ulong seed, CancellationToken cancellation) =>
            (
                data is null
                    ? Draw(industry, primitives, markets, seed, cancellation)
                    : SimulatedPurchases.Like(data, population, new SeededRandom(seed), cancellation)
            ).In(industry);

        var pilot = data is null
            ? LikelihoodOf(Sample(SeededRandom.Derive(stage.Seed, Streams.Simulation), stage.Cancellation), stage.Seed)
            : Fitted(stage);
        return World(
            pilot.Parameters,
            estimate ?? pilot.Map.Vector(primitives),
            data is null ? industry.Projects.Count : data.Chosen.Length + data.OutsideCounts.Sum(),
            (seed, cancellation) =>
                LikelihoodOf(Sample(SeededRandom.Derive(seed, Streams.Simulation), cancellation), seed)
        );
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        List<string> notes =
            ["The inverse scale multiplies money to give logit units: the larger it is, the less tastes vary."],
            warnings = [.. Tables(stage).Warnings()];
        if (!estimate.Converged)
        {
            // An earlier estimate's tables must not pass for this one's.
            stage.Run.Folder.Delete(
                "estimate-outcomes.csv",
                "estimate-markups.csv",
                "estimate-sellers.csv",
                "estimate-products.csv",
                "estimate-elasticities.csv"
            );
            return new EstimateReview(notes, warnings);
        }

        var population = PopulationAt(stage, estimate.Values);
        var solution = NegotiatedSolution.Compute(stage, population);
        warnings.AddRange(solution.Warnings);
        foreach (var table in solution.Tables())
        {
            // Under names of their own, since `solve` writes the same tables for the pipeline's values.
            stage.Run.Folder.WriteTable(
                new Table(
                    $"estimate-{table.FileName.Replace("equilibrium-", "", StringComparison.Ordinal)}",
                    table.Title,
                    table.Columns,
                    table.Rows.Select(row => row.ToArray())
                )
            );
        }

        if (model.Protocol == Protocol.TakeItOrLeaveIt)
        {
            return new EstimateReview(notes, warnings);
        }

        var (industry, chosen) = (Purchases(stage).Industry, Purchases(stage).Chosen);
        var skill = VariableFacts.Of(
            "skill",
            chosen.Select(
                (j, i) =>
                    population.Primitives.Skill(
                        industry.Sellers[industry.Products[j].Seller].Size,
                        industry.Projects[i].BuyerSize
                    )
            )
        );
        notes.Add(
            Invariant(
                $"Over purchases, the seller's bargaining skill has mean {skill.Mean:0.000}, median {skill.Median:0.000} and standard deviation {skill.Sd:0.000}, and runs from {skill.Min:0.000} to {skill.Max:0.000}."
            )
        );
        var options = new EstimationOptions
        {
            Seed = stage.Seed,
            Threads = stage.Run.Threads,
            MaxIterations = root.Block("estimate").Integer("maxIterations", new EstimationOptions().MaxIterations, 1),
        };
        JsonObject? evidence = null;
        if (
            TakeItOrLeaveItTest.Of(
                Fitted(stage),
                estimate,
                options,
                stage.Reporter("take-it-or-leave-it: "),
                stage.Cancellation
            ) is
            { } test
        )
        {
            evidence = new JsonObject
            {
                ["statistic"] = test.Statistic,
                ["df"] = test.Df,
                ["pValue"] = test.PValue,
            };
            notes.Add(
                Invariant(
                    $"The likelihood ratio against take-it-or-leave-it is {test.Statistic:0.0} on {test.Df} degrees of freedom (p = {test.PValue:G2}). "
                ) + "That null, a skill of one, lies on the boundary, so the chi-squared p-value is approximate."
            );
        }
        else
        {
            warnings.Add("There is no test against take-it-or-leave-it, because that model's fit did not converge.");
        }

        var skills = new JsonObject
        {
            ["mean"] = skill.Mean,
            ["sd"] = skill.Sd,
            ["min"] = skill.Min,
            ["median"] = skill.Median,
            ["max"] = skill.Max,
        };
        return new EstimateReview(notes, warnings)
        {
            Certificate = new JsonObject { ["takeItOrLeaveIt"] = evidence, ["skill"] = skills },
        };
    }

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new NegotiatedScenarios(stage, counterfactuals, values => PopulationAt(stage, values ?? estimate));

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        PurchaseCharts.Fit(
            Purchases(stage),
            PopulationAt(stage, estimate),
            SeededRandom.Derive(stage.Seed, Streams.Charts),
            stage.Cancellation
        );

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        NegotiatedSolution.Compute(stage, PopulationAt(stage, estimate)).Charts();

    protected override LikelihoodProblem Likelihood(Stage stage) => Fitted(stage);

    private static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "inverseScale" or "costSd" => NumberRange.Positive,
            "nesting" => NumberRange.PositiveShare,
            "random" => NumberRange.NotNegative,
            _ => null,
        };

    private SimulatedPurchases Draw(
        Industry industry,
        Primitives primitives,
        int markets,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var random = new SeededRandom(seed);
        return SimulatedPurchases.Draw(
            industry,
            primitives,
            Enumerable.Range(0, industry.Projects.Count),
            markets,
            () => model.Synthetic.TransportNoise * random.NextNormal(),
            random,
            cancellation
        );
    }

    private Population PopulationAt(Stage stage, double[]? estimate)
    {
        if (estimate is not null)
        {
            return Population.FromPurchases(
                Purchases(stage).Industry,
                Fitted(stage).Map.Primitives(estimate),
                stage.Seed
            );
        }

        var (_, industry, primitives) = model.Invent(stage.Seed);
        return new Population(industry, primitives, [.. industry.Projects.Select(_ => 1.0)]);
    }

    private PurchaseData Tables(Stage stage) =>
        tables ??= files is { } paths
            ? stage.Run.Read(table =>
                PurchaseData.Read(table, paths.Products, paths.Markets, stage.Run.TableOptions, stage.Cancellation)
            )
            : throw root.Error(
                "data",
                "is missing. Add \"data\": { \"path\": \"purchases.csv\", \"products\": \"products.csv\", \"markets\": \"markets.csv\" }."
            );

    private Transactions Purchases(Stage stage) => transactions ??= model.TransactionsOf(Tables(stage));

    private NegotiatedLikelihood Fitted(Stage stage) => likelihood ??= LikelihoodOf(Purchases(stage), stage.Seed);

    private NegotiatedLikelihood LikelihoodOf(Transactions data, ulong seed)
    {
        var problem = new NegotiatedLikelihood(data, model.Protocol, draws, seed, parameters.Apply);
        parameters.CheckNames(problem.Parameters);
        return problem;
    }
}
