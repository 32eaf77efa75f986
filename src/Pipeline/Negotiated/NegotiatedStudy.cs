using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Bootstrap;
using Counteroffer.Estimation.Inference;
using Counteroffer.Estimation.Likelihood;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Negotiated;
using Counteroffer.Estimation.Segments;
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

    // In a study of some of the purchases, the parameters that they take from others.
    private SharedParameters shared = SharedParameters.None;

    // Each is made when it is first needed, and then kept.
    private PurchaseSample? sample;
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

    public override IStageResult Simulate(Stage stage) =>
        stage.Obtain(() => new SyntheticPurchases(model).Write(stage, rules));

    public override IStageResult Describe(Stage stage) => stage.Obtain(() => PurchaseFacts.Of(Tables(stage)));

    public override (int Count, UnitTraits Traits) Units(Stage stage) =>
        (Tables(stage).Purchases.Count, Sample(stage).Traits());

    public override Study On(Stage stage, Subset subset)
    {
        var study = (NegotiatedStudy)MemberwiseClone();
        study.shared = subset.Shared(stage);
        study.sample = Sample(stage).Take(subset, ((NegotiatedStudy?)subset.Parent)?.Sample(stage));
        study.likelihood = null;
        return study;
    }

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
            var drawn = data is null
                ? new SyntheticPurchases(model).PlayEveryProject(
                    industry,
                    population.Primitives,
                    markets,
                    random,
                    cancellation
                )
                : SimulatedPurchases.Like(data, population, random, cancellation);
            var purchases = drawn.In(industry);

            // A sample shows its own choice sets, unless that would take the parameters of some pairs from it.
            var infersSets = model.HasChoiceSets && !model.HasPairEffects;
            return LikelihoodOf(infersSets ? purchases.AmongTradedSellers() : purchases, seed);
        }
    }

    public override EstimateReview Review(Stage stage, MomentEstimate estimate)
    {
        var data = Sample(stage);
        var review = NegotiatedReview.Of(stage, data);
        review.AddChoiceSets(data, model);
        if (!estimate.Converged)
        {
            review.DeleteTables();
            return review.Result;
        }

        var population = PopulationAt(stage, estimate.Values);
        if (model.Protocol != Protocol.TakeItOrLeaveIt)
        {
            review.AddSkill(data.Transactions, population.Primitives);
        }

        // Segments share their tables and the test, which wait until all are reviewed.
        if (data.Part?.Segment is null)
        {
            review.AddSolutions([(null, population)]);
            TestBargaining(stage, review, DataLikelihood(stage), estimate);
        }

        return review.Result with
        {
            Fit = Fit(stage, estimate),
        };
    }

    public override EstimateReview ReviewTogether(Stage stage, JointEstimate joint, EstimateReview merged)
    {
        var review = new NegotiatedReview(stage, merged);
        if (joint.Estimate.Converged)
        {
            review.AddSolutions([
                .. joint.Segments.Select(one =>
                    (one.Name, ((NegotiatedStudy)one.Study).PopulationAt(stage, one.Values))
                ),
            ]);
            TestBargaining(stage, review, joint.Study.Likelihood(stage)!, joint.Estimate);
        }

        return review.Result;
    }

    public override IReadOnlyList<FitRow> Fit(Stage stage, MomentEstimate estimate) =>
        PurchaseFit.Of(
            Purchases(stage),
            PopulationAt(stage, estimate.Values),
            SeededRandom.Derive(stage.Seed, Streams.FamiliarFigures),
            stage.Cancellation
        );

    public override IEnumerable<string> HeldOutWarnings(Stage stage)
    {
        if (Sample(stage).OfUnknownProducts is > 0 and var unknown)
        {
            yield return $"Of those held out, {unknown} purchases are not judged, "
                + "since the estimate lacks their product.";
        }

        if (Sample(stage).OfExcludedSellers is > 0 and var excluded)
        {
            yield return $"Of those held out, {excluded} purchases are not judged, "
                + "since the estimate has their seller outside their buyer's choice set.";
        }
    }

    public override ScenarioSet Scenarios(Stage stage, double[]? estimate) =>
        new NegotiatedScenarios(
            stage,
            counterfactuals,
            values => PopulationAt(stage, values ?? estimate),
            sample?.Wider()
        );

    public override IEnumerable<Chart> FitCharts(Stage stage, double[] estimate) =>
        PurchaseCharts.Fit(
            Purchases(stage),
            PopulationAt(stage, estimate),
            SeededRandom.Derive(stage.Seed, Streams.Charts),
            stage.Cancellation
        );

    public override IEnumerable<Chart> ModelCharts(Stage stage, double[] estimate) =>
        SolutionCharts.Of(NegotiatedSolution.MarkupsOf(stage, PopulationAt(stage, estimate)));

    public override LikelihoodPart Likelihood(Stage stage) => DataLikelihood(stage);

    private static NumberRange? RangeOf(string kind) =>
        kind switch
        {
            "inverseScale" or "costSd" => NumberRange.Positive,
            "nesting" => NumberRange.PositiveShare,
            "random" => NumberRange.NotNegative,
            _ => null,
        };

    private void TestBargaining(
        Stage stage,
        NegotiatedReview review,
        LikelihoodProblem problem,
        MomentEstimate estimate
    )
    {
        if (model.Protocol == Protocol.TakeItOrLeaveIt)
        {
            return;
        }

        var usualIterations = new EstimationOptions().MaxIterations;
        var options = new EstimationOptions
        {
            Seed = stage.Seed,
            Threads = stage.Run.Threads,
            MaxIterations = root.Block("estimate").Integer("maxIterations", usualIterations, min: 1),
        };
        var progress = stage.Reporter("take-it-or-leave-it: ");
        var test = TakeItOrLeaveItTest.Of(problem, estimate, options, progress, stage.Cancellation);
        review.AddTest(test, isSkillFree: TakeItOrLeaveItTest.FreeSkillParameters(estimate) > 0, Tables(stage).Traits);
    }

    /// <summary>The data's projects at an estimate, or else the synthetic industry at the pipeline's values.</summary>
    private Population PopulationAt(Stage stage, double[]? estimate)
    {
        if (estimate is not null)
        {
            return Sample(stage).PopulationAt(DataLikelihood(stage).Map.Primitives(estimate), stage.Seed);
        }

        var (_, industry, primitives) = model.Invent(stage.Seed);
        return new Population(industry, primitives, [.. industry.Projects.Select(_ => 1.0)]);
    }

    private PurchaseSample Sample(Stage stage) => sample ??= new PurchaseSample(ReadTables(stage), model);

    private PurchaseData Tables(Stage stage) => Sample(stage).Tables;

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
        var traits = screened.Traits with { Weights = SamplingDesign.Normalised(screened.Traits.Weights) };
        var data = screened with { Wild = screened.Wild.Renamed(rules.NameOf), Traits = traits };
        stage.ListRows(data.Selection, data.Wild);
        return data;
    }

    private Transactions Purchases(Stage stage) => Sample(stage).Transactions;

    private NegotiatedLikelihood DataLikelihood(Stage stage)
    {
        var segment = Sample(stage).Part?.Segment is null ? 0 : Tables(stage).Traits.Segments![0];
        return likelihood ??= LikelihoodOf(Purchases(stage), SegmentedLikelihood.SeedOf(stage.Seed, segment));
    }

    private NegotiatedLikelihood LikelihoodOf(Transactions data, ulong seed)
    {
        var problem = new NegotiatedLikelihood(
            data,
            model.Protocol,
            draws,
            seed,
            parameters.Apply,
            shared,
            sample?.Catalogue
        );
        parameters.CheckNames(shared.Parent ?? problem.Parameters);
        return problem;
    }
}
