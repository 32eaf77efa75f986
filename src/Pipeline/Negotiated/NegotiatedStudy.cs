using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Rows;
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

namespace Counteroffer.Pipeline.Negotiated;

/// <summary>Bargaining where only the winning price is seen: <c>"kind": "negotiated-prices"</c>.</summary>
internal sealed class NegotiatedStudy : LikelihoodStudy
{
    private readonly SettingsBlock root;
    private readonly (string Products, string Markets)? files;
    private readonly RowRules rules;
    private readonly NegotiatedModelSettings model;
    private readonly ParameterSettings parameters;
    private readonly NegotiatedScenarioSettings counterfactuals;
    private readonly int draws;

    // Each is made when it is first needed, and then kept.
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

        rules = RowSettings.Read(root, PurchaseColumns.All);
        model = new NegotiatedModelSettings(root.Block("model"));
        draws = root.Block("estimate").Integer("draws", fallback: 100, min: 2, max: 100_000);
        parameters = ParameterSettings.Read(root.Block("estimate"), RangeOf);
        counterfactuals = new NegotiatedScenarioSettings(root.Block("counterfactual"));

        // This block has no keys, but asks `run` for its stage.
        root.Block("simulate");
    }

    public override IEnumerable<string> OtherFiles => files is { } paths ? [paths.Products, paths.Markets] : [];

    public override IStageResult Solve(Stage stage) =>
        stage.Obtain(() => NegotiatedSolution.Compute(stage, PopulationAt(stage, estimate: null)));

    public override IStageResult Simulate(Stage stage) => stage.Obtain(() => WriteSyntheticData(stage));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => PurchaseFacts.Of(Tables(stage)));

    public override Experiment? Experiment(Stage stage, double[]? estimate)
    {
        var population = PopulationAt(stage, estimate);
        var industry = population.Industry;
        var data = estimate is null ? null : Purchases(stage);
        var markets = industry.Projects.Max(project => project.Market) + 1;

        // The pilot says which parameters there are. Without data it is a first synthetic sample.
        var pilot = data is null ? Replicate(stage.Seed, stage.Cancellation) : DataLikelihood(stage);
        var truth = estimate ?? pilot.Map.Vector(population.Primitives);
        var projects = data is null ? industry.Projects.Count : data.Chosen.Length + data.OutsideCounts.Sum();
        return World(pilot.Parameters, truth, projects, Replicate);

        NegotiatedLikelihood Replicate(ulong seed, CancellationToken cancellation)
        {
            var random = new SeededRandom(SeededRandom.Derive(seed, Streams.Simulation));
            var sample = data is null
                ? PlayEveryProject(industry, population.Primitives, markets, random, cancellation)
                : SimulatedPurchases.Like(data, population, random, cancellation);
            return LikelihoodOf(sample.In(industry), seed);
        }
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var review = new NegotiatedReview(stage, Tables(stage).Warnings());
        if (!estimate.Converged)
        {
            review.DeleteTables();
            return review.Result;
        }

        var population = PopulationAt(stage, estimate.Values);
        review.AddSolution(population);
        if (model.Protocol != Protocol.TakeItOrLeaveIt)
        {
            var isSkillFree = TakeItOrLeaveItTest.FreeSkillParameters(DataLikelihood(stage), estimate) > 0;
            review.AddBargaining(Purchases(stage), population.Primitives, TestBargaining(stage, estimate), isSkillFree);
        }

        return review.Result;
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

    protected override LikelihoodProblem Likelihood(Stage stage) => DataLikelihood(stage);

    private static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "inverseScale" or "costSd" => NumberRange.Positive,
            "nesting" => NumberRange.PositiveShare,
            "random" => NumberRange.NotNegative,
            _ => null,
        };

    private SimulationResult WriteSyntheticData(Stage stage)
    {
        var (invented, industry, primitives) = model.Invent(stage.Seed);
        var random = new SeededRandom(SeededRandom.Derive(stage.Seed, Streams.Simulation));
        var sample = PlayEveryProject(industry, primitives, invented.Markets.Count, random, stage.Cancellation);

        var projectsThatBought = invented.Purchases.Take(sample.Projects);
        var purchases = projectsThatBought.With(
            new FrameColumn("product", Numbers: null, [.. sample.Chosen.Select(j => industry.Products[j].Name)]),
            new FrameColumn("price", sample.Prices),
            new FrameColumn("transport_cost", sample.TransportCosts)
        );
        var markets = invented.Markets.With(
            new FrameColumn("outside", [.. sample.OutsideCounts.Select(count => (double)count)])
        );
        var map = new NegotiatedParameters(industry, model.Protocol);
        var namesOnly = rules with { Where = [] };
        var truth = SimulationResult.TrueParameters([.. map.Names.Zip(map.Vector(primitives))]);
        return SimulationResult.Write(
            stage,
            purchases.Count,
            $"Simulated {purchases.Count} purchases in a synthetic industry into purchases.csv, "
                + "with its products, markets and true parameters beside it.",
            ("purchases.csv", rules.AsRecorded(purchases).Csv()),
            ("products.csv", namesOnly.AsRecorded(invented.Products).Csv()),
            ("markets.csv", namesOnly.AsRecorded(markets).Csv()),
            truth
        );
    }

    private SimulatedPurchases PlayEveryProject(
        Industry industry,
        Primitives primitives,
        int markets,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        var projects = Enumerable.Range(0, industry.Projects.Count);
        return SimulatedPurchases.Draw(industry, primitives, projects, markets, TransportError, random, cancellation);

        double TransportError() => model.Synthetic.TransportNoise * random.NextNormal();
    }

    private TakeItOrLeaveItTest? TestBargaining(Stage stage, MomentEstimate estimate)
    {
        var usualIterations = new EstimationOptions().MaxIterations;
        var options = new EstimationOptions
        {
            Seed = stage.Seed,
            Threads = stage.Run.Threads,
            MaxIterations = root.Block("estimate").Integer("maxIterations", usualIterations, min: 1),
        };
        var progress = stage.Reporter("take-it-or-leave-it: ");
        return TakeItOrLeaveItTest.Of(DataLikelihood(stage), estimate, options, progress, stage.Cancellation);
    }

    /// <summary>The data's projects at an estimate, or else the synthetic industry at the pipeline's values.</summary>
    private Population PopulationAt(Stage stage, double[]? estimate)
    {
        if (estimate is not null)
        {
            return Population.FromPurchases(
                Purchases(stage).Industry,
                DataLikelihood(stage).Map.Primitives(estimate),
                stage.Seed
            );
        }

        var (_, industry, primitives) = model.Invent(stage.Seed);
        return new Population(industry, primitives, [.. industry.Projects.Select(_ => 1.0)]);
    }

    private PurchaseData Tables(Stage stage) => tables ??= ReadTables(stage);

    private PurchaseData ReadTables(Stage stage)
    {
        if (files is not { } paths)
        {
            throw root.Error(
                "data",
                "is missing. Add \"data\": "
                    + "{ \"path\": \"purchases.csv\", \"products\": \"products.csv\", \"markets\": \"markets.csv\" }."
            );
        }

        var located = (stage.Run.Locate(paths.Products), stage.Run.Locate(paths.Markets));
        var columnsOfTerms = model.Factors.Except(TermBuilder.BuiltInFactors);
        var read = stage.ReadRows(rules, (table, rows) =>
            PurchaseReader.Read(table, located, stage.Run.TableOptions, rows, columnsOfTerms, stage.Cancellation)
        );
        var screened = WildPurchases.Screen(read, model.Factors, stage.Run.SetsWildAside);
        var data = screened with { Wild = screened.Wild.Renamed(rules.NameOf) };
        stage.ListRows(data.Selection, data.Wild);
        return data;
    }

    private Transactions Purchases(Stage stage) =>
        transactions ??= IndustryBuilder.TransactionsOf(Tables(stage), model);

    private NegotiatedLikelihood DataLikelihood(Stage stage) =>
        likelihood ??= LikelihoodOf(Purchases(stage), stage.Seed);

    private NegotiatedLikelihood LikelihoodOf(Transactions data, ulong seed)
    {
        var problem = new NegotiatedLikelihood(data, model.Protocol, draws, seed, parameters.Apply);
        parameters.CheckNames(problem.Parameters);
        return problem;
    }
}
